"""The search's main loop: change the tour, descend, and keep or undo the result."""

import math

from ptsp_solver._auto.moves.agenda import ACROSS, EXCHANGE, QUEUES, Agenda, pop, push, uniform
from ptsp_solver._auto.moves.crossover import Crossover, cross_over, learn
from ptsp_solver._auto.moves.exchange import exchange
from ptsp_solver._auto.moves.history import change, commit, undo
from ptsp_solver._auto.moves.kicks import kick
from ptsp_solver._auto.moves.route import Route
from ptsp_solver._auto.moves.shift import shift_across, shift_along
from ptsp_solver._compiler.kernels import linked_kernel, linked_subroutine

DESCEND, KICK, MATE = range(3)
_MOVES_PER_NODE = 4
_LEAST_GAIN = 1e-4
"""Of a child, relative to the mean leg. Less than this is rounding."""


@linked_subroutine
def _descend(route: Route, agenda: Agenda, until: int) -> bool:
    """Look at queued nodes until none is left, or else the work count reaches `until`."""
    while route.work < until:
        queue = 0
        while queue < QUEUES and agenda.size[queue] == 0:
            queue += 1
        if queue == QUEUES:
            return True
        node = pop(route, agenda, queue)
        # Back at the last commit, there is nothing new to find.
        if agenda.moves[node] >= agenda.allowance or route.drift == 0:
            continue
        i, agenda.moved = route.position[node], False
        route.work += 10
        if queue == EXCHANGE:
            for step in (1, -1):
                if exchange(route, agenda, i, step):
                    break
        elif route.certain:
            continue  # 3-opt includes the shifts.
        elif queue == ACROSS:
            shift_across(route, agenda, i)
        else:
            shift_along(route, agenda, i)
        if agenda.moved:
            agenda.moves[node] = max(agenda.moves[node], agenda.allowance - _MOVES_PER_NODE) + 1
    return False


@linked_subroutine
def _judge(route: Route, agenda: Agenda) -> bool:
    """Commit or undo a trial. A kick may lengthen the tour, by Metropolis's rule."""
    allowance = -_LEAST_GAIN * route.value * agenda.spacing / route.n
    if agenda.task == KICK:
        allowance = -math.log(uniform(agenda)) * agenda.cooling * max(0, agenda.end - route.work)
    kept = route.drift != 0 and change(route) < allowance
    if kept:
        commit(route)
    else:
        undo(route)
    return kept


@linked_kernel(release_gil=False)
def begin(route: Route, agenda: Agenda, task: int) -> None:
    """Drop what a stopped task left queued. A descent starts with every node."""
    for queue in range(QUEUES):
        while agenda.size[queue] > 0:
            pop(route, agenda, queue)
        for i in range(route.n if task == DESCEND else 0):
            push(route, agenda, queue, route.node[i])
    agenda.task, agenda.on_trial = task, False
    for node in range(route.n):
        agenda.moves[node] = 0
    agenda.allowance = _MOVES_PER_NODE
    route.drift = 1 if task == DESCEND else 0


@linked_kernel
def advance(route: Route, agenda: Agenda, crossover: Crossover, until: int) -> bool:
    """Go on with the agenda's task until the work count reaches `until`. Say whether it is done.

    Where the work is paused has no effect on the result.
    """
    while _descend(route, agenda, until):
        if agenda.on_trial:
            kept = _judge(route, agenda)
            if agenda.task == MATE:
                learn(crossover[2], kept)
        if agenda.task == DESCEND or route.work >= agenda.end:
            return True
        route.work += 20
        agenda.allowance += _MOVES_PER_NODE
        if agenda.task == KICK:
            agenda.on_trial = kick(route, agenda)
        else:
            agenda.on_trial = cross_over(route, agenda, crossover)
    return False
