"""The optimal tour of a small problem, by branch and bound in a recursive query."""

from itertools import permutations

from ptsp_solver import Control, Problem
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.sql_methods.database import as_tour, loaded

_NODES_IN_A_QUERY = 8


def exact(problem: Problem, control: Control, *, construction: str) -> Tour:
    """Search the tours that share a beginning in one query, which is one iteration.

    That bounds the memory, and lets each query prune by the best tour of those before.
    """
    control.starting_tour(construction)
    fixed = max(0, problem.n - 1 - _NODES_IN_A_QUERY)
    with loaded(problem, control) as database:
        for beginning in permutations(range(2, problem.n + 1), fixed):
            if control.should_stop():
                break
            rows = database.ask(
                "best_completion",
                prefix=[1, *beginning],
                bound=control.best_objective,
                symmetric=problem.symmetric,
            )
            if rows is None:
                break
            control.iterations += 1
            if rows:
                control.offer(problem.checked_tour(as_tour(rows[0][1])))
        else:
            control.optimal = True
    return control.best_tour
