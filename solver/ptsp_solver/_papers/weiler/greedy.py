"""Constructions that choose each node by its distance from the last (Weiler et al., 2).

They work in place on a permutation, which is therefore a tour whenever they are cut short.
Each takes O(n²) time and O(n) memory. Of equal nodes, the lowest number wins.
"""

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.distance_kernels import distance
from ptsp_solver._model.distances import Distances
from ptsp_solver._model.problem import Problem
from ptsp_solver._papers.shared.moves import shift
from ptsp_solver._papers.shared.slices import slices
from ptsp_solver._papers.weiler.sorting import completed


def nearest_neighbor(problem: Problem, control: Control) -> Tour:
    return chain(problem, control)


def nearest_insertion(problem: Problem, control: Control) -> Tour:
    return insert_in_order(problem, control, chain(problem, control))


def farthest_insertion(problem: Problem, control: Control) -> Tour:
    return insert_in_order(problem, control, chain(problem, control, farthest=True))


def almost_nearest_neighbor(problem: Problem, control: Control) -> Tour:
    """Append the node that adds least to the expected length of the path (equation 5)."""
    return _grow(problem, control, problem.depot or 0, problem.p, problem.p)


def chain(
    problem: Problem, control: Control, *, first: int | None = None, farthest: bool = False
) -> Tour:
    """The order in which each node is the nearest to the one before, or the farthest from it."""
    certain = np.ones(problem.n)
    first = (problem.depot or 0) if first is None else first
    return _grow(problem, control, first, certain, -certain if farthest else certain)


def insert_in_order(problem: Problem, control: Control, order: Tour) -> Tour:
    """Insert each node in turn where it lengthens the tour least (equation 4)."""
    end = 2
    for first, end in slices(control, 2, problem.n, 3 * problem.n):
        _insert(problem.distances, order, first, end)
    return completed(problem, control, order, end)


def _grow(problem: Problem, control: Control, start: int, p: Floats, factor: Floats) -> Tour:
    order, approach = np.arange(problem.n), np.zeros(problem.n)
    shift(order, start, 0)
    end = 1
    for first, end in slices(control, 1, problem.n, problem.n):
        _append(problem.distances, p, factor, order, approach, first, end)
    return completed(problem, control, order, end)


@kernel
def _append(
    d: Distances, p: Floats, factor: Floats, order: Tour, approach: Floats, first: int, end: int
) -> None:
    """Fill positions `first` to `end`, each with the node v of least factor(v) · approach(v).

    approach(v) is the expected distance to v from the path's last present node. Appending u turns
    it into p(u) · d(u, v) + q(u) · approach(v), which saves the paper's factor of n.
    """
    for size in range(first, end):
        u, chosen, least = order[size - 1], size, np.inf
        for i in range(size, len(order)):
            v = order[i]
            approach[v] = p[u] * distance(d, u, v) + (1.0 - p[u]) * approach[v]
            if factor[v] * approach[v] < least:
                chosen, least = i, factor[v] * approach[v]
        shift(order, chosen, size)


@kernel
def _insert(d: Distances, order: Tour, first: int, end: int) -> None:
    for size in range(first, end):
        v, chosen, least = order[size], size, np.inf
        for i in range(size):
            a, b = order[i], order[i + 1 if i + 1 < size else 0]
            detour = distance(d, a, v) + distance(d, v, b) - distance(d, a, b)
            if detour < least:
                chosen, least = i + 1, detour
        shift(order, size, chosen)
