"""Local search with exact deltas: 2-p-opt, 1-shift, and VND over both (Weiler et al., 3)."""

from collections.abc import Iterator

from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.problem import Problem
from ptsp_solver._papers.shared.settings import TOLERANCE
from ptsp_solver._papers.weiler.deltas import swap_neighbors
from ptsp_solver._papers.weiler.sweeper import ONE_SHIFT, TWO_P_OPT, Sweeper, moved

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


class Descent:
    """Descends to a local optimum of one neighbourhood, or of both."""

    def __init__(self, problem: Problem, control: Control, strategy: str, search: str) -> None:
        self._problem, self._control = problem, control
        self._best_only = strategy == "best"
        self._neighborhoods = NEIGHBORHOODS[search]
        self._sweeper = Sweeper(problem, control)

    def optimum(self, tour: Tour) -> tuple[Tour, float]:
        """The tour at which the descent ends, and its expected length."""
        last = tour, self._problem.objective.value(self._problem, tour)
        for reached in self.rounds(tour):
            last = reached
        return last

    def rounds(self, tour: Tour) -> Iterator[tuple[Tour, float]]:
        """The tour and its expected length after each round that improves it."""
        value, level = self._problem.objective.value(self._problem, tour), 0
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
            value = self._problem.objective.value(self._problem, tour)
        tour = self._problem.checked_tour(tour)
        nodes, others, best = self._sweeper.moves(tour, neighborhood, tolerance)
        chosen = slice(best, best + 1) if self._best_only else slice(None)
        for node, other in zip(nodes[chosen], others[chosen], strict=True):
            if self._control.out_of_time():
                break
            # Earlier moves have changed this one's delta, so it is evaluated again.
            candidate = moved(tour, neighborhood, node, other)
            lower = self._problem.objective.value(self._problem, candidate)
            if lower < value - tolerance:
                tour, value = candidate, lower
        return tour, value
