"""The search's main loop: change the tour, descend, and keep or undo the result."""

import math

from ptsp_solver._auto.agenda import Agenda, draw, pop, push
from ptsp_solver._auto.crossover import Crossover, cross_over, learn
from ptsp_solver._auto.exchange import exchange
from ptsp_solver._auto.history import change, commit, undo
from ptsp_solver._auto.kernels import inner, outer
from ptsp_solver._auto.kicks import kick
from ptsp_solver._auto.route import Route
from ptsp_solver._auto.shift import shift_across, shift_along

DESCEND, KICK, MATE = range(3)


@inner
def _descend(route: Route, agenda: Agenda, until: int) -> bool:
    """Look at queued nodes until none is left, or the work count reaches `until`."""
    while route.work < until:
        tier = -1
        for k in range(3):
            t = (agenda.order >> (2 * k)) & 3
            if agenda.size[t] > 0:
                tier = t
                break
        if tier < 0:
            return True
        i = route.position[pop(route, agenda, tier)]
        if agenda.moves_left <= 0 or route.drift == 0:
            continue
        route.work += 10
        if tier == 2:
            for step in (1, -1):
                if exchange(route, agenda, i, step):
                    break
        elif route.certain:
            continue
        elif tier == 0:
            shift_along(route, agenda, i)
        else:
            shift_across(route, agenda, i)
    return False


@outer
def advance(route: Route, agenda: Agenda, crossover: Crossover, until: int) -> bool:
    """Go on with the agenda's task until the work count reaches `until`. Say whether it is done.

    Where the work is paused has no effect on the result.
    """
    while _descend(route, agenda, until):
        if agenda.on_trial:
            allowance = -1e-4 * agenda.unit
            if agenda.task == KICK:
                luck = -math.log((1 + draw(agenda, 1 << 20)) / (1 << 20))
                allowance = luck * agenda.cooling * max(0, agenda.end - route.work)
            kept = route.drift != 0 and change(route) < allowance
            if kept:
                commit(route)
            else:
                undo(route)
            if agenda.task == MATE:
                learn(crossover[2], kept)
            agenda.on_trial = False
        if agenda.task == DESCEND or route.work >= agenda.end:
            return True
        route.work += 40
        if agenda.task == KICK:
            agenda.on_trial = kick(route, agenda) >= 0
        else:
            agenda.on_trial = cross_over(route, agenda, *crossover)
        agenda.moves_left = 1000
    return False


@outer
def begin(route: Route, agenda: Agenda, task: int) -> None:
    """Drop what a stopped task left queued. A descent starts with every node."""
    for tier in range(3):
        while agenda.size[tier] > 0:
            pop(route, agenda, tier)
        for i in range(route.n if task == DESCEND else 0):
            push(route, agenda, tier, route.node[i])
    agenda.task, agenda.on_trial = task, False
    agenda.moves_left = 30 * route.n
    route.drift = task == DESCEND
