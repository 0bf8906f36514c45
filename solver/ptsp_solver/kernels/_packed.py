"""A problem in a form that Numba takes, and the checks of what a caller passes with it.

Compiled code doesn't test its indexes, so a wrong one would read or write other memory.
"""

from typing import NamedTuple

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.distances import Distances
from ptsp_solver._model.problem import Problem, require_ptsp


class Packed(NamedTuple):
    """What `pack` returns. It is one Numba type for all problems, so code is compiled once."""

    p: Floats
    symmetric: bool
    distances: Distances
    """Read it through `distance`. Its fields may change."""


def pack(problem: Problem) -> Packed:
    """A problem as one value that compiled code can take. Call this from Python, once."""
    require_ptsp(problem, "ptsp_solver.kernels")
    p = np.ascontiguousarray(problem.p, dtype=np.float64)
    return Packed(p, problem.symmetric, problem.distances)


@kernel(inline=True)
def checked_index(index: int, size: int) -> int:
    if not 0 <= index < size or index != int(index):
        raise SolverError("nodes and positions must be whole numbers from 0 to n - 1")
    return int(np.int64(index))


@kernel
def check_tour(packed: Packed, tour: Tour) -> None:
    n = len(packed.distances.points)
    if len(packed.p) != n:
        raise SolverError("there must be one probability for each node")
    seen = np.zeros(n, np.bool_)
    for node in tour:
        if not 0 <= node < n:
            raise SolverError("a tour must hold only the nodes from 0 to n - 1")
        if seen[node]:
            raise SolverError("a tour must not repeat a node, not even its first")
        seen[node] = True
