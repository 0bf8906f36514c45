"""Coordinates on a plane, for drawing, and on the globe."""

import math

import numpy as np
from numpy.typing import NDArray

from ptsp_solver import Metric

Points = NDArray[np.float64]
_EARTH_RADIUS = 6371.0088
"""In kilometres, as the metric haversine has it."""


def decimal_degrees(angles: Points) -> Points:
    """From degrees.minutes, as TSPLIB's GEO writes them."""
    degrees = np.trunc(angles)
    return degrees + (angles - degrees) * 5 / 3


def on_plane(coordinates: Points, metric: str, geographic: bool) -> Points:
    """Shape (n, 2). A map has north at the top, and true proportions at its middle latitude."""
    x, y = coordinates[:, 0], coordinates[:, 1]
    if metric == Metric.GEO:
        y, x = decimal_degrees(x), decimal_degrees(y)
    elif not geographic:
        return np.column_stack([x, y])
    # Nodes on both sides of the 180th meridian are neighbours.
    x = x % 360 if np.ptp(x % 360) < 180 < np.ptp(x) else x
    return np.column_stack([x * math.cos(math.radians((y.min() + y.max()) / 2)), y])


def on_globe(coordinates: Points | None, metric: str, geographic: bool) -> Points | None:
    """Longitudes and latitudes in degrees, if the coordinates are places on Earth."""
    if coordinates is not None and metric == Metric.GEO:
        return np.ascontiguousarray(decimal_degrees(coordinates)[:, ::-1])
    return coordinates if geographic else None


def kilometres(here: Points, there: Points) -> NDArray[np.float64]:
    """The great-circle distance of each pair of rows, which are longitudes and latitudes."""
    (lon1, lat1), (lon2, lat2) = np.radians(here).T, np.radians(there).T
    across = np.cos(lat1) * np.cos(lat2) * np.sin((lon1 - lon2) / 2) ** 2
    half_chord = np.sqrt(np.clip(np.sin((lat1 - lat2) / 2) ** 2 + across, 0, 1))
    return np.asarray(2 * _EARTH_RADIUS * np.arcsin(half_chord))
