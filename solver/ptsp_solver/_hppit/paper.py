"""The fourteen algorithms that Blázsik et al. compare, and their improvement on its own."""

from collections.abc import Sequence
from functools import partial

from ptsp_solver._hppit.builders import BUILDERS
from ptsp_solver._hppit.model import Model
from ptsp_solver._hppit.swaps import swap_ascent
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.problem import Problem


def best_of(builders: Sequence[str], improve: bool, problem: Problem, control: Control) -> Tour:
    """The best tour of some builders, each followed by swaps if `improve` is set."""
    model = Model(problem)
    routes = []
    # All tours are built first, so that a short budget isn't spent on improving a poor one.
    for name in builders:
        routes.append(BUILDERS[name](model, control))
        control.offer(model.tour(routes[-1]))
        if control.out_of_time():
            break
    for route in routes:
        if improve and not control.should_stop():
            swap_ascent(model, control, route)
    return control.best_tour


def swap(problem: Problem, control: Control, *, construction: str) -> Tour:
    """Improve the user's tour by swaps, or else that of a construction."""
    model = Model(problem)
    swap_ascent(model, control, model.route(control.starting_tour(construction)))
    return control.best_tour


tb1, tb2, tb3, tb4, tb5, tb6 = (partial(best_of, [name], False) for name in BUILDERS)
im1, im2, im3, im4, im5, im6 = (partial(best_of, [name], True) for name in BUILDERS)
btb = partial(best_of, list(BUILDERS), False)
best = partial(best_of, list(BUILDERS), True)
