"""The deltas of a whole neighbourhood in O(n²): the sweeps of the built-in descents."""

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.distance_kernels import distance
from ptsp_solver._papers.weiler.deltas import REVERSAL_PASSES, SHIFT_PASSES, Arcs, Tables
from ptsp_solver.kernels._packed import Packed, check_tour

_REVERSAL_TERMS, _REVERSAL_SUMS = REVERSAL_PASSES
_SHIFT_TERMS, _SHIFT_SUMS = SHIFT_PASSES
_LEAST_NEGLIGIBLE = 1e-23
"""A matrix has a lower one if its greatest entry is over 1e9 times a short one. A sweep adds and
subtracts every distance, so the short ones would then be lost in rounding."""


@kernel
def two_p_opt_deltas(packed: Packed, tour: Tour) -> Floats:
    """An n × n table with `two_p_opt_delta(packed, tour, i, j)` at [i, j]. O(n²)."""
    arcs, order, tables = _sweep(packed, tour)
    _REVERSAL_TERMS(arcs, order, tables, 0, len(order))
    _REVERSAL_SUMS(arcs, order, tables, 0, len(order))
    n = len(tour)
    deltas = np.zeros((n, n))
    for j in range(n):
        for i in range(j):
            deltas[i, j] = deltas[j, i] = tables.deltas[j + 1, i + 1]
    return deltas


@kernel
def one_shift_deltas(packed: Packed, tour: Tour) -> Floats:
    """An n × n table with `one_shift_delta(packed, tour, i, j)` at [i, j]. O(n²)."""
    arcs, order, tables = _sweep(packed, tour)
    _SHIFT_TERMS(arcs, order, tables, 0, len(order))
    _SHIFT_SUMS(arcs, order, tables, 0, len(order))
    n = len(tour)
    deltas = np.zeros((n, n))
    for i in range(n):
        for j in range(n):
            if j != i:
                # The sweep moves a node only forwards, so it reaches an earlier place by a lap.
                passed = j - i if j > i else n - (i - j)
                deltas[i, j] = tables.deltas[i + 1, passed - 1]
    return deltas


@kernel
def _sweep(packed: Packed, tour: Tour) -> tuple[Arcs, Tour, Tables]:
    """A sweep's arguments, with the nodes numbered from 1 in the tour's order.

    A sweep never reverses a section that holds the first node. So that is one which is never
    present, and changes no value.
    """
    check_tour(packed, tour)
    if packed.distances.negligible < _LEAST_NEGLIGIBLE:
        raise SolverError(
            "some distances are too large beside the others for an exact table; "
            "use the deltas of single moves"
        )
    size = len(tour) + 1
    out, p, order = np.zeros((size, size)), np.zeros(size), np.zeros(size, np.int64)
    into = out if packed.symmetric else np.zeros((size, size))
    for i in range(1, size):
        p[i], order[i] = packed.p[tour[i - 1]], i
        for j in range(1, size):
            out[i, j] = distance(packed.distances, tour[i - 1], tour[j - 1])
            if not packed.symmetric:
                into[j, i] = out[i, j]
    tables = Tables(np.empty((size, size)), np.empty((size, size)), np.zeros((4, size)))
    return Arcs(out, into, p, packed.symmetric), order, tables
