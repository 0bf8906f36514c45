"""An expected length by simulating days."""

import numpy as np
from numpy.typing import ArrayLike

from ptsp_solver._evaluation.estimate import Estimate, checked_sampling, estimate
from ptsp_solver._model.generators import random_stream
from ptsp_solver._model.problem import Problem, require_ptsp

_DRAWS_AT_ONCE = 1_000_000


def sampled_length(
    problem: Problem,
    tour: ArrayLike,
    samples: int = 10_000,
    *,
    seed: int = 0,
    confidence: float = 0.95,
) -> Estimate:
    """A tour's mean length over simulated days.

    A seed gives the same days for every tour, so two tours can be compared on them.
    """
    from ptsp_solver._evaluation.days import day_lengths, draw_days

    require_ptsp(problem, "simulation")
    samples, confidence = checked_sampling(samples, confidence)
    nodes, rng = problem.checked_tour(tour), random_stream(seed, "days")
    lengths, batch = np.empty(samples), max(1, _DRAWS_AT_ONCE // problem.n)
    for first in range(0, samples, batch):
        days = draw_days(problem.p, min(batch, samples - first), rng)
        lengths[first : first + batch] = day_lengths(problem.distances, nodes, days)
    return estimate(lengths, confidence)
