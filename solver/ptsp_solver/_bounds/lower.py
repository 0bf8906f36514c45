"""How far a tour can be from the optimum: Bianchi's two yardsticks."""

import time
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ptsp_solver._evaluation.estimate import Estimate, checked_sampling, estimate
from ptsp_solver._model.errors import SolverError
from ptsp_solver._model.generators import random_stream
from ptsp_solver._model.outcome import Progress
from ptsp_solver._model.parameter import Parameter
from ptsp_solver._model.problem import Problem, require_ptsp, restricted
from ptsp_solver._solve import check_budget, solve

MAX_HELD_KARP_NODES = 5_000
_TSP_LENGTH = Parameter("the optimal TSP length", 1.0, "", minimum=0)
_ROUNDING = 1e-12
_ITERATIONS_A_NODE = 2
_CHECKING_ITERATIONS = 5_000
_DAYS_REMEMBERED = 1024


def tsp_lower_bound(problem: Problem) -> float:
    """A length that no tour through all nodes is below: the Held–Karp bound, to 5,000 nodes."""
    from ptsp_solver._bounds.held_karp import held_karp
    from ptsp_solver._model.distance_kernels import dense

    require_ptsp(problem, "the lower bound")
    if problem.n > MAX_HELD_KARP_NODES:
        raise SolverError(
            f"the Held–Karp bound takes at most {MAX_HELD_KARP_NODES:,} nodes, not {problem.n:,}; "
            "give the optimal TSP length, or a lower bound on it"
        )
    return held_karp(dense(problem.distances), problem.symmetric) * (1 - _ROUNDING)


def lower_bound(problem: Problem, tsp_length: float | None = None) -> float:
    """A value that no expected length is below: p · L · (1 − (1 − p)ⁿ⁻¹) (Bianchi, 2.9).

    Args:
        problem: Its nodes must all have the same probability.
        tsp_length: L, the optimal TSP length under the problem's own metric, or a lower bound on
            it. A heuristic tour's length gives no bound. The default is `tsp_lower_bound`.
    """
    require_ptsp(problem, "the lower bound")
    n, p = problem.n, float(problem.p[0])
    if (problem.p != p).any():
        raise SolverError(
            "the lower bound needs the same probability at every node, a depot included; "
            "the a posteriori estimate takes any probabilities"
        )
    # The arcs that go `step` places ahead have this weight. The weights sum to the formula.
    steps = np.arange(1, n)
    weights = p * p * (1 - p) ** (steps - 1)
    if tsp_length is None:
        return float(weights.sum()) * tsp_lower_bound(problem)
    length = float(_TSP_LENGTH.parse(tsp_length))
    whole = np.gcd(steps, n) == 1
    if problem.symmetric or whole.all():
        return float(weights.sum()) * length
    # The arcs of a step that shares a factor with n form several cycles. With asymmetric distances
    # these can be so short that the formula exceeds the optimum. It holds for Held–Karp, because
    # the weighted arcs satisfy every subtour constraint.
    computed = lower_bound(problem) if n <= MAX_HELD_KARP_NODES else 0.0
    return max(float(weights[whole].sum()) * length, computed)


def refuse_heuristic_length(problem: Problem, tsp_length: float) -> None:
    """Refuse a supposed optimal TSP length that a short search beats. Passing proves nothing."""
    plain = restricted(problem, np.arange(problem.n))
    found = _short_tour_length(plain, min(_ITERATIONS_A_NODE * plain.n, _CHECKING_ITERATIONS), 0)
    if found < tsp_length * (1 - 1e-9):
        raise SolverError(
            f"{tsp_length:.10g} is not the optimal TSP length, nor below it: there is a tour of "
            f"{found:.10g} under the metric {problem.metric}"
        )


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
    check_budget(None, iterations, seed, 1)

    # With few uncertain nodes, the same days come again and again.
    @lru_cache(_DAYS_REMEMBERED)
    def planned(day: bytes) -> float:
        nodes = np.flatnonzero(np.frombuffer(day, np.bool_))
        if len(nodes) < 2:
            return 0.0
        budget = iterations or _ITERATIONS_A_NODE * len(nodes)
        return _short_tour_length(restricted(problem, nodes), budget, seed)

    rng, lengths = random_stream(seed, "days"), np.zeros(samples)
    began, total = time.perf_counter(), 0.0
    for days in range(1, samples + 1):
        lengths[days - 1] = length = planned(draw_days(problem.p, 1, rng).tobytes())
        total += length
        if on_progress is not None:
            on_progress(Progress(time.perf_counter() - began, days, total / days, days / samples))
    return estimate(lengths, confidence)


def _short_tour_length(problem: Problem, iterations: int, seed: int) -> float:
    outcome = solve(problem, iterations=iterations, seed=seed)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return outcome.tour_length
