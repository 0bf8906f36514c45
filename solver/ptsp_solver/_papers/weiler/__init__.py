"""Weiler, Biesinger, Hu and Raidl: constructions, exact local search, VND and VNS."""
