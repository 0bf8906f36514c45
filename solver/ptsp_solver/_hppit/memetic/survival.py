"""The choice of survivors, which keeps a population diverse for as long as there is time."""

from typing import NamedTuple

import numpy as np

from ptsp_solver._compiler.kernels import linked_kernel, subroutine
from ptsp_solver._hppit.model import Numbers, Route
from ptsp_solver._model.arrays import Ints

_FAR = 1 << 62


def survivors(
    routes: Route,
    values: Ints,
    count: int,
    spacing: float,
    weights: tuple[int, int],
    known: Ints | None = None,
) -> tuple[Ints, Ints]:
    """The rows that survive, the best first, and each one's distance from those before it.

    Take the best route that is more than `spacing` from all that were taken, or if there is none,
    the farthest (the best-non-penalised replacement). The distance is the
    weighted sum, over the nodes, of the change of place and of whether the successor differs.

    If the first rows are the survivors of an earlier call, `known` may hold their distances from
    that, and zeros for the rest. Most pairs then need no measuring, and the distances that are
    returned are lower bounds.
    """
    places, successors = np.empty((2, len(routes), routes.shape[1] - 1), np.int32)
    taken, distances = np.empty((2, count), np.int64)
    nearest, compared = np.full(len(routes), _FAR), np.zeros(len(routes), np.int64)
    known = np.zeros_like(compared) if known is None else known
    field = _Field(routes, places, successors, weights, nearest, compared, taken, distances)
    _take(field, np.argsort(~values, kind="stable"), spacing, known)
    return taken, distances


class _Field(NamedTuple):
    routes: Route
    places: Numbers
    successors: Numbers
    weights: tuple[int, int]
    nearest: Ints
    """Each row's distance from the first `compared` rows that were taken, or −1 if it is taken."""
    compared: Ints
    taken: Ints
    distances: Ints


@linked_kernel
def _take(field: _Field, best_first: Ints, spacing: float, known: Ints) -> None:
    routes, places, successors, _, nearest, compared, taken, distances = field
    for row in range(len(routes)):
        for i in range(places.shape[1]):
            places[row, routes[row, i]], successors[row, routes[row, i]] = i, routes[row, i + 1]
    k = 0
    for row in best_first:
        if k == len(taken):
            break
        least = _FAR
        for other in taken[:k]:
            apart = known[max(row, other)]
            least = min(least, apart if apart > spacing else _distance(field, row, other))
            if least <= spacing:
                break
        if least > spacing:
            taken[k], distances[k], nearest[row] = row, least, -1
            k += 1
    while k < len(taken):
        # `nearest` only falls, so a row that is still the farthest when up to date is the one.
        row = 0
        for other in range(len(routes)):
            row = other if nearest[other] > nearest[row] else row
        if compared[row] == k:
            taken[k], distances[k], nearest[row] = row, nearest[row], -1
            k += 1
        else:
            for other in taken[compared[row] : k]:
                nearest[row] = min(nearest[row], _distance(field, row, other))
            compared[row] = k


@subroutine(inline=True)
def _distance(field: _Field, a: int, b: int) -> int:
    places, successors = field.places, field.successors
    shifts = changes = 0
    for v in range(places.shape[1] if field.weights[0] else 0):
        shifts += int(abs(np.int32(places[a, v] - places[b, v])))
    for v in range(places.shape[1] if field.weights[1] else 0):
        changes += successors[a, v] != successors[b, v]
    return field.weights[0] * shifts + field.weights[1] * changes
