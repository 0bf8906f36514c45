"""Counting the nodes that changed their place."""

import heapq
import reprlib
from bisect import bisect_left

import numpy as np
from numpy.typing import ArrayLike

from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Ints


def moved_nodes(order: ArrayLike, tour: ArrayLike, *, cyclic: bool = False) -> Ints:
    """A smallest set of nodes of `order` without which the rest keep their order in `tour`.

    That is the complement of a longest common subsequence. It is listed as in `tour`.

    Args:
        order: Distinct nodes of the tour. If it holds the depot, it is read from there.
        tour: Starts with the depot, which never moves.
        cyclic: Pass True if there is no depot. Both are then rings, and the count is the least
            over all the nodes that they could be read from. Direction still matters.
    """
    nodes, visits = distinct_nodes(order, "the order"), distinct_nodes(tour, "the tour")
    if len(strangers := np.setdiff1d(nodes, visits)):
        raise SolverError(f"the order has node {strangers[0]}, which the tour lacks")
    if not len(nodes):
        return nodes
    if not cyclic:
        nodes = np.roll(nodes, -int(np.argmax(nodes == visits[0])))
    shared, by_node = visits[np.isin(visits, nodes)], np.argsort(nodes)
    ranks = by_node[np.searchsorted(nodes, shared, sorter=by_node)].tolist()
    return np.delete(shared, _rising_in_ring(ranks) if cyclic else _rising(ranks))


def distinct_nodes(given: ArrayLike, name: str) -> Ints:
    """A checked copy of a list of nodes."""
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.asarray(None)
    is_list = values.ndim == 1 and values.dtype.kind in "iuf"
    if not (is_list and ((values >= 0) & (values < 2**62) & (values == values.round())).all()):
        raise SolverError(f"{name} must be a list of nodes from 0, not {reprlib.repr(given)}")
    nodes, counts = np.unique(values.astype(np.int64), return_counts=True)
    if (counts > 1).any():
        raise SolverError(f"{name} repeats node {nodes[counts > 1][0]}")
    return values.astype(np.int64)


def _rising(ranks: list[int]) -> list[int]:
    """The indices of a longest rising subsequence, last first, by patience sorting. O(n log n)."""
    tops: list[int] = []
    piles = []
    for rank in ranks:
        pile = bisect_left(tops, rank)
        tops[pile : pile + 1] = [rank]
        piles.append(pile)
    indices, wanted = [], len(tops) - 1
    for index in reversed(range(len(ranks))):
        if piles[index] == wanted:
            indices.append(index)
            wanted -= 1
    return indices


def _rising_in_ring(ranks: list[int]) -> list[int]:
    """The same for the best rotation, by branch and bound over ranges of rotations.

    A lap that is lengthened to hold every rotation of a range bounds them all.
    """
    n, laps = len(ranks), ranks * 2
    ranges = [(-n, n - 1, 0)]
    while True:
        _, width, first = heapq.heappop(ranges)
        found = _rising(laps[first : first + width + n])
        if found[0] - found[-1] < n:
            return [(first + index) % n for index in found]
        half = width // 2
        for start, rest in ((first, half), (first + half + 1, width - half - 1)):
            heapq.heappush(ranges, (-len(_rising(laps[start : start + rest + n])), rest, start))
