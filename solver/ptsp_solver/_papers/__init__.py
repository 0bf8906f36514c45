"""The published PTSP methods."""
