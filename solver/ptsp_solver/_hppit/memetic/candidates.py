"""The arcs that a good tour is likely to use."""

import numpy as np
from numpy.typing import NDArray

from ptsp_solver._model.arrays import Floats
from ptsp_solver._model.control import Control

_COOLING = (4.0, 2.0, 1.0, 0.5)
_ROUNDS = 25
"""The temperatures of Sinkhorn's scaling, in grains, and its rounds at each. The prices only rank
arcs, so they needn't converge."""


def grain(matrix: Floats) -> float:
    """The size of a matrix's fine detail: the median of its rows' least positive entries, or 0."""
    least = np.min(matrix, axis=1, where=matrix > 0, initial=np.inf)
    return float(np.median(least[least < np.inf])) if least.min() < np.inf else 0.0


def reduced_costs(cost: Floats, control: Control) -> Floats:
    """Costs less a price for leaving and for entering each node, which all tours pay alike.

    The prices approximate the duals of the assignment problem, by Sinkhorn's scaling at falling
    temperatures. They keep the nodes from all having the same few cheap successors. O(n²).
    """
    reduced = cost.copy()
    np.fill_diagonal(reduced, np.inf)
    _subtract_minima(reduced)
    unit = grain(reduced)
    for factor in _COOLING:
        if not unit or control.out_of_time():
            break
        weights = np.exp(np.maximum(reduced / (-factor * unit), -100.0))
        inward = np.ones(len(cost))
        for _ in range(_ROUNDS):
            if control.out_of_time():
                break
            # Unlike @, einsum starts no threads of its own.
            inward = 1 / np.einsum("i,ij", 1 / np.einsum("ij,j", weights, inward), weights)
        reduced -= factor * unit * np.log(inward)
        _subtract_minima(reduced)
    np.fill_diagonal(reduced, 0.0)
    return reduced


def cheapest_successors(cost: Floats, count: int, rng: np.random.Generator) -> NDArray[np.uint32]:
    """For each node the cheapest others, in order. Ties between rounded costs fall at random."""
    keys = cost + 2 * rng.random(cost.shape)
    np.fill_diagonal(keys, np.inf)
    nearest = np.argpartition(keys, count - 1, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(keys, nearest, axis=1), axis=1)
    return np.take_along_axis(nearest, order, axis=1).astype(np.uint32)


def _subtract_minima(cost: Floats) -> None:
    cost -= cost.min(axis=1, keepdims=True)
    cost -= cost.min(axis=0)
