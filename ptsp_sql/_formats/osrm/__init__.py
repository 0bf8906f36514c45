"""Driving times from an OSRM server: its address, one request, and a matrix in tiles."""
