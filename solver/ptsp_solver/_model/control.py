"""An algorithm's link to its run: the budget, the random numbers and the best tour so far."""

import threading
from collections.abc import Callable

import numpy as np

from ptsp_solver._errors import SolverError
from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.budget import Budget
from ptsp_solver._model.clock import Clock
from ptsp_solver._model.outcome import Improvement, Progress
from ptsp_solver._model.problem import Problem

_REPORT_SECONDS = 0.1
_ROUNDING = 1e-13
"""The share by which two evaluations of equally good tours may differ."""
_NO_LIMITS = Budget()


class Control:
    """`solve` makes one for each run, and passes it to the algorithm.

    Compiled code sees neither the clock nor Ctrl-C. So an algorithm runs its kernels in slices of
    some tens of milliseconds, and asks `should_stop` or `out_of_time` in between. The slicing
    must not change the result, or an iteration budget would not repeat.

    If `problem` stands in for a `stated` one with huge distances, the algorithm deals in its
    values, and the trace holds those of the stated problem.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget = _NO_LIMITS,
        *,
        seed: int = 0,
        start: Tour | None = None,
        stop: threading.Event | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        constructions: Callable[[str], Algorithm] | None = None,
        stated: Problem | None = None,
    ) -> None:
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.threads = budget.threads
        self.time_limit = budget.time_limit
        self.iteration_limit = budget.iterations
        self.start = start
        self.stop = stop or threading.Event()
        self.clock = Clock()
        self.iterations = 0
        """The algorithm counts these, in its own unit."""
        self.optimal = False
        """An exact algorithm sets this once its tour is proven."""
        self.trace: list[Improvement] = []
        self._problem, self._stated = problem, stated or problem
        self._best_objective = np.nan
        self._best: Tour | None = None
        self._evaluated: tuple[Tour, float] | None = None
        self._on_progress = on_progress
        self._constructions = constructions
        self._reported = -np.inf

    def default_budget(self, seconds: float | None = None, iterations: int | None = None) -> None:
        """Set the budget, unless the user gave one."""
        if self.time_limit is None and self.iteration_limit is None:
            self.time_limit, self.iteration_limit = seconds, iterations

    def should_stop(self) -> bool:
        """Whether the run is interrupted, or has spent its time or its iterations."""
        spent = self.iteration_limit is not None and self.iterations >= self.iteration_limit
        return self.out_of_time() or spent

    def out_of_time(self) -> bool:
        """Whether the run is interrupted or has spent its time: the test within an iteration."""
        now = self.clock.elapsed()
        if self._on_progress is not None and now - self._reported >= _REPORT_SECONDS:
            self._reported = now
            best = self.trace[-1].objective if self.trace else None
            self._on_progress(Progress(now, self.iterations, best, self.fraction()))
        return self.stop.is_set() or (self.time_limit is not None and now >= self.time_limit)

    def fraction(self) -> float | None:
        """The share of the budget that is spent, or None without a budget."""
        shares = []
        if self.time_limit is not None:
            shares.append(self.clock.elapsed() / self.time_limit)
        if self.iteration_limit is not None:
            shares.append(self.iterations / self.iteration_limit)
        return min(1.0, max(shares)) if shares else None

    def offer(self, tour: Tour, value: float | None = None) -> bool:
        """Keep a copy of a tour if it is the best so far, and say whether it is.

        `value` must be its exact objective, and saves computing that. An outside algorithm's tours
        are always checked and evaluated here.
        """
        if value is None:
            value = self.objective(tour)
        loss = self._problem.objective.loss
        if self.trace and loss(value) >= loss(self.best_objective):
            return False
        tour, stated = np.array(tour, dtype=np.int64), float(value)
        if self._stated is not self._problem:
            stated = self._stated.objective.value(self._stated, self._stated.checked_tour(tour))
            if self.trace and loss(stated - self.trace[-1].objective) > _ROUNDING * abs(stated):
                return False
            # The stated value can be too coarse to show the gain.
            while self.trace and loss(stated) >= loss(self.trace[-1].objective):
                self.trace.pop()
        self._best, self._best_objective = tour, float(value)
        self.trace.append(Improvement(self.clock.elapsed(), self.iterations, stated))
        return True

    def objective(self, tour: Tour) -> float:
        """The exact objective. Asking twice in a row for one tour costs nothing."""
        if self._evaluated is None or not np.array_equal(self._evaluated[0], tour):
            self._evaluated = tour.copy(), self._problem.objective.value(self._problem, tour)
        return self._evaluated[1]

    @property
    def best_tour(self) -> Tour:
        """The best tour that was offered. Don't write to it."""
        if self._best is None:
            raise SolverError("no tour was returned or offered")
        return self._best

    @property
    def best_objective(self) -> float:
        return self._best_objective

    def starting_tour(self, construction: str) -> Tour:
        """A tour for an improver to work on: the user's, or else that of a construction."""
        tour = self.construct(construction) if self.start is None else self.start
        tour = self._problem.checked_tour(tour)
        self.offer(tour)
        return tour

    def construct(self, construction: str) -> Tour:
        """The tour that the construction of that name builds, within this run's budget."""
        if self._constructions is None:
            raise SolverError("constructions are available only in a run that `solve` started")
        entry = self._constructions(construction)
        entry.check(self._problem)
        with self.clock.paused():
            build = entry._load()
        return build(self._problem, self, **entry.resolve({}))
