"""How a problem is to be solved, and who watches."""

import threading
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ptsp_solver import Budget, Kind, Outcome, Problem, Progress, solve
from ptsp_sql._model.tour import Tour


class Monitor(NamedTuple):
    """The caller's ways to follow a search, and to end it. See `ptsp_solver.solve`."""

    stop: threading.Event | None = None
    on_progress: Callable[[Progress], None] | None = None
    on_compile: Callable[[], None] | None = None


UNWATCHED = Monitor()


class Configuration(NamedTuple):
    """An algorithm with its parameters and its budget."""

    kind: Kind
    algorithm: str
    parameters: Mapping[str, object]
    budget: Budget

    @property
    def identity(self) -> list[object]:
        """Part of a run's key. Resuming depends on it, so the recipe must never change."""
        parameters, budget = sorted(self.parameters.items()), self.budget
        return [self.algorithm, parameters, budget.time_limit, budget.iterations, budget.threads]

    def run(
        self, problem: Problem, monitor: Monitor, seed: int = 0, start: Tour | None = None
    ) -> Outcome:
        limits, watching = vars(self.budget), monitor._asdict()
        return solve(
            problem, self.algorithm, self.parameters, seed=seed, start=start, **limits, **watching
        )
