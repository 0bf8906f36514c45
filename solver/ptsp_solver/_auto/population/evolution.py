"""The outer search, which spends a budget on epochs. Times here are shares of that budget.

An epoch builds members for a fixed part of its time, so its population is as large as the budget
affords. It breeds them until they agree, dropping the worst as its end comes near. The incumbent of
the earlier epochs joins late, so that it can't crowd out what is new.
"""

from collections.abc import Callable

import numpy as np

from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.population.members import Member, Population
from ptsp_solver._auto.population.threads import UNLIMITED, WorkerPool
from ptsp_solver._compiler.structs import Nodes

_FIRST_EPOCH = 0.03
"""A short first epoch, so that a good tour is there early."""
_BUILDING = 0.35
"""The part of an epoch that goes to building."""
_SHRINKING = 0.9
"""The last part of the breeding, over which the population dwindles."""
_FEWEST, _MOST = 4, 300
"""Members."""
_IDLE_GENERATIONS = 3
_ROUNDS_PER_EPOCH = 10
"""An epoch needs the time of at least this many rounds of first builds."""
_EFFORT = 800
"""Of the first builds, and of any for 800 nodes at p = 0.3. See `multilevel_tour`."""


class Evolution:
    """`offer` is called with each new incumbent."""

    def __init__(self, level: Level, pool: WorkerPool, offer: Callable[[Nodes], object]) -> None:
        self._level, self._pool, self._offer = level, pool, offer
        self._threads = len(pool.workers)
        self._population = Population(level, pool)
        self._incumbent = Member(np.inf, np.empty(0, np.int32))

    def run(self, start: Nodes | None) -> None:
        pool, population = self._pool, self._population
        began = pool.spent()
        population.build(self._threads, _EFFORT)
        self._update_incumbent()
        cost = max(pool.spent() - began, 1e-9)
        pool.limit_work()
        if start is not None:
            population.adopt(start)
            self._update_incumbent()
        # The rest is for the last polish, which takes longer the longer the windows are.
        end = 1 - min(0.25, cost * max(0.5, 0.05 / self._level.mean_p) + 0.002)
        if _ROUNDS_PER_EPOCH * cost < _FIRST_EPOCH:
            self._epoch(_FIRST_EPOCH, cost)
        while _ROUNDS_PER_EPOCH * cost < end - pool.spent():
            self._epoch(end, cost)
        population.add([self._incumbent])
        while pool.spent() < end:
            self._keep(2)
            population.breed()
            self._update_incumbent()
        population.polish(UNLIMITED)
        self._update_incumbent()

    def _epoch(self, end: float, cost: float) -> None:
        pool, population, begin = self._pool, self._population, self._pool.spent()
        building = _BUILDING * (end - begin)
        effort = self._effort(affordable=self._threads * building / cost)
        population.clear()
        earlier = self._incumbent
        while not population.members or (
            pool.spent() < begin + building and len(population.members) < _MOST
        ):
            # Larger rounds leave threads idle less often.
            rounds = 1 + len(population.members) // (8 * self._threads)
            population.build(rounds * self._threads, effort)
            self._update_incumbent()
        self._breed(end, earlier)
        population.polish()
        self._update_incumbent()

    def _effort(self, affordable: float) -> float:
        """The effort of a build. The coarse levels matter more with more nodes and lower p."""
        level = self._level
        wanted = _EFFORT * (level.n / 800) ** 0.5 * (0.3 / max(level.mean_p, 0.04)) ** 1.3
        return float(min(wanted, _EFFORT * max(1.0, affordable / 10)))

    def _breed(self, end: float, earlier: Member) -> None:
        pool, population = self._pool, self._population
        begin, built, idle = pool.spent(), len(population.members), 0
        waiting = [earlier]
        while (now := pool.spent()) < end and idle < _IDLE_GENERATIONS:
            left = (end - now) / (end - begin)
            self._keep(max(_FEWEST, int(built * min(1, left / _SHRINKING) ** 1.5)))
            if waiting and (idle or left < 0.15):
                population.add(waiting)
                waiting, idle = [], 0
            mean = population.mean
            population.breed()
            idle = idle + 1 if population.mean >= (1 - 2e-6) * mean else 0
            self._update_incumbent()

    def _keep(self, count: int) -> None:
        """Drop the worst members, leaving the same number for each thread."""
        del self._population.members[self._threads * -(-count // self._threads) :]

    def _update_incumbent(self) -> None:
        best = self._population.members[0]
        if best.value < self._incumbent.value:
            self._incumbent = best
            self._offer(best.tour)
