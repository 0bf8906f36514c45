"""Edge assembly crossover (Nagata and Kobayashi, 2013), judged by the expected length.

Exchanging the edges of an alternating cycle takes over one decision of the donor. That may split
the tour into subtours, which are joined where crossing costs grow least. A descent then sorts the
nodes around the new edges, and only after that is the child compared with its parent.
"""

from typing import TypeAlias

import numpy as np

from ptsp_solver._auto.moves.assembly import (
    Assembly,
    absorb_smallest,
    become,
    clear,
    dearest_cut,
    estimate,
    fingerprint,
    join,
    label_subtours,
    new_assembly,
)
from ptsp_solver._auto.moves.commits import change
from ptsp_solver._auto.moves.cycles import Cycles, find_cycles, new_cycles
from ptsp_solver._auto.moves.state import SearchState, draw, uniform
from ptsp_solver._auto.moves.tour import WorkingTour, wrap
from ptsp_solver._compiler.kernels import typed_subroutine
from ptsp_solver._compiler.structs import Nodes, Struct, laid_out

_MEMORY = 1 << 16
_BLOCK_CHANCE, _WIDER_CHANCE = 0.4, 0.25
"""How often a cycle brings its neighbours along, and how often those bring theirs."""
_AROUND = 4
_APART = 2
"""A cycle that stays within this many mean spacings only re-sorts a strand, as a descent would."""

_MOST_SUBTOURS = 5
"""For p < 1. One child in a hundred pays for more joins."""


@laid_out
class Mating(Struct):
    """The progress of one tour with one donor."""

    order: Nodes
    """The cycles, shuffled."""
    tried: int
    thorough: bool
    """Whether to try the cycles that only re-sort a strand."""
    most_estimate: float
    """A child is dropped if its crossing costs rise by more than this. For p < 1 only the joins of
    its subtours count, since a cycle's own cuts lie too close together for such an estimate."""
    most_change: float
    """Or if it is this much longer before its descent. For p < 1 both limits are raised by the
    child's dearest cut, since a descent gains more where legs are long."""
    price: float
    """The gain that is asked of a child for each edge that it replaces."""
    least_gain: float
    """That for the present child."""
    tries_left: int
    wins_left: int
    taken: Nodes
    """The cycles of the present child."""
    taken_count: int
    fingerprint: int
    """Of the edges that the present child took from the donor, and gave up for them."""
    failures: Nodes
    """A hash table of the fingerprints that didn't pay, in any parent."""


Crossover: TypeAlias = tuple[Cycles, Assembly, Mating]


def new_failures() -> Nodes:
    return np.zeros(_MEMORY, np.int32)


def new_crossover(n: int, failures: Nodes) -> Crossover:
    order, taken = np.zeros((2, n), np.int32)
    mating = Mating(order=order, taken=taken, failures=failures)
    return new_cycles(n), new_assembly(n), mating


@typed_subroutine(inline=True)
def _end_towards(tour: WorkingTour, v: int, u: int) -> int:
    """The end at which the tour joins v to u, or −1 if it doesn't."""
    i = tour.position[v]
    if tour.node[i - 1] == u:
        return int(2 * i + 1)
    return 2 * wrap(tour, i + 1) if tour.node[i + 1] == u else -1


@typed_subroutine
def _take(tour: WorkingTour, crossover: Crossover, cycle: int) -> bool:
    """Exchange a cycle's edges, unless one of the tour's is cut already or gone."""
    cycles, child, mating = crossover
    nodes, first, last = cycles.nodes, cycles.bounds[cycle], cycles.bounds[cycle + 1]
    for k in range(first, last, 2):
        end = _end_towards(tour, nodes[k], nodes[k + 1])
        if end < 0 or child.rank[end >> 1] or (end & 1 and not tour.symmetric):
            return False
    for k in range(first + 1, last, 2):
        m = k + 1 if k + 1 < last else first
        end = _end_towards(tour, nodes[k], nodes[k - 1])
        join(child, end, _end_towards(tour, nodes[m], nodes[m + 1]))
    mating.taken[mating.taken_count] = cycle
    mating.taken_count += 1
    tour.work += 10 * (last - first)
    return True


@typed_subroutine
def _take_nearby(
    tour: WorkingTour, search: SearchState, crossover: Crossover, cycle: int, around: int
) -> None:
    """Add the cycles that pass a cycle's nodes, or the nearest `around` candidates of those."""
    cycles, _, mating = crossover
    bounds, centre = cycles.bounds, mating.taken[0]
    for k in range(bounds[cycle], bounds[cycle + 1]):
        v = cycles.nodes[k]
        for slot in range(-1, around):
            u = v if slot < 0 else search.successors[v * search.width + slot]
            for other in (cycles.member[2 * u], cycles.member[2 * u + 1]):
                largest = bounds[centre + 1] - bounds[centre]
                if other >= 0 and bounds[other + 1] - bounds[other] <= largest:
                    _take(tour, crossover, other)
        tour.work += 2 + 2 * around


@typed_subroutine
def _reshapes(tour: WorkingTour, search: SearchState, cycles: Cycles, cycle: int) -> bool:
    apart = _APART * search.spacing
    for k in range(cycles.bounds[cycle] + 1, cycles.bounds[cycle + 1] - 1, 2):
        offset = tour.position[cycles.nodes[k]] - tour.position[cycles.nodes[k + 1]]
        if apart <= wrap(tour, offset) <= tour.n - apart:
            return True
    return False


@typed_subroutine
def begin_mating(tour: WorkingTour, search: SearchState, crossover: Crossover) -> None:
    """Find the cycles between the tour and the donor, and shuffle them."""
    cycles, _, mating = crossover
    find_cycles(tour, search, cycles)
    for k in range(cycles.count):
        other = draw(search, k + 1)
        mating.order[k] = mating.order[other]
        mating.order[other] = k
    mating.tried = 0


@typed_subroutine
def cross_over(tour: WorkingTour, search: SearchState, crossover: Crossover) -> bool:
    """Try to turn the tour into its next child. After the last one, end the search's task."""
    cycles, child, mating = crossover
    if mating.tried >= cycles.count or mating.tries_left <= 0 or mating.wins_left <= 0:
        search.end = 0
        return False
    cycle = mating.order[mating.tried]
    mating.tried += 1
    clear(child)
    mating.taken_count = 0
    is_wanted = mating.thorough or _reshapes(tour, search, cycles, cycle)
    if not (is_wanted and _take(tour, crossover, cycle)):
        return False
    if uniform(search) < _BLOCK_CHANCE:
        around = draw(search, _AROUND + 1)
        _take_nearby(tour, search, crossover, cycle, around)
        for k in range(1, mating.taken_count if uniform(search) < _WIDER_CHANCE else 0):
            _take_nearby(tour, search, crossover, mating.taken[k], around)
    mating.least_gain = mating.price * child.count
    child.slack = mating.most_estimate - mating.least_gain
    child.slack -= estimate(tour, child) if tour.certain else 0.0
    if child.slack <= 0:
        return False
    mating.fingerprint = fingerprint(tour, child)
    if mating.failures[mating.fingerprint & (_MEMORY - 1)] == np.int32(
        mating.fingerprint // _MEMORY
    ):
        return False
    subtours = label_subtours(tour, child)
    if subtours > _MOST_SUBTOURS and not tour.certain:
        return False
    mating.tries_left -= 1
    leeway = 0.0 if tour.certain else dearest_cut(tour, child)
    child.slack += leeway
    for _ in range(subtours - 1):
        if not absorb_smallest(tour, search, child):
            learn(mating, False)
            return False
        label_subtours(tour, child)
    become(tour, search, child)
    if not tour.certain and change(tour) > mating.most_change + leeway - mating.least_gain:
        tour.changed_edges = 0  # Skips the descent, and has the child undone.
    return True


@typed_subroutine
def learn(mating: Mating, kept: bool) -> None:
    """Note how the last child fared."""
    if kept:
        mating.wins_left -= 1
    else:
        mating.failures[mating.fingerprint & (_MEMORY - 1)] = mating.fingerprint // _MEMORY
