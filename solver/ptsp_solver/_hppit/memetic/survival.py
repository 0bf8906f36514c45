"""The choice of survivors, which keeps a population diverse for as long as there is time."""

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._hppit.model import Route
from ptsp_solver._model.arrays import Ints

_FAR = 1 << 62


def survivors(
    routes: Route, values: Ints, count: int, spacing: float, weights: tuple[int, int]
) -> tuple[Ints, Ints]:
    """The rows that survive, the best first, and each one's distance from those before it.

    Take the best route that is more than `spacing` from all that were taken, or if there is none,
    the farthest (the best-non-penalised replacement). The distance is the
    weighted sum, over the nodes, of the change of place and of whether the successor differs.
    """
    rows, nodes = np.arange(len(routes))[:, None], routes[:, :-1]
    places, successors = np.empty((2, *nodes.shape), np.int32)
    places[rows, nodes], successors[rows, nodes] = np.arange(nodes.shape[1]), routes[:, 1:]
    taken, distances = np.empty((2, count), np.int64)
    nearest = np.full(len(routes), _FAR)
    _take(places, successors, weights, values, spacing, nearest, taken, distances)
    return taken, distances


@kernel(allocates=False)
def _take(
    places: Ints,
    successors: Ints,
    weights: tuple[int, int],
    values: Ints,
    spacing: float,
    nearest: Ints,
    taken: Ints,
    distances: Ints,
) -> None:
    for k in range(len(taken)):
        best, farthest = -1, 0
        for row in range(len(values)):
            if nearest[row] > spacing and (best < 0 or values[row] > values[best]):
                best = row
            if nearest[row] > nearest[farthest]:
                farthest = row
        best = farthest if best < 0 else best
        taken[k], distances[k], nearest[best] = best, nearest[best], -1
        for row in range(len(values)):
            if nearest[row] > 0:
                shifts, changes = 0, 0
                for v in range(places.shape[1]):
                    shifts += abs(places[row, v] - places[best, v])
                    changes += successors[row, v] != successors[best, v]
                nearest[row] = min(nearest[row], weights[0] * shifts + weights[1] * changes)
