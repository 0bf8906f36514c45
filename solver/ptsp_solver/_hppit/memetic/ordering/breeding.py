"""The making of new orders: a variation, perhaps annealing, and a descent."""

import numpy as np

from ptsp_solver._compiler.kernels import linked_kernel, subroutine
from ptsp_solver._hppit.memetic.annealing import sweep_insertions
from ptsp_solver._hppit.memetic.batch import DROPPED, INITIAL, Batch
from ptsp_solver._hppit.memetic.ordering.descent import MATE, PARENT, descend, shift
from ptsp_solver._hppit.memetic.ordering.strips import Strips
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.walk import Walk, draw
from ptsp_solver._hppit.model import Route
from ptsp_solver._model.arrays import Ints

INTO_WINDOW, WHOLE_WINDOW, JUMPS = VARIATIONS = range(3)
"""Two crossovers and a mutation."""
_LEAST_WINDOW, _MOST_JUMPS = 10, 8


@linked_kernel
def breed(
    scaled: ScaledModel, rough: Strips, exact: Strips, walk: Walk, batch: Batch, children: Ints
) -> None:
    """Make some children of a batch. Most are dropped before they need an exact survey."""
    route, n = walk.route, len(walk.place)
    for child in children:
        if walk.halt[0]:
            break
        parent, mate = batch.members[batch.parents[child]], batch.members[batch.mates[child]]
        variation = batch.variations[child]
        walk.state[0] = batch.seeds[child]
        _index(parent, walk.spare[PARENT])
        _index(mate, walk.spare[MATE])
        if variation in (INTO_WINDOW, WHOLE_WINDOW):
            cross_window(walk, parent, mate, variation == WHOLE_WINDOW)
        else:
            for i in range(n + 1):
                route[i] = parent[i]
        _index(route, walk.place)
        if variation == JUMPS:
            for _ in range(1 + draw(walk.state, _MOST_JUMPS)):
                shift(walk, 1 + draw(walk.state, n - 1), 1 + draw(walk.state, n - 1))
        if variation == INITIAL:
            anneal(scaled, walk, batch.hot, batch.cold, batch.sweeps)
        value = descend(scaled, rough, walk, batch, child)
        if value != DROPPED:
            value = descend(scaled, exact, walk, batch, child)
        batch.values[child] = value
        if value != DROPPED:
            for i in range(n + 1):
                batch.routes[child, i] = route[i]


@linked_kernel(fastmath=True)
def anneal(scaled: ScaledModel, walk: Walk, hot: float, cold: float, sweeps: int) -> None:
    """Offer every node its insertions in each sweep, and cool geometrically."""
    for sweep in range(sweeps):
        if walk.halt[0]:
            break
        sweep_insertions(scaled, walk, sweep, hot * (cold / hot) ** (sweep / sweeps))


@subroutine(inline=True)
def cross_window(walk: Walk, parent: Route, mate: Route, whole: bool) -> None:
    """Give the nodes that the mate has in a random window their places there, and merge. O(n).

    With `whole`, the nodes that the parent has in that window take the mate's places too. Good
    orders differ in groups of nodes that belong together far away, and this moves such a group.
    """
    route, in_parent, in_mate = walk.route, walk.spare[PARENT], walk.spare[MATE]
    n, follows_mate = len(walk.place), walk.spare[0]
    length = min(_LEAST_WINDOW, n // 4) + 1 + draw(walk.state, n // 2)
    first = 2 - length + draw(walk.state, n + length - 2)
    last = first + length - 1
    for v in range(n):
        leaves = whole & (first <= in_parent[v]) & (in_parent[v] <= last)
        follows_mate[v] = leaves | (first <= in_mate[v]) & (in_mate[v] <= last)
    # Every node is written, and the next overwrites it unless it counts: a branch would be slower.
    filled = np.uint64(1)
    for i in range(1, n):
        route[filled] = parent[i]
        filled += np.uint64(follows_mate[parent[i]] == 0)
        route[filled] = mate[i]
        filled += np.uint64(follows_mate[mate[i]])
    route[n] = 0


@subroutine(inline=True)
def _index(route: Route, places: Route) -> None:
    for i in range(1, len(route)):
        places[route[i]] = i
