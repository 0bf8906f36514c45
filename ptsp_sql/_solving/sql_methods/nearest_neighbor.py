"""Nearest neighbour, as a recursive query."""

import numpy as np

from ptsp_solver import Control, Problem
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.sql_methods.database import as_list, as_tour, loaded

_STEPS_IN_A_QUERY = 200


def nearest_neighbor(problem: Problem, control: Control) -> Tour:
    """The tour of `nearest-neighbor`. It takes several queries, so that a stop keeps their work."""
    first = problem.depot or 0
    tour = np.insert(np.delete(np.arange(problem.n), first), 0, first)
    with loaded(problem, control) as database:
        for placed in range(1, problem.n, _STEPS_IN_A_QUERY):
            rows = database.ask(
                "nearest_neighbor", tour=as_list(tour), placed=placed, steps=_STEPS_IN_A_QUERY
            )
            if rows is None:
                if problem.coordinates is not None:
                    # Out of time: the nodes that are left follow a curve, which takes none.
                    curve = control.construct("space-filling-curve")
                    tour[placed:] = curve[np.isin(curve, tour[placed:])]
                break
            tour = as_tour(rows[0][0])
    return tour
