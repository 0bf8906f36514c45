"""The making of new routes: a variation, perhaps annealing, and a descent."""

import numpy as np

from ptsp_solver._compiler.kernels import linked_kernel, subroutine
from ptsp_solver._hppit.memetic.annealing import anneal, descend, doubled_value
from ptsp_solver._hppit.memetic.batch import INITIAL, Batch
from ptsp_solver._hppit.memetic.crossover import cross_arcs, cross_orders
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.walk import Walk, draw, exchange, index_gaps
from ptsp_solver._model.arrays import Ints

SCATTERED, STRETCH, ARCS, KICK = range(4)
"""The variations: two order crossovers, edge assembly and a mutation."""
_KICK_LENGTH = 12
"""The longest segment of a mutation, which is short so that the descent after it stays local."""


@linked_kernel(fastmath=True)
def breed(scaled: ScaledModel, walk: Walk, batch: Batch, children: Ints) -> None:
    """Make some children of a batch."""
    route, n = walk.route, len(walk.place)
    for child in children:
        if walk.halt[0]:
            break
        parent, mate = batch.members[batch.parents[child]], batch.members[batch.mates[child]]
        variation = batch.variations[child]
        walk.state[0] = batch.seeds[child]
        for i in range(n + 1):
            route[i] = parent[i]
        if variation == ARCS:
            cross_arcs(scaled, walk, mate)
        elif variation in (SCATTERED, STRETCH):
            cross_orders(walk, mate, variation == SCATTERED)
        index_gaps(scaled, walk, np.int64(1), n)  # type: ignore[arg-type]
        if variation == KICK:
            _kick(scaled, walk)
        for v in range(n):
            walk.active[v] = variation == INITIAL
        for i in range(n):
            a, b = parent[i], parent[i + 1]
            if route[walk.place[b] - 1] != a:
                walk.active[a] = walk.active[b] = True
        anneal(scaled, walk, batch.hot, batch.cold, batch.sweeps)
        descend(scaled, walk)
        batch.values[child] = doubled_value(scaled, walk)
        for i in range(n + 1):
            batch.routes[child, i] = route[i]


@subroutine(inline=True, fastmath=True)
def _kick(scaled: ScaledModel, walk: Walk) -> None:
    """Exchange two random pairs of short segments."""
    n = len(walk.place)
    for _ in range(2):
        j = 2 + draw(walk.state, n - 2)
        i = j - 1 - draw(walk.state, min(_KICK_LENGTH, j - 1))
        exchange(scaled, walk, i, j, j + 1 + draw(walk.state, min(_KICK_LENGTH, n - j)))
