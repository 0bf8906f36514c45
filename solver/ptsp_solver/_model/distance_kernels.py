"""The distance between two nodes, in float64, for use inside kernels."""

import math

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats
from ptsp_solver._model.distances import (
    MATRIX,
    NEAREST,
    NO_NODE,
    PSEUDO,
    SPHERE,
    STRAIGHT,
    TAXICAB,
    UNROUNDED,
    UP,
    Distances,
)


@kernel(inline=True)
def distance(d: Distances, a: int, b: int) -> float:
    """The distance from node a to node b; 0 from a node to itself.

    Where days don't return to the depot, an arc into it is the way from a to the day's end.
    """
    if d.norm == MATRIX:
        return float(d.matrix[a, b])
    if a == b:
        return 0.0
    if b == d.depot:
        if d.end == NO_NODE or d.end == a:
            return 0.0
        b = d.end
    dx = d.points[a, 0] - d.points[b, 0]
    dy = d.points[a, 1] - d.points[b, 1]
    dz = d.points[a, 2] - d.points[b, 2]
    return rounded(d.rounding, norm_of(d.norm, d.radius, dx, dy, dz))


@kernel(inline=True)
def norm_of(norm: int, radius: float, dx: float, dy: float, dz: float) -> float:
    """The unrounded distance between two points that differ by (dx, dy, dz)."""
    squared = dx * dx + dy * dy + dz * dz
    if norm == STRAIGHT:
        return math.sqrt(squared)
    if norm == PSEUDO:
        return math.sqrt(squared / 10.0)
    if norm == SPHERE:
        return 2.0 * radius * math.asin(min(1.0, 0.5 * math.sqrt(squared)))
    if norm == TAXICAB:
        return abs(dx) + abs(dy) + abs(dz)
    return max(abs(dx), abs(dy), abs(dz))


@kernel(inline=True)
def rounded(rounding: int, value: float) -> float:
    """A distance after its metric's rounding."""
    if rounding == UNROUNDED:
        return value
    if rounding == UP:
        return float(np.ceil(value))
    return float(np.floor(value + (0.5 if rounding == NEAREST else 1.0)))


@kernel
def dense(d: Distances) -> Floats:
    """All n² distances. For a matrix this is the problem's own array: don't write to it."""
    if d.norm == MATRIX:
        return d.matrix
    n = len(d.points)
    matrix = np.empty((n, n))
    for a in range(n):
        for b in range(n):
            matrix[a, b] = distance(d, a, b)
    return matrix
