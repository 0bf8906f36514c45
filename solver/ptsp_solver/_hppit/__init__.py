"""Methods for HPPIT, the common generalisation of the TSP and linear ordering."""
