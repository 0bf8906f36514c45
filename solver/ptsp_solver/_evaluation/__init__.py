"""A given tour's value: exact, to a depth, by simulation or by enumeration."""
