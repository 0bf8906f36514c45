"""ACS, pACS and the random baseline (Bianchi, 2)."""

import math
from collections.abc import Callable

from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.problem import Problem
from ptsp_solver._papers.bianchi.colony import fresh_trails, reinforce, walk
from ptsp_solver._papers.bianchi.evaluator import Evaluator
from ptsp_solver._papers.weiler.descent import Descent
from ptsp_solver._papers.weiler.greedy import nearest_neighbor

ITERATIONS = 20_000
"""The paper's 0.01 · n² seconds allowed at least 15,000 to 17,000 on its machine."""
_ITERATIONS_WITH_LOCAL_SEARCH = 100


def acs(problem: Problem, control: Control, **colony: float) -> Tour:
    control.default_budget(iterations=ITERATIONS)
    return _search(problem, control, Evaluator(problem, "length"), None, **colony)


def pacs(
    problem: Problem, control: Control, *, objective: str, depth: int, samples: int, **colony: float
) -> Tour:
    control.default_budget(iterations=ITERATIONS)
    return _search(problem, control, Evaluator(problem, objective, depth, samples), None, **colony)


def pacs_local_search(
    problem: Problem, control: Control, *, local_search: str, strategy: str, **colony: float
) -> Tour:
    control.default_budget(iterations=_ITERATIONS_WITH_LOCAL_SEARCH)
    descent = Descent(problem, control, strategy, local_search)
    return _search(problem, control, Evaluator(problem, "exact"), descent.optimum, **colony)


def random_best(problem: Problem, control: Control) -> Tour:
    """The best of many random tours: by default, as many as pACS builds."""
    control.default_budget(iterations=10 * ITERATIONS)
    evaluator = Evaluator(problem, "exact")
    while not control.trace or not control.should_stop():
        tour = control.rng.permutation(problem.n)
        control.iterations += 1
        to_beat = control.best_objective if control.trace else math.inf
        control.offer(tour, evaluator.value(tour, to_beat))
    return control.best_tour


def _search(
    problem: Problem,
    control: Control,
    evaluator: Evaluator,
    improve: Callable[[Tour], tuple[Tour, float]] | None,
    *,
    ants: float,
    beta: float,
    q0: float,
    alpha: float,
    rho: float,
) -> Tour:
    """The best tour by the evaluator's values. The nearest-neighbour tour only sets τ₀."""
    reference = nearest_neighbor(problem, control)
    trails = fresh_trails(problem, control, beta)
    evaluator.renew(control.rng)
    reference_value = evaluator.value(reference)
    best = reference if control.start is None else control.start
    lowest = math.inf if control.start is None else evaluator.value(best)
    while trails is not None and not control.should_stop():
        tours = walk(trails, control, int(ants), q0, rho)
        if tours is None:
            break
        control.iterations += 1
        if evaluator.renew(control.rng) and lowest < math.inf:
            lowest, reference_value = evaluator.value(best), evaluator.value(reference)
        leader, value = None, math.inf if improve else lowest
        for tour in tours:
            if (own := evaluator.value(tour, value)) < value:
                leader, value = tour, own
            if control.out_of_time():
                break
        if improve and leader is not None:
            leader, value = improve(leader)
        if leader is not None and value < lowest:
            best, lowest = leader, value
            control.offer(best)
        # Δτ = 1 / lowest and τ₀ = 1 / (n · reference value).
        ratio = reference_value / lowest if min(reference_value, lowest) > 0 else 1.0
        reinforce(trails, best, alpha, problem.n * ratio)
    return best
