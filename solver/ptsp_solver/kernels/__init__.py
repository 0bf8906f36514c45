"""Compiled parts for a PTSP algorithm, which Python and `numba.njit` code can call alike.

`pack(problem)` gives the first argument of the others. A tour is a NumPy array of integers, and may
be partial. A position or a node that doesn't exist, or a repeated node, raises `SolverError`.
Unlike `ptsp_solver`, this module imports Numba.
"""

from ptsp_solver.kernels._moves import one_shift, one_shift_delta, two_p_opt, two_p_opt_delta
from ptsp_solver.kernels._packed import Packed, pack
from ptsp_solver.kernels._tables import one_shift_deltas, two_p_opt_deltas
from ptsp_solver.kernels._values import distance, expected_length, tour_length

__all__ = [
    "Packed",
    "distance",
    "expected_length",
    "one_shift",
    "one_shift_delta",
    "one_shift_deltas",
    "pack",
    "tour_length",
    "two_p_opt",
    "two_p_opt_delta",
    "two_p_opt_deltas",
]
