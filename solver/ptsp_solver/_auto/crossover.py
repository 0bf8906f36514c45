"""Edge assembly crossover (Nagata and Kobayashi, 2013), with a descent to repair each child.

Exchanging the edges of an alternating cycle takes over one decision of the donor. That may split
the tour into subtours, which are joined by another cycle or where crossing costs grow least.
"""

import numpy as np

from ptsp_solver._auto.agenda import Agenda, draw
from ptsp_solver._auto.assembly import (
    Assembly,
    absorb_smallest,
    become,
    clear,
    in_smallest,
    join,
    label_subtours,
    new_assembly,
)
from ptsp_solver._auto.cycles import Cycles, find_cycles, new_cycles
from ptsp_solver._auto.history import change, commit, undo
from ptsp_solver._auto.route import Route, wrap
from ptsp_solver._auto.struct import Nodes, Struct, laid_out
from ptsp_solver._auto.kernels import inlined, inner, outer

MEMORY = 1 << 16


@laid_out
class Mating(Struct):
    """The progress of one route with one donor."""

    order: Nodes
    """The cycles, shuffled."""
    tried: int
    tries_left: int
    wins_left: int
    taken: Nodes
    """The cycles of the present child."""
    taken_count: int
    failures: Nodes
    """Hashes of changes that didn't pay, in any parent."""


    slot: int
    key: int


Crossover = tuple[Cycles, Assembly, Mating]


def new_crossover(n: int) -> Crossover:
    order, taken = np.zeros((2, n), np.int32)
    mating = Mating(order=order, taken=taken, failures=np.zeros(MEMORY, np.int32))
    return new_cycles(n), new_assembly(n), mating


@inlined
def _end_towards(route: Route, v: int, u: int) -> int:
    """The end at which the route joins v to u, or −1 if it doesn't."""
    i = route.position[v]
    if route.node[i - 1] == u:
        return int(2 * i + 1)
    return 2 * wrap(route, i + 1) if route.node[i + 1] == u else -1


@inner
def _take(route: Route, cycles: Cycles, child: Assembly, mating: Mating, cycle: int) -> bool:
    """Exchange a cycle's edges, unless one of the route's is cut already or gone."""
    nodes, first, last = cycles.nodes, cycles.bounds[cycle], cycles.bounds[cycle + 1]
    route.work += 2 * (last - first)
    for k in range(first, last, 2):
        end = _end_towards(route, nodes[k], nodes[k + 1])
        if end < 0 or child.rank[end >> 1] or (end & 1 and not route.symmetric):
            return False
    for k in range(first + 1, last, 2):
        m = k + 1 if k + 1 < last else first
        join(child, _end_towards(route, nodes[k], nodes[k - 1]), _end_towards(route, nodes[m], nodes[m + 1]))
    mating.taken[mating.taken_count] = cycle
    mating.taken_count += 1
    return True


@inner
def _take_nearby(
    route: Route, agenda: Agenda, cycles: Cycles, child: Assembly, mating: Mating, cycle: int, around: int, largest: int
) -> None:
    """Add the cycles that pass a cycle's nodes or their nearest `around` candidates."""
    for k in range(cycles.bounds[cycle], cycles.bounds[cycle + 1]):
        v = cycles.nodes[k]
        for slot in range(-1, min(around, agenda.width)):
            u = v if slot < 0 else agenda.successors[v * agenda.width + slot]
            for end in (2 * u, 2 * u + 1):
                other = cycles.member[end]
                if other >= 0 and other != cycle and cycles.bounds[other + 1] - cycles.bounds[other] <= largest:
                    _take(route, cycles, child, mating, other)


@inner
def _reaches_far(route: Route, cycles: Cycles, cycle: int, apart: int) -> bool:
    for k in range(cycles.bounds[cycle] + 1, cycles.bounds[cycle + 1] - 1, 2):
        offset = route.position[cycles.nodes[k]] - route.position[cycles.nodes[k + 1]]
        if apart <= wrap(route, offset) <= route.n - apart:
            return True
    return False


@inner
def _conceive(route: Route, agenda: Agenda, cycles: Cycles, child: Assembly, mating: Mating, cycle: int) -> bool:
    t = agenda.t
    clear(child)
    mating.taken_count = 0
    if not _take(route, cycles, child, mating, cycle):
        return False
    block = draw(agenda, 1000) < 1000 * t[11]
    around = draw(agenda, int(t[12]) + 1)
    largest = int(t[13] * (cycles.bounds[cycle + 1] - cycles.bounds[cycle]))
    if block:
        _take_nearby(route, agenda, cycles, child, mating, cycle, around, largest)
        if draw(agenda, 1000) < 1000 * t[14]:
            for k in range(1, mating.taken_count):
                _take_nearby(route, agenda, cycles, child, mating, mating.taken[k], around, largest)
    subtours = label_subtours(route, child)
    while subtours > 1:
        if not absorb_smallest(route, agenda, child):
            return False
        subtours = label_subtours(route, child)
    become(route, agenda, child)
    return True


@outer
def begin_mating(route: Route, agenda: Agenda, cycles: Cycles, mating: Mating) -> None:
    find_cycles(route, agenda, cycles)
    for k in range(cycles.count):
        other = draw(agenda, k + 1)
        mating.order[k] = mating.order[other]
        mating.order[other] = k
    mating.tried = 0


@inner
def cross_over(route: Route, agenda: Agenda, cycles: Cycles, child: Assembly, mating: Mating) -> bool:
    """Try to turn the route into its next child. After the last one, end the agenda's task."""
    t = agenda.t
    if mating.tried >= cycles.count or mating.tries_left <= 0 or mating.wins_left <= 0:
        agenda.end = 0
        return False
    cycle = mating.order[mating.tried]
    mating.tried += 1
    if not _reaches_far(route, cycles, cycle, int(t[10])) and draw(agenda, 1000) >= 1000 * t[18]:
        return False
    if cycles.bounds[cycle + 1] - cycles.bounds[cycle] > t[15]:
        return False
    if not _conceive(route, agenda, cycles, child, mating, cycle):
        return False
    mating.tries_left -= 1
    mating.slot, mating.key = route.drift & (MEMORY - 1), np.int32(route.drift >> 16)
    if mating.failures[mating.slot] == mating.key:
        route.drift = 0
    return True


@inner
def learn(mating: Mating, kept: bool) -> None:
    """Note how the last child fared."""
    if kept:
        mating.wins_left -= 1
    else:
        mating.failures[mating.slot] = mating.key
