"""Finding the gap in which a node adds the least expected length."""

import numpy as np

from ptsp_solver._carry.ring import KEPT, OUT, OVERHEAD, Ring, home, is_home
from ptsp_solver._compiler.kernels import subroutine
from ptsp_solver._compiler.structs import Struct, laid_out
from ptsp_solver._model.arrays import Floats, Ints
from ptsp_solver._model.distance_kernels import distance
from ptsp_solver._model.distances import NO_NODE, Distances

_MOST_AT_HOME = 32
"""Among more newcomers than this, a node finds its place by its neighbours."""


@laid_out
class Places(Struct):
    neighbours: Ints
    width: int
    span: int
    """The gaps that are tried on either side of a neighbour."""
    everywhere: bool
    """Whether to try every gap instead."""
    gap: int
    cost: float
    """Of the best gap so far, on a day when the node is present."""
    query: int
    tried_in: Ints
    """The last query that tried each gap."""
    inbound: Floats


def new_places(neighbours: Ints) -> Places:
    n, width = neighbours.shape
    tried_in = np.zeros(n, np.int64)
    return Places(neighbours=neighbours, width=width, tried_in=tried_in, inbound=np.zeros(n))


@subroutine
def best_gap(ring: Ring, places: Places, d: Distances, v: int, price: float) -> tuple[int, float]:
    """The gap for a node that is out, and what it adds there.

    A node of the order leaves its place only to save more than `price`.
    """
    places.query += 1
    places.gap, places.cost = NO_NODE, np.inf
    if ring.rank[v] >= 0:
        first = home(ring, v)
        count, node = 1, ring.after[first]
        while ring.state[node] != KEPT and (count < _MOST_AT_HOME or places.everywhere):
            count, node = count + 1, ring.after[node]
        _sweep(ring, places, d, v, first, count)
    at_home, cost_at_home = places.gap, places.cost
    if places.everywhere:
        _sweep(ring, places, d, v, _beside(ring, places, d, v, places.width), ring.size)
    for k in range(0 if places.everywhere else places.width + 3):
        first = _beside(ring, places, d, v, k)
        if first == NO_NODE or ring.state[first] == OUT:
            continue
        if min(places.tried_in[first], places.tried_in[ring.before[first]]) < places.query:
            for _ in range(places.span):
                first = ring.before[first]
            _sweep(ring, places, d, v, first, min(2 * places.span, ring.size))
    p = ring.p[v]
    pays = at_home == NO_NODE or p * (cost_at_home - places.cost) > price
    if pays or is_home(ring, v, places.gap):
        return places.gap, p * places.cost
    return at_home, p * cost_at_home


@subroutine(inline=True)
def _beside(ring: Ring, places: Places, d: Distances, v: int, k: int) -> int:
    """A node to try v beside: its neighbours, both ends of the hole that it left, and the depot
    if the route doesn't return there, since the last stop may then lie anywhere."""
    if k < places.width:
        return int(places.neighbours[v * places.width + k])
    if k == places.width + 2:
        return d.depot
    while ring.state[v] == OUT:
        v = ring.before[v] if k == places.width else ring.after[v]
    return v


@subroutine
def _sweep(ring: Ring, places: Places, d: Distances, v: int, first: int, count: int) -> None:
    """Try `count` gaps in a row, in O(λ + count).

    The way to v from the last present node follows from that at the gap before, and the way on
    from that at the gap after. In a ring so short that it may be empty, the node that a step
    passes also drops out at the window's far end, which the factor `anyone` allows for.
    """
    p, way, left, node, steps = ring.p, 0.0, 1.0, first, 0
    while steps < ring.size and left > ring.cutoff:
        way += left * p[node] * distance(d, node, v)
        left, node, steps = left * (1.0 - p[node]), ring.before[node], steps + 1
    anyone = 1.0 - left if steps == ring.size else 1.0
    ring.work += 3 * (steps + count) + OVERHEAD
    gap, places.inbound[0] = first, way
    for k in range(1, count):
        gap = ring.after[gap]
        way = (1.0 - p[gap]) * way + anyone * p[gap] * distance(d, gap, v)
        places.inbound[k] = way
    way, left, node, steps = 0.0, 1.0, ring.after[gap], 0
    while steps < ring.size and left > ring.cutoff:
        way += left * p[node] * distance(d, v, node)
        left, node, steps = left * (1.0 - p[node]), ring.after[node], steps + 1
    for k in range(count - 1, -1, -1):
        cost = places.inbound[k] + way - ring.crossing[gap]
        if cost < places.cost or places.gap == NO_NODE:
            places.gap, places.cost = gap, cost
        places.tried_in[gap] = places.query
        if k:
            way = (1.0 - p[gap]) * way + anyone * p[gap] * distance(d, v, gap)
            gap = ring.before[gap]
