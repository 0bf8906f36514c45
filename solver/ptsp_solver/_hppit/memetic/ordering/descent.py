"""The descent by insertions, which gives up on a child that is not going to survive."""

import numpy as np

from ptsp_solver._compiler.kernels import subroutine
from ptsp_solver._hppit.memetic.batch import DROPPED, Batch
from ptsp_solver._hppit.memetic.ordering.strips import BLOCK, Strips, survey
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.walk import Walk, draw
from ptsp_solver._hppit.model import Route

PARENT, MATE, IMPROVABLE = range(1, 4)
"""Rows of a walk's `spare`: each node's place in the parent and in the mate, and a list."""
_HOPE = 2
"""The rest of a descent seldom gains more than this times the sum of the gains now in sight."""
_OUT_OF_REACH = np.iinfo(np.int64).max
_STEP_BITS = 16
"""A sweep keeps its number of steps in the low bits of its gain, and so needs no branch."""


@subroutine
def descend(scaled: ScaledModel, strips: Strips, walk: Walk, batch: Batch, child: int) -> int:
    """Move nodes until the strips show no gain. Return the doubled value by them, or DROPPED.

    The strips only say which nodes to try, and where. Every move is priced exactly.
    """
    moved = False
    while True:
        bar = _bar(walk, batch, child)
        if bar == _OUT_OF_REACH:
            return DROPPED
        value, gains = survey(strips, walk)
        hopeless = value + 2 * _HOPE * gains + strips.error < bar
        # A variation often does harm that takes more than one round of moves to see through.
        if hopeless and moved:
            return DROPPED
        if walk.halt[0] or not _insert_surveyed(scaled, strips, walk):
            return DROPPED if value + strips.error < bar else value
        moved = True


@subroutine(inline=True)
def _bar(walk: Walk, batch: Batch, child: int) -> int:
    """The value that the route needs to survive where it now is. A copy of a parent never does."""
    bar = batch.worst
    if bar == DROPPED:
        return bar
    for row, member in ((PARENT, batch.parents[child]), (MATE, batch.mates[child])):
        places, distance = walk.spare[row], 0
        for v in range(len(walk.place)):
            distance += int(abs(np.int32(walk.place[v] - places[v])))
        if distance == 0:
            return _OUT_OF_REACH
        if distance <= batch.spacing:
            bar = max(bar, batch.member_values[member])
    return bar


@subroutine(inline=True)
def _insert_surveyed(scaled: ScaledModel, strips: Strips, walk: Walk) -> int:
    """Offer each node that seems to gain the places as far as its best one, in random order."""
    nodes, n, count = walk.spare[IMPROVABLE], len(walk.place), np.uint64(0)
    for v in range(1, n):
        nodes[count] = v
        count += np.uint64(strips.gain[v] > strips.least_gain)
    # The more nodes move, the more they shift the places that were surveyed.
    gained, margin = 0, 2 + int(count) // 32
    for left in range(int(count), 0, -1):
        pick = draw(walk.state, left)
        v, nodes[pick] = nodes[pick], nodes[left - 1]
        low, high = strips.block[v] - margin, strips.block[v] + BLOCK + margin
        gained += _insert(scaled, walk, v, max(low, 1), min(high, n - 1))
    return gained


@subroutine(inline=True)
def _insert(scaled: ScaledModel, walk: Walk, v: int, low: int, high: int) -> int:
    """Move a node to its best place on the way to those from `low` to `high`. Return the gain."""
    lead, route, i = scaled.m.lead[v], walk.route, walk.place[v] + 0
    forward = backward = running = 0
    for g in range(i - 1, low - 1, -1):
        running += (lead[_at(route, g)] << _STEP_BITS) + 1
        forward = max(forward, running)
    running = 0
    for g in range(i + 1, high + 1):
        running -= (lead[_at(route, g)] << _STEP_BITS) - 1
        backward = max(backward, running)
    best = max(forward, backward)
    steps = best & (1 << _STEP_BITS) - 1
    shift(walk, i, i - steps if forward > backward else i + steps)
    return best >> _STEP_BITS


@subroutine(inline=True)
def shift(walk: Walk, i: int, j: int) -> None:
    """Move the node at place i to place j."""
    route, v, step = walk.route, _at(walk.route, i), 1 if i < j else -1
    while i != j:
        u = _at(route, i + step)
        route[np.uint64(i)], walk.place[u] = u, i
        i += step
    route[np.uint64(j)], walk.place[v] = v, j


@subroutine(inline=True)
def _at(route: Route, place: int) -> int:
    """An unsigned index spares the test for a negative one."""
    return route[np.uint64(place)]  # type: ignore[no-any-return]
