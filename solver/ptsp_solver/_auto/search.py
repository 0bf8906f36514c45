"""The default algorithm."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from ptsp_solver._auto.exact import MAX_NODES, optimal_tour
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.budget import Budget
from ptsp_solver._model.control import Control
from ptsp_solver._model.distance_kernels import dense
from ptsp_solver._model.objective_kernels import expected_length, tour_length
from ptsp_solver._model.problem import Problem

_SECONDS_PER_NODE = 0.01
_MOST_SECONDS = 10.0
_PROBE = 256


def run(problem: Problem, control: Control, *, exact: bool) -> Tour:
    """Enumerate a tiny instance, and search any other. docs/solver.md describes the search."""
    if problem.n <= (MAX_NODES if exact else 3):
        tour = optimal_tour(dense(problem.distances), problem.p)
        control.optimal = True
        return tour
    with control.clock.paused():
        _compile()
    control.default_budget(seconds=min(_MOST_SECONDS, round(_SECONDS_PER_NODE * problem.n, 2)))
    _search(problem, control)
    return control.best_tour


def _search(problem: Problem, control: Control) -> None:
    # Tiny instances shouldn't wait for SciPy.
    from ptsp_solver._auto.levels.level import finest_level
    from ptsp_solver._auto.population.evolution import Evolution
    from ptsp_solver._auto.population.threads import WorkerPool

    level = finest_level(problem)
    reserve = _evaluation_seconds(problem, level.reach(problem.distances.negligible))
    with ThreadPoolExecutor(control.threads) as executor:
        evolution = Evolution(
            level,
            WorkerPool(control, executor, reserve),
            lambda tour: control.offer(problem.checked_tour(tour)),
        )
        evolution.run(None if control.start is None else control.start.astype(np.int32))


def _evaluation_seconds(problem: Problem, reach: int) -> float:
    """What the last exact evaluation will take. At low probabilities that can be seconds."""
    part = np.arange(min(problem.n, _PROBE))
    began = time.thread_time()
    expected_length(problem.distances, np.zeros(problem.n), part, len(part))
    return (time.thread_time() - began) * problem.n * reach / len(part) ** 2


@cache
def _compile() -> None:
    """Compile or load every kernel now, so that no later step has to stop for it."""
    problem = Problem(matrix=np.random.default_rng(0).random((60, 60)))
    _search(problem, Control(problem, Budget(iterations=100)))
    tour_length(problem.distances, np.arange(problem.n))
    optimal_tour(dense(problem.distances), problem.p[:2])
