"""The Python API. A command parses its options, calls one of these functions and prints."""
