"""Constructions that sort the nodes by their coordinates, in O(n log n) (Weiler et al., 2.1)."""

import numpy as np

from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.problem import Problem

_HALVINGS = 60


def radial_sort(problem: Problem, control: Control) -> Tour:
    """Visit the nodes by their angle around the centre of mass."""
    points = _plane(problem)
    x, y = (points - points.mean(axis=0)).T
    return np.argsort(np.arctan2(y, x), kind="stable")


def space_filling_curve(problem: Problem, control: Control) -> Tour:
    """Visit the nodes as a Sierpiński curve through their bounding square does.

    The curve runs through one half of a right triangle and then the other. Each halving gives one
    bit of a node's place on it (Bartholdi and Platzman, 1982).
    """
    points = _plane(problem)
    x, y = ((points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)).T
    # The curve crosses the triangle with corners (0, 0), (1, 0) and (1, 1), in that order.
    second = y > x
    x, y = np.where(second, 1 - x, x), np.where(second, 1 - y, y)
    place = second.astype(np.int64)
    for _ in range(_HALVINGS):
        second = x + y > 1
        x, y = np.where(second, (1 - x + y, x + y - 1), (x + y, x - y))
        place = 2 * place + second
    return np.argsort(place, kind="stable")


def completed(problem: Problem, control: Control, order: Tour, size: int) -> Tour:
    """Finish a construction that placed only `size` nodes: the rest follow the curve, if any."""
    if size < problem.n - 1 and problem.coordinates is not None:
        curve = space_filling_curve(problem, control)
        order[size:] = curve[np.isin(curve, order[size:])]
    return order


def _plane(problem: Problem) -> Floats:
    assert problem.coordinates is not None
    return problem.coordinates[:, :2]
