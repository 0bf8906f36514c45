"""Writing tables, TSPLIB, GeoJSON, GPX and HTML, each file whole or not at all."""
