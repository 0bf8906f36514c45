"""An instance in memory: what readers produce, and what the store keeps."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ptsp_solver import Metric


@dataclass(frozen=True, eq=False)
class InstanceData:
    """Validated content. Every array and frame lists the nodes in the order of `labels`."""

    name: str
    labels: list[str]
    metric: Metric
    coordinates: NDArray[np.float64] | None = None
    """Shape (n, 2) or (n, 3), as `Metric` defines them. With a matrix they serve plots only."""
    matrix: NDArray[np.float64] | None = None
    """Shape (n, n) with a zero diagonal; given exactly when the metric is explicit."""
    profits: NDArray[np.float64] | None = None
    """Shape (n, n) with a zero diagonal; makes the problem HPPIT."""
    probabilities: NDArray[np.float64] | None = None
    """The file's own scenario."""
    depot: int | None = None
    """The position in `labels` of the node that the file marks as the depot."""
    extra: pl.DataFrame | None = None
    """The user's other columns."""
    geographic: bool = False
    """Whether the coordinates are longitude and latitude, in degrees."""
    comment: str = ""
