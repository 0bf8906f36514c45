"""An expected length as the sum over all days."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Floats, Ints
from ptsp_solver._model.problem import Problem, require_ptsp, restricted

MAX_ENUMERATED_NODES = 30


def enumerated_length(problem: Problem, tour: ArrayLike) -> float:
    """The expected length as the sum over all 2ⁿ days, for at most 30 nodes with p > 0."""
    from ptsp_solver._model.distance_kernels import dense

    require_ptsp(problem, "enumeration")
    nodes = problem.checked_tour(tour)
    nodes = nodes[problem.p[nodes] > 0]
    if len(nodes) > MAX_ENUMERATED_NODES:
        raise SolverError(
            f"enumeration takes at most {MAX_ENUMERATED_NODES} nodes that can be present, "
            f"not {len(nodes):,}; the exact method gives the same value at any size"
        )
    if len(nodes) < 2:
        return 0.0
    matrix, p = dense(restricted(problem, nodes).distances), problem.p[nodes]
    # A day is a day of the first half joined to one of the second, which keeps the lists short.
    half = len(nodes) // 2
    head, no_head = _paths(matrix, p, range(half))
    tail, no_tail = _paths(matrix, p, range(half, len(nodes)))
    total = no_tail * _closed(matrix, head) + no_head * _closed(matrix, tail)
    onward, back = matrix[:, tail.first].copy(), matrix[tail.last].T.copy()
    for first, last, length, chance in zip(*head, strict=True):
        total += chance * ((length + onward[last] + tail.length + back[first]) * tail.chance).sum()
    return float(total)


class _Paths(NamedTuple):
    """One entry for each non-empty subset of a stretch of the tour."""

    first: Ints
    last: Ints
    length: Floats
    chance: Floats


def _paths(matrix: Floats, p: Floats, stretch: range) -> tuple[_Paths, float]:
    """Every path through a stretch, and the probability that all of it is absent."""
    first, last = np.empty(0, np.int64), np.empty(0, np.int64)
    length, chance, nobody = np.empty(0), np.empty(0), 1.0
    for node in stretch:
        # The paths so far without the node, the same with it, and the node alone.
        length = np.concatenate([length, length + matrix[last, node], [0.0]])
        chance = np.concatenate([chance * (1 - p[node]), chance * p[node], [nobody * p[node]]])
        first = np.concatenate([first, first, [node]])
        last = np.concatenate([last, np.full(len(last) + 1, node)])
        nobody *= 1 - p[node]
    return _Paths(first, last, length, chance), nobody


def _closed(matrix: Floats, paths: _Paths) -> float:
    return float((paths.chance * (paths.length + matrix[paths.last, paths.first])).sum())
