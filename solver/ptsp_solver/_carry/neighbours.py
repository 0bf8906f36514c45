"""Which nodes are near each other, as `auto` finds that for a round trip."""

from typing import NamedTuple

import numpy as np

from ptsp_solver._auto.levels.candidates import find_neighbourhood
from ptsp_solver._auto.levels.finest import finest_level
from ptsp_solver._model.arrays import Ints, Tour
from ptsp_solver._model.problem import Problem


class Layout(NamedTuple):
    problem: Problem
    """With coordinates, near nodes get near numbers. Otherwise a large instance would spend most of
    its time waiting for memory."""
    numbers: Ints
    """For each of its nodes, the number in the given problem."""
    neighbours: Ints
    """Shape (n, width), nearest first."""
    rough_tour: Tour


def layout_of(problem: Problem) -> Layout:
    points, identity = problem.coordinates, np.arange(problem.n)
    if points is None:
        level, rough = finest_level(Problem(matrix=problem.distances.matrix))
    else:
        level, rough = finest_level(Problem(points, metric=problem.metric))
    near, numbers = find_neighbourhood(level), rough.astype(np.int64)
    lists, inverse = near.successors.nodes.astype(np.int64), np.argsort(numbers)
    if not level.symmetric:
        lists = np.dstack([lists, near.predecessors.nodes]).reshape(problem.n, -1)
    if points is None:
        return Layout(problem, identity, numbers[lists[inverse]], numbers)
    depot, end = (None if v is None else int(inverse[v]) for v in (problem.depot, problem.end))
    renumbered = Problem(
        points[numbers],
        metric=problem.metric,
        p=problem.p[numbers],
        depot=depot,
        end=end,
        open=problem.open,
    )
    return Layout(renumbered, numbers, lists, identity)
