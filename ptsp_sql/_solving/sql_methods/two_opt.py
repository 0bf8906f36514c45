"""2-opt descent on the expected length, with one query for each move."""

from ptsp_solver import Control, Problem
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.sql_methods.database import as_list, as_tour, loaded

_TOLERANCE = 1e-10
"""A move must gain this share of the objective, so that rounding can't make the search cycle."""


def two_opt(problem: Problem, control: Control, *, construction: str) -> Tour:
    """Make the best reversal until none gains. An iteration is a move."""
    control.starting_tour(construction)
    with loaded(problem, control) as database:
        while not control.should_stop():
            rows = database.ask("best_reversal", tour=as_list(control.best_tour))
            if not rows or rows[0][0] >= -_TOLERANCE * control.best_objective:
                break
            control.iterations += 1
            # Beside a huge distance, such as a forbidden arc's, a gain can be mere rounding.
            if not control.offer(problem.checked_tour(as_tour(rows[0][1]))):
                break
    return control.best_tour
