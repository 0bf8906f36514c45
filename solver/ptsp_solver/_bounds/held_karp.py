"""The Held–Karp lower bound on the length of a tour, for symmetric and asymmetric distances."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats

_STEPS = 1000
_MOMENTUM = 0.95


def held_karp(matrix: Floats, symmetric: bool) -> float:
    """The best 1-tree bound that subgradient ascent finds (Held and Karp, 1971).

    Leaving and entering a node each carry a price. Any prices give a valid bound, so the ascent
    decides only how tight it is.
    """
    n = len(matrix)
    if n < 3:
        return float(matrix.sum())
    transposed = matrix if symmetric else np.ascontiguousarray(matrix.T)
    prices, direction, excess = np.zeros((2, n)), np.zeros((2, n)), np.empty((2, n))
    best = 0.0 if symmetric else _assignment(matrix)
    # Prices must grow to the gaps between clusters, and settle to a fraction of a short arc.
    arcs = np.sort(matrix, axis=1)
    first, last = arcs[:, 3 * n // 4].max() / 10, (arcs[:, 2].mean() or arcs.mean()) / 1000
    for size in np.geomspace(max(first, last), last, _STEPS) if last else ():
        value = _one_tree(matrix, transposed, prices, excess)
        best = max(best, value)
        if symmetric:
            excess[:] = excess.mean(axis=0)
        if not excess.any():
            break
        direction = _MOMENTUM * direction + (1 - _MOMENTUM) * excess
        prices += size * direction
    return best


def _assignment(matrix: Floats) -> float:
    """The cheapest way to give each node a successor, which the ascent approaches only slowly."""
    costs = matrix.copy()
    np.fill_diagonal(costs, np.inf)
    return float(costs[linear_sum_assignment(costs)].sum())


@kernel
def _one_tree(matrix: Floats, transposed: Floats, prices: Floats, excess: Floats) -> float:
    """The least priced cost of a tree on nodes 1 … n − 1 plus an arc out of and into node 0.

    An edge may point either way. `excess` receives each node's out- and in-degree, less 1.
    Prim's algorithm, O(n²).
    """
    n = len(matrix)
    leave, enter = prices[0], prices[1]
    cost, parent, barred = np.empty(n), np.empty(n, np.int64), np.empty(n)
    total = 0.0
    for v in range(n):
        cost[v], parent[v], barred[v] = np.inf, 1, np.inf if v < 2 else 0.0
        excess[0, v], excess[1, v] = -1.0, -1.0
        total -= leave[v] + enter[v]
    a = 1
    for _ in range(n - 2):
        out, into, leave_a, enter_a = matrix[a], transposed[a], leave[a], enter[a]
        for v in range(n):
            arc = min(out[v] + leave_a + enter[v], into[v] + leave[v] + enter_a) + barred[v]
            if arc < cost[v]:
                cost[v], parent[v] = arc, a
        least = np.inf
        for v in range(n):
            if cost[v] < least:
                a, least = v, cost[v]
        cost[a], barred[a] = np.inf, np.inf
        b = parent[a]
        outward = matrix[a, b] + leave[a] + enter[b] <= matrix[b, a] + leave[b] + enter[a]
        excess[0, a if outward else b] += 1.0
        excess[1, b if outward else a] += 1.0
        total += least
    after, before, least = 1, 2, np.inf
    for a in range(1, n):
        for b in range(1, n):
            arcs = matrix[0, a] + enter[a] + transposed[0, b] + leave[b]
            if arcs < least and a != b:
                after, before, least = a, b, arcs
    excess[0, 0], excess[1, 0] = 0.0, 0.0
    excess[1, after] += 1.0
    excess[0, before] += 1.0
    return float(total + least + leave[0] + enter[0])
