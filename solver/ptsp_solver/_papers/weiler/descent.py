"""Local search with exact deltas: 2-p-opt, 1-shift, and VND over both (Weiler et al., 3)."""

from collections.abc import Iterator

import numpy as np

from ptsp_solver._arrays import Tour
from ptsp_solver._control import Control
from ptsp_solver._distance import dense
from ptsp_solver._objective import objective
from ptsp_solver._papers.moves import reverse, shift
from ptsp_solver._papers.settings import TOLERANCE
from ptsp_solver._papers.weiler.deltas import Arcs, reversal_deltas, shift_deltas, swap_neighbors
from ptsp_solver._problem import Problem

TWO_P_OPT, ONE_SHIFT = "2-p-opt", "1-shift"
NEIGHBORHOODS = {TWO_P_OPT: (TWO_P_OPT,), ONE_SHIFT: (ONE_SHIFT,), "vnd": (TWO_P_OPT, ONE_SHIFT)}


def two_p_opt(problem: Problem, control: Control, *, construction: str, strategy: str) -> Tour:
    return _improve(problem, control, construction, strategy, TWO_P_OPT)


def one_shift(problem: Problem, control: Control, *, construction: str, strategy: str) -> Tour:
    return _improve(problem, control, construction, strategy, ONE_SHIFT)


def vnd(problem: Problem, control: Control, *, construction: str, strategy: str) -> Tour:
    return _improve(problem, control, construction, strategy, "vnd")


def _improve(
    problem: Problem, control: Control, construction: str, strategy: str, search: str
) -> Tour:
    tour = control.starting_tour(construction)
    for better, value in Descent(problem, control, strategy, search).rounds(tour):
        control.iterations += 1
        control.offer(better, value)
        if control.should_stop():
            break
    return control.best_tour


class Sweeper:
    """The dense distances, and the two n × n tables that every sweep reuses."""

    def __init__(self, problem: Problem) -> None:
        matrix = dense(problem.distances)
        into = matrix if problem.symmetric else np.ascontiguousarray(matrix.T)
        self.arcs = Arcs(matrix, into, problem.p, problem.symmetric)
        self._tables = np.empty((2, problem.n**2))

    def moves(self, tour: Tour, neighborhood: str, tolerance: float) -> tuple[Tour, Tour, int]:
        """Each position's best move, where it improves: two arrays of nodes, and the best's index.

        The first node moves behind the second, or the two are the ends of a section to reverse.
        """
        n = len(tour)
        deltas, scratch = (table[: n * n].reshape(n, n) for table in self._tables)
        sweep = shift_deltas if neighborhood == ONE_SHIFT else reversal_deltas
        sweep(self.arcs, tour, deltas, scratch)
        columns = deltas.argmin(axis=1)
        least = deltas[np.arange(n), columns]
        rows = np.flatnonzero(least < -tolerance)
        others = (rows + columns[rows] + 1) % n if neighborhood == ONE_SHIFT else columns[rows]
        return tour[rows], tour[others], int(least[rows].argmin()) if len(rows) else 0


def moved(tour: Tour, neighborhood: str, node: int, other: int) -> Tour:
    """A copy of a tour after one of `Sweeper.moves`."""
    result = tour.copy()
    i, j = int((tour == node).argmax()), int((tour == other).argmax())
    if neighborhood == ONE_SHIFT:
        shift(result, i, j if j > i else j + 1)
    else:
        reverse(result, i, j)
    return result


class Descent:
    """Descends to a local optimum of one neighbourhood, or of both."""

    def __init__(self, problem: Problem, control: Control, strategy: str, search: str) -> None:
        self._problem, self._control = problem, control
        self._best_only = strategy == "best"
        self._neighborhoods = NEIGHBORHOODS[search]
        self._sweeper = Sweeper(problem)

    def optimum(self, tour: Tour) -> tuple[Tour, float]:
        """The tour at which the descent ends, and its expected length."""
        last = tour, objective(self._problem, tour)
        for reached in self.rounds(tour):
            last = reached
        return last

    def rounds(self, tour: Tour) -> Iterator[tuple[Tour, float]]:
        """The tour and its expected length after each round that improves it."""
        value, level = objective(self._problem, tour), 0
        while level < len(self._neighborhoods) and not self._control.out_of_time():
            better, lower = self._round(tour, value, self._neighborhoods[level])
            if lower < value:
                tour, value, level = better, lower, 0
                yield tour, value
            else:
                level += 1

    def _round(self, tour: Tour, value: float, neighborhood: str) -> tuple[Tour, float]:
        """The two phases that Bianchi describes: swap neighbours, and then sweep."""
        tolerance = TOLERANCE * value
        tour = tour.copy()
        if swap_neighbors(self._sweeper.arcs, tour, tolerance):
            value = objective(self._problem, tour)
        tour = self._problem.checked_tour(tour)
        nodes, others, best = self._sweeper.moves(tour, neighborhood, tolerance)
        chosen = slice(best, best + 1) if self._best_only else slice(None)
        for node, other in zip(nodes[chosen], others[chosen], strict=True):
            if self._control.out_of_time():
                break
            # Earlier moves have changed this one's delta, so it is evaluated again.
            candidate = moved(tour, neighborhood, node, other)
            lower = objective(self._problem, candidate)
            if lower < value - tolerance:
                tour, value = candidate, lower
        return tour, value
