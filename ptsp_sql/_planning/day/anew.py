"""Solving one day's stops anew, as a plain TSP."""

import numpy as np

import ptsp_solver
from ptsp_solver import Budget, Problem
from ptsp_sql._formats.tables.labels import Positions
from ptsp_sql._model.configuration import UNWATCHED, Configuration
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._planning.legs import Ends

_ROUNDING = 1e-9


def shortest_order(data: InstanceData, stops: Positions, ends: Ends, budget: Budget) -> Positions:
    """The stops in the shortest order that is found, or as they are if that saves nothing.

    They begin with the depot, if there is one, and don't include the end.
    """
    if len(stops) < 3:
        return stops
    nodes = stops if ends.end is None else np.append(stops, ends.end)
    problem = Problem(
        None if data.matrix is not None or data.coordinates is None else data.coordinates[nodes],
        matrix=None if data.matrix is None else data.matrix[np.ix_(nodes, nodes)],
        metric=data.metric,
        depot=0,
        end=None if ends.end is None else len(stops),
        open=ends.open,
    )
    planned = np.arange(len(nodes))
    search = Configuration(ptsp_solver.find_algorithm("auto"), None, {}, budget)
    outcome = search.run(problem, UNWATCHED, start=planned)
    if outcome.interrupted:
        raise KeyboardInterrupt
    found = outcome.tour
    before, after = (ptsp_solver.tour_length(problem, order) for order in (planned, found))
    if after >= before * (1 - _ROUNDING):
        return stops
    turned = np.append(0, found[:0:-1])
    if problem.symmetric and turned @ planned > found @ planned:
        # Either direction is as short, and in this one the customers are nearer their usual times.
        found = turned
    order: Positions = nodes[found[: len(stops)]]
    return order
