"""The default algorithm."""

import time
from functools import cache

import numpy as np

from ptsp_solver._auto.exact import MAX_NODES, optimal_tour
from ptsp_solver._auto.levels.candidates import Neighbourhood, find_neighbourhood
from ptsp_solver._auto.levels.chunks import OutOfTimeError
from ptsp_solver._auto.levels.coarsening import coarsen
from ptsp_solver._auto.levels.finest import finest_level, in_level, in_problem
from ptsp_solver._auto.moves.engine import advance, finish
from ptsp_solver._auto.population import plan
from ptsp_solver._auto.population.crew import Crew
from ptsp_solver._auto.population.evolution import Evolution
from ptsp_solver._auto.population.multilevel import first_tours, refined
from ptsp_solver._auto.population.threads import WorkerPool
from ptsp_solver._auto.population.tiles import search_tiles
from ptsp_solver._compiler.beside import compile_as_annotated, compiling_beside
from ptsp_solver._compiler.structs import Nodes
from ptsp_solver._compiler.turns import listen
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.budget import Budget
from ptsp_solver._model.control import Control
from ptsp_solver._model.distance_kernels import dense
from ptsp_solver._model.objective_kernels import expected_length, tour_length
from ptsp_solver._model.problem import Problem

_SECONDS_PER_NODE = 0.01
_MOST_SECONDS = 10.0
_PROBE = 256
_SLOW_START, _RARE = 150_000, 0.02
"""With more nodes the first real tour takes seconds, so a rough one is offered before it, unless
the mean p is so low that evaluating that would take as long."""
_PAUSE_PER_NODE, _PAUSE_PER_ARC = 800, 12
"""The work between two offers of a tour that is still being improved, for what an exact evaluation
reads. That is about fifty times what it takes."""


def run(problem: Problem, control: Control, *, exact: bool) -> Tour:
    """Enumerate a tiny instance, and search any other. docs/solver.md describes the search."""
    if problem.n <= (MAX_NODES if exact else 3):
        tour = optimal_tour(dense(problem.distances), problem.p)
        control.optimal = True
        return tour
    with control.clock.paused():
        _compile()
    control.default_budget(seconds=min(_MOST_SECONDS, round(_SECONDS_PER_NODE * problem.n, 2)))
    with Crew(control.threads) as crew:
        _Search(problem, control, crew).run()
    return control.best_tour


class _Search:
    """Its tours are in the level's numbers, and those of the control in the problem's."""

    def __init__(self, problem: Problem, control: Control, crew: Crew) -> None:
        self._problem, self._control = problem, control
        self._level, self._numbers = finest_level(problem)
        reach = self._level.reach(problem.distances.negligible)
        self._evaluation = _evaluation_seconds(problem, reach)
        self._pool = WorkerPool(control, crew, reserve=self._evaluation)
        self._pause, self._due = problem.n * (_PAUSE_PER_NODE + _PAUSE_PER_ARC * reach), 0

    def run(self) -> None:
        level, pool, control = self._level, self._pool, self._control
        rough = np.arange(level.n, dtype=np.int32)
        if is_shown := level.n > _SLOW_START and level.mean_p > _RARE:
            self._offer(rough)
        began = pool.spent()
        try:
            near = find_neighbourhood(level, pool.chunked)
        except OutOfTimeError:
            if not is_shown:
                self._offer(rough)
            return
        now = pool.spent()
        tours = first_tours(level, near, pool, plan.first_effort(level, now - began, 1 - now))
        work = [worker.work for worker in pool.workers]
        cost = max(pool.spent() - now, 1e-9) * max(1, sum(work) / max(*work, 1)) / len(tours)
        self._offer(tours[0])
        pool.limit_work()
        if control.start is not None and pool.spent() < 1:
            tours.append(refined(level, near, pool, in_level(self._numbers, control.start)))
            self._offer(tours[-1])
        if (left := 1 - pool.spent()) > 0:
            count = plan.tile_count(level, builds=control.threads * left / cost)
            if count == 1 or not self._search_tiles(near, cost, count):
                self._offer(Evolution(level, near, pool, self._show).run(tours, cost))
        pool.report()

    def _search_tiles(self, near: Neighbourhood, cost: float, count: int) -> bool:
        """Say whether that was possible. It isn't if the tour never leaves a tile for long."""
        pool, best = self._pool, in_level(self._numbers, self._control.best_tour)
        tour = None
        for tour in search_tiles(self._level, near, pool, best, cost, count):
            self._show(tour)
        if tour is not None:
            self._offer(tour)
        return tour is not None or pool.spent() == 1

    def _show(self, tour: Nodes) -> None:
        """Offer a tour, unless the last offer or the end is near."""
        latest = 1 - self._evaluation / (self._control.time_limit or np.inf)
        if self._pool.workers[0].work >= self._due and self._pool.spent() < latest:
            self._offer(tour)

    def _offer(self, tour: Nodes) -> None:
        self._control.offer(in_problem(self._problem, self._numbers, tour))
        self._due = self._pool.workers[0].work + self._pause


def _evaluation_seconds(problem: Problem, reach: int) -> float:
    """What an exact evaluation takes. At low probabilities that can be seconds."""
    part = np.arange(min(problem.n, _PROBE))
    absent = np.zeros(problem.n)
    began = time.thread_time()
    expected_length(problem.distances, absent, part, len(part))
    return (time.thread_time() - began) * problem.n * reach / len(part) ** 2


@cache
def _compile() -> None:
    """Compile or load every kernel of the search now, so that no later step has to stop for it."""
    with compiling_beside(advance, _rehearse):
        _rehearse()


def _rehearse() -> None:
    problem = Problem(np.random.default_rng(0).random((60, 2)))
    tour_length(problem.distances, np.arange(problem.n))
    compile_as_annotated(listen)
    compile_as_annotated(finish)
    level, _ = finest_level(Problem(matrix=1 - np.eye(8)))
    coarsen(level, find_neighbourhood(level), np.random.default_rng(0))
    _Search(problem, Control(problem, Budget(iterations=1)), Crew(1)).run()
