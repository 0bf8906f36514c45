"""How a problem is to be solved, and who watches."""

import threading
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ptsp_solver import Algorithm, Budget, Outcome, Problem, Progress, solve
from ptsp_sql._model.first_parameters import FIRST_PARAMETERS
from ptsp_sql._model.tour import Tour


class Monitor(NamedTuple):
    """The caller's ways to follow a search, and to end it. See `ptsp_solver.solve`."""

    stop: threading.Event | None = None
    on_progress: Callable[[Progress], None] | None = None
    on_compile: Callable[[], None] | None = None


UNWATCHED = Monitor()


class Method(NamedTuple):
    """An algorithm, ours or a user's."""

    algorithm: Algorithm
    code: str | None = None
    """The hash of a user's code. Ours has none: the product's version is in the provenance."""


class Configuration(NamedTuple):
    """An algorithm with every parameter's value, and its budget."""

    algorithm: Algorithm
    code: str | None
    parameters: Mapping[str, object]
    budget: Budget

    @classmethod
    def of(cls, method: Method, given: Mapping[str, object], budget: Budget) -> "Configuration":
        return cls(*method, method.algorithm.resolve(given), budget)

    @property
    def stored_parameters(self) -> dict[str, object]:
        if self.code is not None:
            return dict(self.parameters)
        first, defaults = FIRST_PARAMETERS.get(self.algorithm.name, ()), self.algorithm.resolve({})
        return {k: v for k, v in self.parameters.items() if k in first or v != defaults[k]}

    @property
    def identity(self) -> list[object]:
        """Part of a run's key. Resuming depends on it, so the recipe must never change."""
        parameters, budget = sorted(self.stored_parameters.items()), self.budget
        limits = budget.time_limit, budget.iterations, budget.threads
        return [self.algorithm.name, parameters, *limits, *filter(None, [self.code])]

    def run(
        self, problem: Problem, monitor: Monitor, seed: int = 0, start: Tour | None = None
    ) -> Outcome:
        limits, watching = vars(self.budget), monitor._asdict()
        return solve(
            problem, self.algorithm, self.parameters, seed=seed, start=start, **limits, **watching
        )
