"""The making of new routes: a variation, perhaps annealing, and a descent."""

from typing import NamedTuple

import numpy as np

from ptsp_solver._compiler.kernels import kernel, subroutine
from ptsp_solver._hppit.annealing import anneal, descend, doubled_value
from ptsp_solver._hppit.crossover import cross_arcs, cross_orders
from ptsp_solver._hppit.landscape import Landscape
from ptsp_solver._hppit.model import Route
from ptsp_solver._hppit.walk import Walk, draw, exchange, index_gaps
from ptsp_solver._model.arrays import Ints

SCATTERED, STRETCH, ARCS, KICK, FOUND = range(5)
"""The variations: two order crossovers, edge assembly, a mutation, and none for a founder."""
UNMADE = np.iinfo(np.int64).min
"""The value of a child for which there was no time."""
_KICK_LENGTH = 12


class Brood(NamedTuple):
    """Children to be made, one to a row. Each has its own seed, so any thread can make it."""

    routes: Route
    """A copy of the parent, which the child replaces."""
    mates: Route
    variations: Ints
    seeds: Ints
    values: Ints
    sweeps: int
    """Of annealing, from the temperature `hot` to `cold`."""
    hot: float
    cold: float


@kernel(allocates=False, fastmath=True)
def breed(land: Landscape, walk: Walk, brood: Brood, children: Ints) -> None:
    """Make some children of a brood."""
    route, n = walk.route, len(walk.place)
    for child in children:
        if walk.halt[0]:
            break
        parent, variation = brood.routes[child], brood.variations[child]
        walk.state[0] = brood.seeds[child]
        for i in range(n + 1):
            route[i] = parent[i]
        if variation == ARCS:
            cross_arcs(land, walk, brood.mates[child])
        elif variation in (SCATTERED, STRETCH):
            cross_orders(walk, brood.mates[child], variation == SCATTERED)
        index_gaps(land, walk, np.int64(1), n)  # type: ignore[arg-type]
        if variation == KICK:
            _kick(land, walk)
        for v in range(n):
            walk.awake[v] = variation == FOUND
        for i in range(n):
            a, b = parent[i], parent[i + 1]
            if route[walk.place[b] - 1] != a:
                walk.awake[a] = walk.awake[b] = True
        anneal(land, walk, brood.hot, brood.cold, brood.sweeps)
        descend(land, walk)
        brood.values[child] = doubled_value(land, walk)
        for i in range(n + 1):
            parent[i] = route[i]


@subroutine(inline=True, fastmath=True)
def _kick(land: Landscape, walk: Walk) -> None:
    """Exchange two random pairs of short segments."""
    n = len(walk.place)
    for _ in range(2):
        j = 2 + draw(walk.state, n - 2)
        i = j - 1 - draw(walk.state, min(_KICK_LENGTH, j - 1))
        exchange(land, walk, i, j, j + 1 + draw(walk.state, min(_KICK_LENGTH, n - j)))
