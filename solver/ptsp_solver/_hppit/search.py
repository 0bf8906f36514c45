"""`auto` for HPPIT."""

from ptsp_solver._hppit.builders import BUILDERS
from ptsp_solver._hppit.exact import MAX_CUSTOMERS, optimal_route
from ptsp_solver._hppit.memetic.evolution import evolve
from ptsp_solver._hppit.memetic.scaling import scale_model
from ptsp_solver._hppit.model import Model
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.problem import Problem

_STARTS = ("tb2", "tb3")
"""Both are O(n²). The first is better where costs dominate, and the second where profits do."""


def run(problem: Problem, control: Control, *, exact: bool) -> Tour:
    """Solve a small problem exactly, and search a larger one until the budget is spent."""
    model = Model(problem)
    customers = model.size - 1
    for name in _STARTS if control.start is None else ():
        control.offer(model.tour(BUILDERS[name](model, control)))
        if control.out_of_time():
            break
    if customers <= (MAX_CUSTOMERS if exact else 1):
        optimum = optimal_route(model, control)
        if optimum is not None:
            control.offer(model.tour(optimum))
            control.optimal = True
        return control.best_tour
    control.default_budget(seconds=min(10.0, max(0.25, customers**2 / 2000)))
    scaled = scale_model(model, control)
    if scaled is not None:
        evolve(model, scaled, control, model.route(control.best_tour))
    return control.best_tour
