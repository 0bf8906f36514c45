"""The search's main loop: change the tour, descend, and keep or undo the result."""

import math

from ptsp_solver._auto.moves.commits import change, commit, undo
from ptsp_solver._auto.moves.crossover import Crossover, begin_mating, cross_over, learn
from ptsp_solver._auto.moves.exchange import exchange
from ptsp_solver._auto.moves.kicks import kick
from ptsp_solver._auto.moves.shift import shift_across, shift_along
from ptsp_solver._auto.moves.state import ACROSS, EXCHANGE, QUEUES, SearchState, pop, push, uniform
from ptsp_solver._auto.moves.tour import WorkingTour
from ptsp_solver._compiler.kernels import linked_kernel, typed_subroutine
from ptsp_solver._compiler.turns import enter, leave

DESCEND, KICK, MATE = range(3)
_MOVES_PER_NODE = 4
"""The most moves that one node may start in a descent. Truncated deltas could cycle for ever."""
_NODE_WORK, _TRIAL_WORK = 10, 20
"""The overhead of looking at a node, and of trying a kick or a child, as work."""
_LEAST_GAIN = 1e-4
"""Of a child, relative to the mean leg. Less than this is rounding."""


@typed_subroutine
def _descend(tour: WorkingTour, search: SearchState, until: int) -> bool:
    """Look at queued nodes until none is left, or else the work count reaches `until`."""
    while tour.work < until:
        queue = 0
        while queue < QUEUES and search.size[queue] == 0:
            queue += 1
        if queue == QUEUES:
            return True
        node = pop(tour, search, queue)
        # With no changed edge, the descent has undone the kick. That tour was searched before it
        # was committed, so the queues are only emptied.
        if search.moves[node] >= search.move_limit or tour.changed_edges == 0:
            continue
        i, search.moved = tour.position[node], False
        tour.work += _NODE_WORK
        if queue == EXCHANGE:
            for step in (1, -1):
                if exchange(tour, search, i, step):
                    break
        elif tour.certain or node >= tour.free:
            continue  # 3-opt includes the shifts.
        elif queue == ACROSS:
            shift_across(tour, search, i)
        else:
            shift_along(tour, search, i)
        if search.moved:
            search.moves[node] = max(search.moves[node], search.move_limit - _MOVES_PER_NODE) + 1
    return False


@typed_subroutine
def _accept_or_undo(tour: WorkingTour, search: SearchState, least_gain: float) -> bool:
    """Commit or undo a trial. A kick may lengthen the tour, by Metropolis's rule."""
    threshold = -_LEAST_GAIN * search.leg - least_gain
    if search.task == KICK:
        temperature = search.coldest + search.cooling * max(0, search.end - tour.work)
        threshold = -math.log(uniform(search)) * temperature
    kept = tour.changed_edges != 0 and change(tour) < threshold
    if kept:
        commit(tour)
    else:
        undo(tour)
    return kept


@linked_kernel(linkable=False)
def begin(tour: WorkingTour, search: SearchState, crossover: Crossover, task: int) -> None:
    """Drop what a stopped task left queued. A descent starts with every node.

    This and `finish` stay out of `advance`, whose compilation is the longest of a first solve.
    """
    leave(tour.turn)
    for queue in range(QUEUES):
        while search.size[queue] > 0:
            pop(tour, search, queue)
        for i in range(tour.n if task == DESCEND else 0):
            push(tour, search, queue, tour.node[i])
    search.task, search.pending = task, False
    for node in range(tour.n):
        search.moves[node] = 0
    search.move_limit = _MOVES_PER_NODE
    # A new tour hasn't been searched yet, so it must count as changed.
    tour.changed_edges = 1 if task == DESCEND else 0
    if task == MATE:
        begin_mating(tour, search, crossover)
    enter(tour.turn)


@linked_kernel(linkable=False, release_gil=False)
def finish(tour: WorkingTour, search: SearchState) -> None:
    """End a task, done or not. A descent keeps what it has found, and a trial is undone."""
    if search.task == DESCEND:
        change(tour)
        commit(tour)
    else:
        undo(tour)


@linked_kernel(linkable=False)
def advance(tour: WorkingTour, search: SearchState, crossover: Crossover, until: int) -> bool:
    """Go on with the search's task until the work count reaches `until`. Say whether it is done.

    Where the work is paused has no effect on the result.
    """
    leave(tour.turn)
    done = False
    while _descend(tour, search, until):
        if search.pending:
            kept = _accept_or_undo(tour, search, crossover[2].least_gain)
            if search.task == MATE:
                learn(crossover[2], kept)
        if search.task == DESCEND or tour.work >= search.end:
            done = True
            break
        tour.work += _TRIAL_WORK
        search.move_limit += _MOVES_PER_NODE
        if search.task == KICK:
            search.pending = kick(tour, search)
        else:
            search.pending = cross_over(tour, search, crossover)
    enter(tour.turn)
    return done
