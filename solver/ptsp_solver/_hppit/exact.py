"""The optimum of a small problem, by dynamic programming over subsets."""

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._hppit.model import Matrices, Model, Route, closed
from ptsp_solver._model.arrays import Floats
from ptsp_solver._model.control import Control

MAX_CUSTOMERS = 18
"""The table then takes 38 MB."""
_SLICE = 1 << 14


def optimal_route(model: Model, control: Control) -> Route | None:
    """The best route, or None if time runs out first. Customer v is bit v − 1 of a subset."""
    n = model.size - 1
    table = np.full((1 << n, n), -np.inf)
    for first in range(1, len(table), _SLICE):
        if control.out_of_time():
            return None
        _fill(model.matrices, table, first, min(first + _SLICE, len(table)))
    backwards, subset = [0], len(table) - 1
    while subset:
        last = int(np.argmax(table[subset] - model.cost[1:, backwards[-1]]))
        backwards.append(last + 1)
        subset ^= 1 << last
    return closed(backwards[:0:-1])


@kernel
def _fill(m: Matrices, table: Floats, first: int, end: int) -> None:
    """f(S, v) = max (f(S − v, u) − D(u, v)) + ½ Σ lead(u, v), both over the u in S − v.

    This is the best path from the depot through S that ends at v, as in Held and Karp (1962): what
    v earns depends on which nodes precede it, but not on their order. O(2ⁿ n²) in all.
    """
    n = table.shape[1]
    members = np.empty(n, dtype=np.uint32)
    for subset in range(first, end):
        count = 0
        for v in range(n):
            members[count] = v
            count += subset >> v & 1
        for v in members[:count]:
            rest = subset ^ (1 << v)
            best, earned = -np.inf if rest else -m.cost[0, v + 1], 0.0
            for u in members[:count]:
                best = max(best, table[rest, u] - m.cost_into[v + 1, u + 1])
                earned -= m.lead[v + 1, u + 1]
            table[subset, v] = best + 0.5 * earned
