"""Building a tour from coarse to fine (Walshaw, 2002)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood
from ptsp_solver._auto.levels.chunks import OutOfTimeError
from ptsp_solver._auto.levels.coarsening import Coarsening, coarsen
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.levels.region import Region
from ptsp_solver._auto.population import plan
from ptsp_solver._auto.population.searcher import Searcher
from ptsp_solver._auto.population.threads import ALWAYS, Worker, WorkerPool
from ptsp_solver._compiler.structs import Nodes
from ptsp_solver._model.distances import MATRIX

_COARSEST = 50
"""A level this small starts from a random tour, which the search soon puts right."""
_TEMPERATURE = 0.15
"""Annealing starts here, in units of the mean leg: a kick that adds this much is kept with
probability 1 / e."""
_SETUP, _SETUP_PER_NODE = 100_000, 100
"""What making a level costs in Python, as work."""
_LONGEST_SEGMENT = 20_000
"""A longer tour is improved in segments, which fit the processor's cache."""
_ROUND_EFFORT, _MOST_ROUNDS = 2500, 12
"""Segments are cut anew after this much work a node, since no kick can reach across them."""
_SHORTEST_SEGMENT, _FEWEST_LEGS = 200, 40
"""Threads share a tour if each gets this many nodes, and this many present ones."""


def first_tours(
    level: Level, near: Neighbourhood, pool: WorkerPool, effort: float | None
) -> list[Nodes]:
    """One local optimum from all threads together, or one from each if they can't share it.

    Without an effort, it is that of the rough tour.
    """
    if effort is None:
        return [refined(level, near, pool, np.arange(level.n, dtype=np.int32))]
    return tours_from_all(level, near, pool, effort)


def tours_from_all(
    level: Level, near: Neighbourhood, pool: WorkerPool, effort: float, until: float | None = None
) -> list[Nodes]:
    """One `multilevel_tour` from all threads together, or one from each if they can't share it."""
    if _segments(level, len(pool.workers)) > 1:
        return [multilevel_tour(level, near, pool, effort, until)]
    return pool.map(
        lambda worker, _: multilevel_tour(level, near, pool.alone(worker), effort, until),
        pool.workers,
    )


def multilevel_tour(
    level: Level, near: Neighbourhood, pool: WorkerPool, effort: float, until: float | None = None
) -> Nodes:
    """A local optimum, from the tours of ever finer levels. Every call merges other groups.

    `effort` is the work of all kicks, for each of the level's nodes. With `until`, they go on
    to that share of the budget instead.
    """
    try:
        ladder = coarsened(level, near, pool, lambda coarse: coarse.free <= _COARSEST)
    except OutOfTimeError:
        return np.arange(level.n, dtype=np.int32)
    tour = _random_tour(ladder[-1].level, pool.workers[0].rng)
    return refined_down(ladder, pool, tour, effort * level.free, until)


def coarsened(
    level: Level, near: Neighbourhood, pool: WorkerPool, is_enough: Callable[[Level], bool]
) -> list[Coarsening]:
    """A level and ever coarser ones. The first has no members."""
    ladder = [Coarsening(level, near, np.empty((0, 2), np.int32))]
    while not is_enough(level):
        pool.workers[0].work += _SETUP + _SETUP_PER_NODE * level.n // len(pool.workers)
        ladder.append(coarsen(level, near, pool.workers[0].rng, pool.chunked))
        level, near, _ = ladder[-1]
    return ladder


def refined_down(
    ladder: list[Coarsening],
    pool: WorkerPool,
    tour: Nodes,
    work: float,
    until: float | None,
    temperature: float = _TEMPERATURE,
) -> Nodes:
    """A tour of the finest level, from one of the coarsest. It empties the ladder, to free memory.

    The kicks share the `work`, or else all that can be done `until` a share of the budget.
    """
    worker, weights = pool.workers[0], plan.kick_weights([step.level for step in ladder])
    while ladder:
        kicks = (work if until is None else pool.work_until(until)) * weights[-1] / sum(weights)
        step, _, work = ladder.pop(), weights.pop(), work - kicks
        if ladder and step.level.n <= ALWAYS and worker.exhausted():
            late = pool.alone(Worker(0, worker.rng, out_of_time=lambda: False))
            tour = refined(step.level, step.near, late, tour)
        else:
            tour = refined(step.level, step.near, pool, tour, kicks / step.level.free, temperature)
        tour = step.expand(tour) if ladder else tour
    return tour


def _random_tour(level: Level, rng: np.random.Generator) -> Nodes:
    units = np.arange(level.n)
    units[level.free :] = level.free + ((units[level.free :] - level.free) >> level.bypass_bits)
    rank = rng.permutation(level.free + level.bypasses)
    return np.argsort(rank[units], kind="stable").astype(np.int32)


def refined(
    level: Level,
    near: Neighbourhood,
    pool: WorkerPool,
    tour: Nodes,
    effort: float = 0,
    temperature: float = _TEMPERATURE,
) -> Nodes:
    """A tour after a descent, and annealed kicks for `effort` at each node.

    Threads take a segment each. Of a tour that can't be cut, each kicks a copy, and the best wins.
    """
    worker, count = pool.workers[0], _segments(level, len(pool.workers))
    rounds = 1 if count == 1 else int(np.clip(effort / _ROUND_EFFORT, 1, _MOST_ROUNDS))
    kickers = pool.workers if count == 1 and effort else [worker]

    def refine(
        worker: Worker, level: Level, near: Neighbourhood, tour: Nodes, turn: int = 0
    ) -> Searcher:
        searcher = Searcher(level, near, worker)
        searcher.start(tour)
        if turn == 0:
            searcher.descend()
        hottest, coldest = (temperature * (1 - k / rounds) for k in (turn, turn + 1))
        searcher.anneal(int(effort / rounds / len(kickers) * level.free), hottest, coldest)
        return searcher

    def refine_segment(tour: Nodes, turn: int, worker: Worker, k: int) -> Nodes:
        if worker.exhausted():
            return tour[bounds[k] : bounds[k + 1]]
        region = Region(level, tour, bounds[k : k + 1], np.diff(bounds[k : k + 2]), level.mean_p)
        return region.strand(refine(worker, *region.cut_out(near), turn).tour)

    if worker.exhausted():
        return tour
    if count == 1:
        found = pool.map(lambda kicker, _: refine(kicker, level, near, tour), kickers)
        return min(found, key=lambda searcher: searcher.value).tour
    bounds = np.arange(count + 1) * level.free // count
    for turn in range(rounds):
        # The cuts fall elsewhere each time, so that no place is neglected twice. But a bypass
        # must stay out of the segments.
        first, held = worker.rng.integers(level.n), tour >= level.free
        tour = np.roll(tour, -(np.argmax(np.roll(held, 1) & ~held) if level.bypasses else first))
        segments = pool.map(partial(refine_segment, tour, turn), range(count))
        tour = np.concatenate([*segments, tour[level.free :]])
    return tour


def _segments(level: Level, threads: int) -> int:
    if level.norm == MATRIX or level.bypasses > 1:
        return 1
    most = int(min(level.n / _SHORTEST_SEGMENT, level.n * level.mean_p / _FEWEST_LEGS))
    return max(1, min(most, threads * -(-level.n // (threads * _LONGEST_SEGMENT))))
