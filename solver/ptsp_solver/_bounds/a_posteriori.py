"""The mean length when each day is planned anew."""

import time
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ptsp_solver._evaluation.estimate import Estimate, checked_sampling, estimate
from ptsp_solver._model.budget import SEED, Budget
from ptsp_solver._model.generators import random_stream
from ptsp_solver._model.outcome import Progress
from ptsp_solver._model.problem import Problem, require_ptsp, restricted
from ptsp_solver._solve import solve

ITERATIONS_A_NODE = 2


_DAYS_REMEMBERED = 1024


def a_posteriori_length(
    problem: Problem,
    samples: int = 400,
    *,
    seed: int = 0,
    confidence: float = 0.95,
    iterations: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Estimate:
    """The mean length if every day's tour were planned anew (Bianchi, 2.3.5).

    Its true value is below every expected length. This is an estimate of it, not a bound: days are
    sampled, and each is solved by `auto` with a budget of `iterations`, by default 2 for each of
    the day's nodes. The days are those that `sampled_length` draws from the same seed.
    `on_progress` gets the number of days so far, and their mean length.
    """
    from ptsp_solver._evaluation.days import draw_days

    require_ptsp(problem, "the a posteriori estimate")
    samples, confidence = checked_sampling(samples, confidence)
    iterations, seed = Budget(iterations=iterations).iterations, int(SEED.parse(seed))

    # With few uncertain nodes, the same days come again and again.
    @lru_cache(_DAYS_REMEMBERED)
    def planned(day: bytes) -> float:
        nodes = np.flatnonzero(np.frombuffer(day, np.bool_))
        if len(nodes) < 2:
            return 0.0
        budget = iterations or ITERATIONS_A_NODE * len(nodes)
        return short_tour_length(restricted(problem, nodes), budget, seed)

    rng, lengths = random_stream(seed, "days"), np.zeros(samples)
    began, total = time.perf_counter(), 0.0
    for days in range(1, samples + 1):
        lengths[days - 1] = length = planned(draw_days(problem.p, 1, rng).tobytes())
        total += length
        if on_progress is not None:
            on_progress(Progress(time.perf_counter() - began, days, total / days, days / samples))
    return estimate(lengths, confidence)


def short_tour_length(problem: Problem, iterations: int, seed: int) -> float:
    """The length of the tour that `auto` finds."""
    outcome = solve(problem, iterations=iterations, seed=seed)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return outcome.tour_length
