"""Finding and making the improving moves of a neighbourhood."""

import numpy as np

from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.distance_kernels import dense
from ptsp_solver._model.problem import Problem
from ptsp_solver._papers.shared.moves import reverse, shift
from ptsp_solver._papers.shared.slices import slices
from ptsp_solver._papers.weiler.deltas import REVERSAL_PASSES, SHIFT_PASSES, Arcs, Tables

TWO_P_OPT, ONE_SHIFT = "2-p-opt", "1-shift"


class Sweeper:
    """The dense distances, and the two n × n tables that every sweep reuses."""

    def __init__(self, problem: Problem, control: Control) -> None:
        self._control = control
        matrix = dense(problem.distances)
        into = matrix if problem.symmetric else np.ascontiguousarray(matrix.T)
        self.arcs = Arcs(matrix, into, problem.p, problem.symmetric)
        self._tables = np.empty((2, problem.n**2))

    def deltas(self, tour: Tour, neighborhood: str) -> Floats | None:
        """The table of a neighbourhood's deltas, or None if time runs out first."""
        n = len(tour)
        deltas, scratch = (table[: n * n].reshape(n, n) for table in self._tables)
        tables = Tables(deltas, scratch, np.zeros((4, n)))
        for sweep in SHIFT_PASSES if neighborhood == ONE_SHIFT else REVERSAL_PASSES:
            end = 0
            for first, end in slices(self._control, 0, n, 2 * n):
                sweep(self.arcs, tour, tables, first, end)
            if end < n:
                return None
        return deltas

    def moves(self, tour: Tour, neighborhood: str, tolerance: float) -> tuple[Tour, Tour, int]:
        """Each position's best move, where it improves: two arrays of nodes, and the best's index.

        The first node moves behind the second, or the two are the ends of a section to reverse.
        """
        n, deltas = len(tour), self.deltas(tour, neighborhood)
        if deltas is None:
            return tour[:0], tour[:0], 0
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
