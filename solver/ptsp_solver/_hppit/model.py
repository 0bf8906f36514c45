"""One form for every HPPIT problem: dense matrices, with the depot as node 0.

Pure linear ordering gets a depot without profits or costs. A *route* lists the nodes in this
numbering, with the depot at both ends. Gap g of a route lies between its places g − 1 and g.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.distance_kernels import dense
from ptsp_solver._model.problem import Problem

Route: TypeAlias = NDArray[np.uint32]
"""Unsigned, which spares the kernels a test for a negative index at every look-up."""
Numbers: TypeAlias = NDArray[Any]
"""Floats in the paper's methods, and integers in `auto`."""

_CACHE_LINE = 64


class Matrices(NamedTuple):
    """All that a change of order depends on, laid out so that kernels read along rows."""

    lead: Numbers
    """B(a, b) − B(b, a): what it gains to have a before b, and not after it. 0 for the depot."""
    cost: Numbers
    cost_into: Numbers
    """The transpose of `cost`."""


class Model:
    """A problem in this form, and the way between its tours and routes."""

    def __init__(self, problem: Problem) -> None:
        assert problem.profits is not None
        self.has_depot = problem.depot is not None
        if problem.depot is None:
            self._nodes = np.arange(-1, problem.n)
            self.profits = np.pad(problem.profits, (1, 0))
            self.cost = np.zeros_like(self.profits)
        else:
            self._nodes = np.r_[problem.depot, np.delete(np.arange(problem.n), problem.depot)]
            self.profits, self.cost = problem.profits, dense(problem.distances)
            if problem.depot != 0:
                renumbered = np.ix_(self._nodes, self._nodes)
                self.profits, self.cost = self.profits[renumbered], self.cost[renumbered]
        self.size = len(self._nodes)
        """The number of nodes, with the depot."""
        lead = self.profits - self.profits.T
        lead[0] = lead[:, 0] = 0.0
        self.matrices = Matrices(lead, self.cost, np.ascontiguousarray(self.cost.T))

    def route(self, tour: Tour) -> Route:
        """The route of a checked tour."""
        return closed(np.argsort(self._nodes)[tour[1:]] if self.has_depot else tour + 1)

    def tour(self, route: Route) -> Tour:
        return self._nodes[route[0 if self.has_depot else 1 : -1]].astype(np.int64)


def closed(customers: ArrayLike) -> Route:
    """The route that visits these customers in order."""
    return np.pad(np.asarray(customers, dtype=np.uint32), 1)


def aligned_rows(count: int, width: int, number: DTypeLike) -> Numbers:
    """Zeros that begin on a cache line. A vector that straddles two is much slower to store."""
    size = count * width * np.dtype(number).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    offset = -memory.ctypes.data % _CACHE_LINE
    return memory[offset : offset + size].view(number).reshape(count, width)
