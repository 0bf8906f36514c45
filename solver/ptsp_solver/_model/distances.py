"""Distances in the form that the kernels read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Floats
from ptsp_solver._model.metric import Metric

EARTH_RADIUS = 6371.0088
"""The mean radius in kilometres (IUGG)."""
GEO_RADIUS = 6378.388
GEO_PI = 3.141592
NEGLIGIBLE = 1e-18
"""Once a row has less weight than this left, its further arcs are lost in rounding."""
_ORDINARY_SPREAD = 1e4
"""That holds while the greatest distance is at most this many times a short one."""

NO_NODE = -1

# How a distance is computed, before rounding.
STRAIGHT, PSEUDO, TAXICAB, CHEBYSHEV, SPHERE, MATRIX = range(6)
# How it is rounded.
UNROUNDED, NEAREST, UP, NEXT = range(4)

# For each metric: the norm, the rounding, and the number of coordinates that count.
_RULES = {
    Metric.EUCLIDEAN: (STRAIGHT, UNROUNDED, 3),
    Metric.MANHATTAN: (TAXICAB, UNROUNDED, 3),
    Metric.HAVERSINE: (SPHERE, UNROUNDED, 2),
    Metric.EUC_2D: (STRAIGHT, NEAREST, 2),
    Metric.EUC_3D: (STRAIGHT, NEAREST, 3),
    Metric.CEIL_2D: (STRAIGHT, UP, 2),
    Metric.MAN_2D: (TAXICAB, NEAREST, 2),
    Metric.MAN_3D: (TAXICAB, NEAREST, 3),
    Metric.MAX_2D: (CHEBYSHEV, NEAREST, 2),
    Metric.MAX_3D: (CHEBYSHEV, NEAREST, 3),
    Metric.ATT: (PSEUDO, UP, 2),
    Metric.GEO: (SPHERE, NEXT, 2),
    Metric.NONE: (STRAIGHT, UNROUNDED, 0),
}


class Distances(NamedTuple):
    """One Numba type for every metric, so that a kernel is compiled once."""

    norm: int
    rounding: int
    radius: float
    """Of the sphere; 0 for other norms."""
    points: Floats
    """Shape (n, 3): coordinates, or unit vectors on the sphere. Zero for a matrix."""
    matrix: Floats
    """Shape (n, n) with a zero diagonal, or (0, 0) for coordinates."""
    negligible: float = NEGLIGIBLE
    """The weight below which further arcs are lost in rounding. Huge entries lower it."""
    depot: int = NO_NODE
    """Set only if days don't return there. An arc into it then measures to `end`, or is free."""
    end: int = NO_NODE


def from_coordinates(coordinates: Floats, metric: Metric) -> Distances:
    """Distances between the rows of an (n, 2) or (n, 3) array."""
    norm, rounding, dimensions = _RULES[metric]
    points = np.zeros((len(coordinates), 3))
    used = coordinates[:, :dimensions]
    points[:, : used.shape[1]] = used
    radius = 0.0
    if metric is Metric.HAVERSINE:
        if np.abs(points[:, 1]).max() > 90:
            raise SolverError("latitudes must be from -90 to 90")
        radius = EARTH_RADIUS
        points = _unit_vectors(np.radians(points[:, 1]), np.radians(points[:, 0]))
    elif metric is Metric.GEO:
        degrees = np.trunc(points)
        angles = GEO_PI * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0
        radius = GEO_RADIUS
        points = _unit_vectors(angles[:, 0], angles[:, 1])
    return Distances(norm, rounding, radius, points, np.zeros((0, 0)))


def from_matrix(matrix: ArrayLike) -> Distances:
    """Distances from a square matrix, whose diagonal is ignored."""
    values = square_matrix(matrix, "distance")
    if values.min() < 0:
        raise SolverError("distances must not be negative")
    points = np.zeros((len(values), 3))
    return Distances(MATRIX, UNROUNDED, 0.0, points, values, _negligible(values))


def without_return(distances: Distances, depot: int, end: int | None) -> Distances:
    """Distances on which a round trip costs what a route to `end`, or to its last stop, does.

    A matrix is changed in place.
    """
    if distances.norm == MATRIX:
        distances.matrix[:, depot] = 0.0 if end is None else distances.matrix[:, end]
        distances.matrix[depot, depot] = 0.0
    return distances._replace(depot=depot, end=NO_NODE if end is None else end)


def _negligible(matrix: Floats) -> float:
    sample = matrix[:: 1 + len(matrix) // 32]
    short = np.min(sample, axis=1, where=sample > 0, initial=np.inf)
    short = short[short < np.inf]
    spread = float(matrix.max()) / float(np.median(short)) if len(short) else 1.0
    return NEGLIGIBLE / max(1.0, spread / _ORDINARY_SPREAD)


def square_matrix(matrix: ArrayLike, meaning: str) -> Floats:
    """A checked copy of a matrix, with a zero diagonal."""
    values = np.array(matrix, dtype=np.float64, order="C")
    if values.ndim != 2 or values.shape[0] != values.shape[1] or not len(values):
        raise SolverError(f"a {meaning} matrix must be square, not of shape {values.shape}")
    np.fill_diagonal(values, 0.0)
    if not np.isfinite(values).all():
        raise SolverError(f"a {meaning} matrix must hold finite numbers")
    return values


def _unit_vectors(latitude: Floats, longitude: Floats) -> Floats:
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
