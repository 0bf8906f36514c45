"""2-opt descent on the expected length, with one query for each move."""

from ptsp_solver import Problem
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.control import Control
from ptsp_solver._papers.shared.settings import TOLERANCE
from ptsp_sql._solving.sql_methods.database import as_list, as_tour, loaded


def two_opt(problem: Problem, control: Control, *, construction: str) -> Tour:
    """Make the best reversal until none gains. An iteration is a move."""
    control.starting_tour(construction)
    with loaded(problem, control) as database:
        while not control.should_stop():
            rows = database.ask("best_reversal", tour=as_list(control.best_tour))
            if not rows or rows[0][0] >= -TOLERANCE * control.best_objective:
                break
            control.iterations += 1
            # Beside a huge distance, such as a forbidden arc's, a gain can be mere rounding.
            if not control.offer(problem.checked_tour(as_tour(rows[0][1]))):
                break
    return control.best_tour
