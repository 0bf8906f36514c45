"""The objective by which tours are compared: exact, or an approximation (Bianchi, 4)."""

import math

import numpy as np

from ptsp_solver._evaluation.days import day_lengths, draw_days
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.objective_kernels import expected_length, tour_length
from ptsp_solver._model.problem import Problem

_UNSCREENED_WEIGHT = 3e-4


class Evaluator:
    """Values tours by `length`, `exact`, `depth` or `sample`."""

    def __init__(self, problem: Problem, objective: str, depth: int = 0, samples: int = 0) -> None:
        self._problem, self._objective, self._samples = problem, objective, samples
        self._depth = min(depth, problem.n) if objective == "depth" else problem.n
        self._days = np.ones((1, problem.n), np.bool_)
        # At about this depth, the arcs that are left out have next to no weight.
        p = float(np.clip(problem.p.mean(), 1e-9, 0.99))
        self._screen = int(math.log(_UNSCREENED_WEIGHT) / math.log1p(-p))

    def renew(self, rng: np.random.Generator) -> bool:
        """Draw new days if tours are judged on samples, and say whether values have changed."""
        if self._objective == "sample":
            self._days = draw_days(self._problem.p, self._samples, rng)
        return self._objective == "sample"

    def value(self, tour: Tour, to_beat: float = math.inf) -> float:
        """A tour's value. If that is `to_beat` or more, so is the result, but it may be too low."""
        d, p = self._problem.distances, self._problem.p
        if self._objective == "length":
            return tour_length(d, tour)
        if self._objective == "sample":
            return float(day_lengths(d, tour, self._days).mean())
        if 2 * self._screen < self._depth:
            at_least = expected_length(d, p, tour, self._screen)
            if at_least >= to_beat:
                return at_least
        return expected_length(d, p, tour, self._depth)
