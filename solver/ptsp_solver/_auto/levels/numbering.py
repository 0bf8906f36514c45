"""A rough tour that takes next to no time, along which the search numbers the nodes.

Near nodes then lie near each other in memory, a range of numbers is a compact region, and the
identity is a tour to fall back on.
"""

import numpy as np

from ptsp_solver._compiler.kernels import linked_kernel
from ptsp_solver._compiler.structs import Nodes, Values

_CELL = 2
"""Cells are halved until they have this many points."""


def nearest_neighbour_order(matrix: np.ndarray) -> Nodes:
    """Always on to the nearest node that is left. O(n²)."""
    order, visited = np.zeros(len(matrix), np.int32), np.zeros(len(matrix))
    for k in range(1, len(matrix)):
        visited[order[k - 1]] = np.inf
        order[k] = (matrix[order[k - 1]] + visited).argmin()
    return order


def halving_order(points: Values) -> Nodes:
    """The leaves of a k-d tree, whose cells are each crossed from the last to the next. O(n log n).

    This is much like a Hilbert curve, but follows the points' density, in any dimension.
    """
    n, cells = len(points), 1
    order, columns = np.arange(n, dtype=np.int32), points.T.copy()
    while cells * _CELL < n:
        bounds = np.arange(cells + 1) * n // cells
        low, high = (f.reduceat(columns, bounds[:-1], axis=1) for f in (np.minimum, np.maximum))
        axes, centres, index = (high - low).argmax(axis=0), low + high, np.arange(cells)
        rising = centres[axes, (index + 1) % cells] >= centres[axes, index - 1]
        _halve(columns, order, np.arange(2 * cells + 1) * n // (2 * cells), axes, rising)
        cells *= 2
    return order


@linked_kernel
def _halve(
    columns: Values, order: Nodes, bounds: np.ndarray, axes: np.ndarray, rising: np.ndarray
) -> None:
    """Partition each cell at its middle bound, by Hoare's selection."""
    for cell in range(len(axes)):
        first, middle, last = bounds[2 * cell], bounds[2 * cell + 1], bounds[2 * cell + 2] - 1
        axis, sign = axes[cell], np.float32(1 if rising[cell] else -1)
        while first < last:
            # A scattered choice, since sorted or mirrored points would make the middle a poor one.
            pivot = sign * columns[axis, first + (first + last) * 7919 % (last - first + 1)]
            i, j = first, last
            while i <= j:
                while sign * columns[axis, i] < pivot:
                    i += 1
                while sign * columns[axis, j] > pivot:
                    j -= 1
                if i <= j:
                    order[i], order[j] = order[j], order[i]
                    for k in range(3):
                        columns[k, i], columns[k, j] = columns[k, j], columns[k, i]
                    i, j = i + 1, j - 1
            if j < middle:
                first = i
            if middle < i:
                last = j
