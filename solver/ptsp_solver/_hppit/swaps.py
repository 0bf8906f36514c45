"""The tour improvement of Blázsik et al., section 3.2: steepest ascent by swaps of two stops."""

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._hppit.model import Matrices, Model, Route
from ptsp_solver._model.control import Control
from ptsp_solver._model.objective_kernels import tour_profit


def swap_ascent(model: Model, control: Control, route: Route) -> None:
    """Make the best swap until none gains. Each swap is an iteration."""
    tour = route[:-1].astype(np.int64)
    value = tour_profit(model.profits, tour, True) - model.cost[route[:-1], route[1:]].sum()
    control.offer(model.tour(route), value)
    while not control.should_stop():
        gain, i, j = best_swap(model.matrices, route)
        # A gain that is only rounding could be undone by the next one, for ever.
        if i == j or gain <= 1e-14 * _magnitude(model, route, i, j):
            break
        route[i], route[j] = route[j], route[i]
        control.iterations += 1
        value += gain
        control.offer(model.tour(route), value)


def _magnitude(model: Model, route: Route, i: int, j: int) -> float:
    """The size of the terms that make up the gain of a swap."""
    pair, around = route[[i, j]], route[[i - 1, i + 1, j - 1, j + 1]]
    profits = np.abs(model.matrices.lead[pair][:, route[i : j + 1]]).sum()
    return float(profits + (model.cost[pair] + model.matrices.cost_into[pair])[:, around].sum())


@kernel
def best_swap(m: Matrices, route: Route) -> tuple[float, int, int]:
    """The greatest gain of a swap, with the first places i < j that give it; else (0, 0, 0).

    Swapping a at i with b at j gains lead(b, a) + Σ (lead(u, a) + lead(b, u)) over the u between
    them, less the change in cost. Both sums are carried along, so a pair costs O(1).
    """
    n = len(route) - 1
    carried, legs = np.zeros(n), np.zeros(n)
    for i in range(n):
        legs[i] = m.cost[route[i], route[i + 1]]
    best, best_i, best_j = 0.0, 0, 0
    for j in range(2, n):
        b = route[j]
        lead, from_b, into_b = m.lead[b], m.cost[b], m.cost_into[b]
        from_before, into_after = m.cost[route[j - 1]], m.cost_into[route[j + 1]]
        passed = 0.0
        for i in range(j - 1, 0, -1):
            a = route[i]
            carried[i] += lead[a]
            saved = legs[i - 1] + legs[i] + legs[j] - into_b[route[i - 1]] - into_after[a]
            if i == j - 1:
                saved -= from_b[a]
            else:
                saved += legs[j - 1] - from_b[route[i + 1]] - from_before[a]
            gain = carried[i] + passed + saved
            if gain >= best and (gain > best or i < best_i):
                best, best_i, best_j = gain, i, j
            passed += lead[a]
    return best, best_i, best_j
