"""Edge recombination (Whitley, Starkweather and Fuquay, 1989; Liu, 3.4)."""

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats, Tour


@kernel
def edge_recombination(mother: Tour, father: Tour, draws: Floats, directed: bool) -> Tour:
    """Follow the parents' edges, always to the node that has fewest of them left. O(n).

    n uniform `draws` break ties, and pick any unvisited node at a dead end. If `directed`, an edge
    can be followed only the way that a parent drives it.
    """
    n = len(mother)
    edges, degree = np.empty((n, 4), np.int64), np.zeros(n, np.int64)
    for parent in (mother, father):
        for i in range(n if directed else 2 * n):
            a, b = (parent[i - 1], parent[i]) if i < n else (parent[i - n], parent[i - n - 1])
            known = False
            for k in range(degree[a]):
                known |= edges[a, k] == b
            if not known:
                edges[a, degree[a]] = b
                degree[a] += 1
    # The child is built in place: the nodes from `size` on are the unvisited ones.
    child, place, options = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(4, np.int64)
    for i in range(n):
        child[i], place[mother[i]] = mother[i], i
    for size in range(1, n):
        a, fewest, count = child[size - 1], 5, 0
        for b in edges[a, : degree[a]]:
            left = 0
            for c in edges[b, : degree[b]]:
                left += place[c] >= size
            if place[b] >= size and left <= fewest:
                count = count + 1 if left == fewest else 1
                options[count - 1], fewest = place[b], left
        i = options[int(draws[size] * count)] if count else size + int(draws[size] * (n - size))
        child[size], child[i] = child[i], child[size]
        place[child[size]], place[child[i]] = size, i
    return child
