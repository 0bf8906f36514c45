"""Writing tables, TSPLIB and GeoJSON, each file whole or not at all."""
