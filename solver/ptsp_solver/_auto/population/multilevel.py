"""Building a tour from coarse to fine (Walshaw, 2002)."""

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood
from ptsp_solver._auto.levels.chunks import OutOfTimeError
from ptsp_solver._auto.levels.coarsening import Coarsening, coarsen
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.levels.region import Region
from ptsp_solver._auto.population.searcher import Searcher
from ptsp_solver._auto.population.threads import ALWAYS, Worker, WorkerPool
from ptsp_solver._compiler.structs import Nodes
from ptsp_solver._model.distances import MATRIX

_COARSEST = 50
"""A level this small starts from a random tour, which the search soon puts right."""
_TEMPERATURE = 0.15
"""Annealing starts here, in units of the mean leg: a kick that adds this much is kept with
probability 1 / e."""
_GROWTH, _MOST_EFFORT = 1.3, 30_000
"""A node of a coarser level decides more, so it gets more effort."""
_SETUP, _SETUP_PER_NODE = 100_000, 100
"""What making a level costs in Python, as work."""
_LONGEST_SEGMENT = 20_000
"""A longer tour is improved in segments, which fit the processor's cache."""
_SHORTEST_SEGMENT, _FEWEST_LEGS = 400, 50
"""Threads share a tour if each gets this many nodes, and this many present ones."""


def first_tours(
    level: Level, near: Neighbourhood, pool: WorkerPool, effort: float | None
) -> list[Nodes]:
    """One local optimum from all threads together, or one from each if they can't share it.

    Without an effort, it is that of the rough tour.
    """

    def build(pool: WorkerPool) -> Nodes:
        if effort is None:
            return refined(level, near, pool, np.arange(level.n, dtype=np.int32))
        return refined(level, near, pool, multilevel_tour(level, near, pool, effort))

    if _segments(level, len(pool.workers)) > 1:
        return [build(pool)]
    return pool.map(lambda worker, _: build(pool.alone(worker)), pool.workers)


def multilevel_tour(level: Level, near: Neighbourhood, pool: WorkerPool, effort: float) -> Nodes:
    """A tour that visits the nodes in the order of a good tour through groups of them.

    `effort` is the work for kicks, for each group. Every call merges other groups.
    """
    worker = pool.workers[0]
    if level.free <= _COARSEST:
        units = np.arange(level.n)
        units[level.free :] = level.free + ((units[level.free :] - level.free) >> level.bypass_bits)
        rank = worker.rng.permutation(level.free + level.bypasses)
        return np.argsort(rank[units], kind="stable").astype(np.int32)
    try:
        coarse = coarser_level(level, near, pool)
    except OutOfTimeError:
        return np.arange(level.n, dtype=np.int32)
    tour = multilevel_tour(coarse.level, coarse.near, pool, min(effort * _GROWTH, _MOST_EFFORT))
    if coarse.level.n <= ALWAYS and worker.exhausted():
        pool, effort = pool.alone(Worker(0, worker.rng, out_of_time=lambda: False)), 0
    return coarse.expand(refined(coarse.level, coarse.near, pool, tour, effort))


def coarser_level(level: Level, near: Neighbourhood, pool: WorkerPool) -> Coarsening:
    pool.workers[0].work += _SETUP + _SETUP_PER_NODE * level.n // len(pool.workers)
    return coarsen(level, near, pool.workers[0].rng, pool.chunked)


def refined(
    level: Level, near: Neighbourhood, pool: WorkerPool, tour: Nodes, effort: float = 0
) -> Nodes:
    """A tour after a descent, and annealed kicks for `effort` at each node."""

    def refine(worker: Worker, level: Level, near: Neighbourhood, tour: Nodes) -> Nodes:
        searcher = Searcher(level, near, worker)
        searcher.start(tour)
        searcher.descend()
        searcher.anneal(int(effort * level.free), _TEMPERATURE)
        return searcher.tour

    def refine_segment(worker: Worker, k: int) -> Nodes:
        if worker.exhausted():
            return rolled[bounds[k] : bounds[k + 1]]
        region = Region(level, rolled, bounds[k : k + 1], np.diff(bounds[k : k + 2]), level.mean_p)
        return region.strand(refine(worker, *region.cut_out(near)))

    worker, count = pool.workers[0], _segments(level, len(pool.workers))
    if worker.exhausted():
        return tour
    if count == 1:
        return refine(worker, level, near, tour)
    # The cuts fall elsewhere on every level, so that no place is neglected twice. But a bypass
    # must stay out of the segments.
    held = tour >= level.free
    first = np.argmax(np.roll(held, 1) & ~held) if level.bypasses else worker.rng.integers(level.n)
    rolled, bounds = np.roll(tour, -first), np.arange(count + 1) * level.free // count
    return np.concatenate([*pool.map(refine_segment, range(count)), rolled[level.free :]])


def _segments(level: Level, threads: int) -> int:
    if level.norm == MATRIX or level.bypasses > 1:
        return 1
    most = int(min(level.n / _SHORTEST_SEGMENT, level.n * level.mean_p / _FEWEST_LEGS))
    return max(1, min(most, threads * -(-level.n // (threads * _LONGEST_SEGMENT))))
