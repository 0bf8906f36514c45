"""The level that has a problem's own nodes, and the way between the tours of both.

A route that doesn't return to its depot is still searched as a cycle. With coordinates, its end
and its depot form a bypass, so that distances stay symmetric. In a matrix the arcs into the depot
lead to the end already, which therefore needs no node.
"""

import numpy as np

from ptsp_solver._auto.levels.level import ISLAND_RATIO, NOWHERE, PLANE, SAFE_EXTENTS, Level
from ptsp_solver._auto.levels.numbering import halving_order, nearest_neighbour_order
from ptsp_solver._compiler.structs import Nodes
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.distances import (
    MATRIX,
    NEAREST,
    NEXT,
    NO_NODE,
    PSEUDO,
    SPHERE,
    STRAIGHT,
    UP,
)
from ptsp_solver._model.huge_distances import Shrunk, outliers, shrink, with_matrix
from ptsp_solver._model.problem import Problem

_LEAST_PROBABILITY = 1e-6
"""Nodes that are never visited still get a sensible place in the tour."""
_OUTLIER_RATIO = 8
"""Like `ISLAND_RATIO`, for far points, whose directions get truer the farther out they stay."""
_MOST_TABULATED = 2000
"""Up to this many nodes, far points are dealt with in a matrix, where nothing is distorted."""
_MOST_DISTANCE = 1e33
"""Keeps sums within the range of float32."""


def finest_level(problem: Problem) -> tuple[Level, Nodes]:
    """The level, and the problem's number for each of its nodes, or NO_NODE."""
    problem, ordinary = _without_huge_distances(problem)
    d = problem.distances
    p = np.maximum(problem.p, _LEAST_PROBABILITY).astype(np.float32)
    points = d.points - [axis.min() / 2 + axis.max() / 2 for axis in d.points.T]
    norm = d.norm
    if norm == PSEUDO:
        norm, points = STRAIGHT, points / np.sqrt(10)
    if norm == STRAIGHT and not points[:, 2].any():
        norm = PLANE
    extent = ordinary or (d.matrix.max() if norm == MATRIX else np.abs(points).max())
    # Rounding up leaves a margin, or float32 noise would raise whole numbers too.
    offset = {NEAREST: 0.5, UP: max(0.5, 1 - 2e-7 * extent), NEXT: 1.0}.get(d.rounding, 0.0)
    unit = 1.0
    if norm != SPHERE and extent > 0 and not SAFE_EXTENTS[0] < extent < SAFE_EXTENTS[1]:
        unit, offset = extent / 1e3, 0.0
    points = (points / unit).astype(np.float32)
    order = nearest_neighbour_order(d.matrix) if norm == MATRIX else halving_order(points)
    held = []
    if not problem.round_trip:
        held = [d.depot] if norm == MATRIX else [d.end, d.depot]
        order = np.append(order[(order != d.depot) & (order != d.end)], held).astype(np.int32)
    matrix = np.empty((len(order),) * 2 if norm == MATRIX else (0, 0), np.float32)
    for row, node in zip(matrix, order, strict=False):
        np.minimum(d.matrix[node].take(order) / unit, _MOST_DISTANCE, out=row)
    level = Level(
        p=p[order],
        points=points.take(order, axis=0),
        matrix=matrix,
        norm=norm,
        symmetric=norm != MATRIX or problem.symmetric,
        offset=offset,
        radius=d.radius,
        ordinary=ordinary and ordinary / unit,
        open=problem.open and norm != MATRIX,
        bypasses=min(1, len(held)),
        bypass_bits=len(held) // 2,
    )
    level.p[level.free :] = 1
    if level.open:
        level.points[-2] = NOWHERE, 0, 0
    elif problem.open:
        matrix[:-1, -1] = level.last_leg
    return level, order


def in_problem(problem: Problem, numbers: Nodes, tour: Nodes) -> Tour:
    """A tour of the level as a tour of the problem."""
    nodes, d = numbers[tour], problem.distances
    if not problem.round_trip:
        nodes = np.roll(nodes, -np.argmax(nodes == d.depot))[1:]
        nodes = nodes[::-1] if nodes[0] == d.end else nodes
        nodes = np.concatenate([[d.depot], nodes[nodes != d.end], [d.end] * (not problem.open)])
    return problem.checked_tour(nodes)


def in_level(numbers: Nodes, tour: Tour) -> Nodes:
    """The other way round. The tour is a checked one."""
    # The last place is that of NO_NODE, which ends an open route.
    index = np.full(len(tour) + 1, -1, np.int32)
    index[numbers] = np.arange(len(numbers))
    nodes: Nodes = index[np.append(tour, NO_NODE)]
    return nodes[nodes >= 0]


def _without_huge_distances(problem: Problem) -> Shrunk:
    if problem.coordinates is None:
        return shrink(problem, ISLAND_RATIO)
    if problem.n <= _MOST_TABULATED and outliers(problem.distances.points)[2]:
        shrunk = shrink(with_matrix(problem, problem.distance_matrix()), ISLAND_RATIO)
        if shrunk.ordinary is not None:
            return shrunk
    return shrink(problem, _OUTLIER_RATIO)
