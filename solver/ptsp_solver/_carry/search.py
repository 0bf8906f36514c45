"""The steps of carrying, and their shares of the budget."""

import numpy as np

from ptsp_solver._carry.annealing import EXACT, ROUGH, anneal, move_greedily, settle
from ptsp_solver._carry.differences import with_differences
from ptsp_solver._carry.exact import MAX_STOPS, optimal_tour
from ptsp_solver._carry.free import free_tour, with_runs_of
from ptsp_solver._carry.workspace import Workspace, whole_tour
from ptsp_solver._model.arrays import Ints, Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.problem import Problem

_ITERATIONS_A_NODE = 10
_LEAST_ITERATIONS, _MOST_ITERATIONS = 1000, 100_000
_SEARCHING = 0.9
"""The rest of the budget is left for the exact descent."""
_LOOSE, _MANY_MOVES = 0.2, 30
"""A free solve takes part if this share of the nodes is new or may move, or if the moves alone are
this many and a quarter of that share."""


def search(problem: Problem, control: Control, *, order: Ints, max_moves: int) -> Tour:
    """`order` starts with the depot if there is one, and lacks the end."""
    stops = np.flatnonzero(np.arange(problem.n) != problem.end)
    order = order if len(order) else stops[:1]
    # Any tour keeps the first node and one other.
    max_moves = max(0, min(max_moves, len(order) - 2))
    if len(stops) <= MAX_STOPS:
        control.optimal = True
        return whole_tour(problem, optimal_tour(problem, stops, order, max_moves))
    if len(order) == len(stops) and not max_moves:
        control.optimal = True
        return whole_tour(problem, order)
    wanted = _ITERATIONS_A_NODE * (len(stops) if max_moves else len(stops) - len(order))
    control.default_budget(iterations=min(max(wanted, _LEAST_ITERATIONS), _MOST_ITERATIONS))
    space = Workspace(problem, control, order, max_moves)
    if space.best.value > 0:
        _improve(space)
    return space.tour(space.best.stops)


def _improve(space: Workspace) -> None:
    control, max_moves, n = space.control, space.max_moves, len(space.stops)

    def after(share: float) -> float:
        """When a step ends that gets this share of what is left before the last one."""
        spent = control.fraction() or 0.0
        return spent + share * (_SEARCHING - spent)

    settling = max(2 * _LEAST_ITERATIONS, (control.iteration_limit or _MOST_ITERATIONS) // 4)
    # Every tour keeps two nodes of the order, and three if it may be turned round.
    is_free = len(space.order) - max_moves <= 2 + space.problem.symmetric
    if not is_free:
        settle(space, space.best, ROUGH, settling)
    is_loose = len(space.newcomers) + max_moves >= _LOOSE * n
    free = None
    if (is_loose or max_moves >= max(_MANY_MOVES, _LOOSE * n / 4)) and not control.should_stop():
        free = free_tour(space, 0.85 if is_free else 0.4)
        for stops in (free, free[::-1]):
            space.evaluate(stops)
            if len(space.newcomers) and not is_free:
                settle(space, with_runs_of(space, stops), ROUGH, settling // 4)
    if len(space.newcomers) and not len(space.best.moved):
        anneal(space, space.best, 0, after(len(space.newcomers) / n if max_moves else 1))
    if max_moves:
        start = space.best
        price = anneal(space, start, max_moves, after(1 if free is None else 0.4))
        if free is not None:
            anneal(space, with_differences(space, free, price, after(0.4)), max_moves, after(1))
        if len(start.moved) < max_moves and not control.out_of_time():
            move_greedily(space, start, settling)
    settle(space, space.best, EXACT, settling)
