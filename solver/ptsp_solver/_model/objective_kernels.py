"""A tour's length, expected length and profit, exact in float64."""

import math

import numpy as np

from ptsp_solver._compiler.kernels import inlay, kernel
from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.distance_kernels import distance, norm_of, rounded
from ptsp_solver._model.distances import MATRIX, NO_NODE, STRAIGHT, Distances

_BLOCK = 128


@kernel
def tour_length(d: Distances, tour: Tour) -> float:
    """The length of the closed tour through every node. O(n).

    An end is no stop, wherever it stands: the arc into the depot leads there.
    """
    total, n = 0.0, len(tour)
    last = n - 2 if n > 1 and tour[n - 1] == d.end else n - 1
    for i in range(n):
        if tour[i] != d.end:
            total += distance(d, tour[last], tour[i])
            last = i
    return total


@inlay
def expected_length(d: Distances, p: Floats, tour: Tour, depth: int) -> float:
    """Σ d(a, b) · p(a) · p(b) · Π q over the arcs (a, b) that skip at most `depth` nodes.

    The product runs over the skipped nodes, and q = 1 − p. From depth n − 2 on this is the exact
    expected length (Jaillet, 1985). It costs O(n·λ), where λ is the number of nodes that it
    takes for Π q to vanish. `tour` may hold any subset of the nodes.

    Python runs these lines itself, since to load a kernel that allocates imports much of Numba.
    """
    return _summed(d, p, tour, depth, np.empty((4, 2 * len(tour))), np.empty((3, _BLOCK)))


@kernel
def _summed(d: Distances, p: Floats, tour: Tour, depth: int, nodes: Floats, block: Floats) -> float:
    """A block of rows advances together, so that the inner loops vectorise."""
    n = len(tour)
    steps = min(depth + 1, n - 1)
    if d.norm == MATRIX:
        return _by_rows(d.matrix, p, tour, steps, d.negligible)
    x, y, z, chance = nodes[0], nodes[1], nodes[2], nodes[3]
    for i in range(2 * n):
        node = tour[i if i < n else i - n]
        x[i], y[i], z[i] = d.points[node, 0], d.points[node, 1], d.points[node, 2]
        chance[i] = p[node]
    depot = NO_NODE
    if d.depot != NO_NODE:
        for i in range(n):
            depot = i if tour[i] == d.depot else depot
    left, sums, lengths = block[0], block[1], block[2]
    total, negligible = 0.0, d.negligible
    for first in range(0, n, _BLOCK):
        rows = min(_BLOCK, n - first)
        for i in range(rows):
            left[i], sums[i] = 1.0, 0.0
        for ahead in range(first + 1, first + steps + 1):
            xa, ya, za = x[first:], y[first:], z[first:]
            xb, yb, zb = x[ahead:], y[ahead:], z[ahead:]
            # A call of `distance` would count references, which takes longer than either of these.
            if d.norm == STRAIGHT:
                for i in range(rows):
                    squared = (xa[i] - xb[i]) ** 2 + (ya[i] - yb[i]) ** 2 + (za[i] - zb[i]) ** 2
                    lengths[i] = rounded(d.rounding, math.sqrt(squared))
            else:
                for i in range(rows):
                    dx, dy, dz = xa[i] - xb[i], ya[i] - yb[i], za[i] - zb[i]
                    lengths[i] = rounded(d.rounding, norm_of(d.norm, d.radius, dx, dy, dz))
            # At most one of the rows arrives at the depot, and its arc may measure otherwise.
            row = (depot - ahead) % n
            if depot != NO_NODE and row < rows:
                lengths[row] = distance(d, tour[first + row], d.depot)
            present, alive = chance[ahead:], 0
            for i in range(rows):
                sums[i] += left[i] * present[i] * lengths[i]
                remaining = left[i] * (1.0 - present[i])
                left[i] = remaining if remaining > negligible else 0.0
                alive += remaining > negligible
            if alive == 0:
                break
        for i in range(rows):
            total += chance[first + i] * sums[i]
    return total


@kernel
def _by_rows(matrix: Floats, p: Floats, tour: Tour, steps: int, negligible: float) -> float:
    """The same sum for a matrix, of which one row at a time fits the processor's cache."""
    n, total = len(tour), 0.0
    for i in range(n):
        row, left = 0.0, 1.0
        for j in range(i + 1, i + steps + 1):
            b = tour[j if j < n else j - n]
            row += left * p[b] * matrix[tour[i], b]
            left *= 1.0 - p[b]
            if left <= negligible:
                break
        total += p[tour[i]] * row
    return total


@kernel
def tour_profit(profits: Floats, tour: Tour, has_depot: bool) -> float:
    """Σ B(a, b) over the pairs with a before b (Blázsik et al.). O(n²).

    A depot stands first, and is reached again at the end, so transports to it count as well.
    """
    total = 0.0
    for i in range(len(tour)):
        for j in range(i + 1, len(tour)):
            total += profits[tour[i], tour[j]]
        if has_depot:
            total += profits[tour[i], tour[0]]
    return total
