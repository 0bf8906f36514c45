"""`auto` for HPPIT."""

from ptsp_solver._arrays import Tour
from ptsp_solver._control import Control
from ptsp_solver._hppit.exact import MAX_CUSTOMERS, optimal_route
from ptsp_solver._hppit.model import Model
from ptsp_solver._hppit.swaps import swap_ascent
from ptsp_solver._problem import Problem


def run(problem: Problem, control: Control, *, exact: bool) -> Tour:
    """Solve a small problem exactly, and improve a built tour otherwise."""
    model = Model(problem)
    route = model.route(control.starting_tour("tb3"))
    if exact and model.size - 1 <= MAX_CUSTOMERS:
        optimum = optimal_route(model, control)
        if optimum is not None:
            control.offer(model.tour(optimum))
            control.optimal = True
    else:
        swap_ascent(model, control, route)
    return control.best_tour
