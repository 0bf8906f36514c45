"""The optimal tour of a tiny instance, by enumeration."""

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats, Tour

MAX_NODES = 10


@kernel
def optimal_tour(matrix: Floats, p: Floats) -> Tour:
    """Try every order that starts at node 0, by Heap's algorithm. O(n! · n)."""
    n = len(p)
    tour, best, swaps = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    for i in range(n):
        tour[i], swaps[i] = i, 0
    lowest = np.inf
    while True:
        value = 0.0
        for i in range(n):
            a, row = tour[i], 0.0
            for j in range(i + n - 1, i, -1):
                b = tour[j if j < n else j - n]
                row = p[b] * matrix[a, b] + (1.0 - p[b]) * row
            value += p[a] * row
            if value >= lowest:
                break
        if value < lowest:
            lowest = value
            for i in range(n):
                best[i] = tour[i]
        k = 1
        while k < n - 1 and swaps[k] == k:
            swaps[k] = 0
            k += 1
        if k >= n - 1:
            return best
        other = 1 + (swaps[k] if k % 2 else 0)
        tour[other], tour[k + 1] = tour[k + 1], tour[other]
        swaps[k] += 1
