"""Days: the random subsets of nodes that need a visit."""

import numpy as np
from numpy.typing import NDArray

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.distance_kernels import distance
from ptsp_solver._model.distances import Distances


def draw_days(p: Floats, count: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Shape (count, n): whether each node is present on each day."""
    return rng.random((count, len(p))) < p


@kernel
def day_lengths(d: Distances, tour: Tour, days: NDArray[np.bool_]) -> Floats:
    """The length of the tour on each day, skipping absent nodes (Bianchi, 4.7). O(n) a day."""
    lengths, route = np.empty(len(days)), np.empty(len(tour), np.int64)
    for day in range(len(days)):
        size = 0
        for node in tour:
            route[size] = node
            size += days[day, node]
        total = 0.0
        for i in range(size):
            total += distance(d, route[i], route[i + 1 if i + 1 < size else 0])
        lengths[day] = total
    return lengths
