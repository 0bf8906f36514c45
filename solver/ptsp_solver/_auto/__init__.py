"""The default algorithm for the PTSP."""
