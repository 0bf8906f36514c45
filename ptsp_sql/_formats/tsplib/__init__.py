"""Reading TSPLIB and PTSPLIB."""
