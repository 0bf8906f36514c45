"""Coordinates on a plane, for drawing."""

import math

import numpy as np
from numpy.typing import NDArray

from ptsp_solver import Metric

Points = NDArray[np.float64]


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
