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
_SHRINKING, _SHRINKING_POWER = 0.9, 1.5
"""The population dwindles over this last part of the breeding, as this power of the time left, so
that the last generations are quick and go to the best members."""
_INCUMBENT_JOINS = 0.15
"""The part of the breeding that is left when the incumbent joins, unless progress stalls before."""
_FEWEST, _MOST = 4, 300
"""Members."""
_IDLE_GENERATIONS, _LEAST_PROGRESS = 3, 2e-6
"""Breeding ends once this many generations in a row each lower the mean by less than this share,
which is near the rounding of float32 values."""
_ROUNDS_PER_EPOCH = 10
"""An epoch needs the time of at least this many rounds of first builds."""
_ROUND_GROWTH = 8
"""A round of builds adds about one member for this many. Threads wait for each other after every
round, so larger ones leave them idle less often, while small ones keep to the time."""

_EFFORT = 800
"""The work for kicks at each coarse node: in the first builds, and in the reference case below."""
_REFERENCE_NODES, _REFERENCE_P = 800, 0.3
_NODES_POWER, _P_POWER, _LEAST_P = 0.5, 1.3, 0.04
"""Coarse levels decide more of a tour with more nodes and at lower p, so the effort grows by these
powers of both. It stops growing at the least p. The values are tuned, and follow from no theory."""
_LEAST_BUILDS = 10
"""The effort is raised only as far as leaves time for this many builds."""

_POLISH_ROUNDS, _POLISH_P = 0.5, 0.05
"""The last polish gets the time of this many rounds of first builds, or of _POLISH_P / p if that
is more, since its windows grow as 1 / p."""
_LEAST_POLISH, _MOST_POLISH = 0.002, 0.25
"""Its least and its greatest share of the budget."""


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
        polish = cost * max(_POLISH_ROUNDS, _POLISH_P / self._level.mean_p)
        end = 1 - min(_MOST_POLISH, polish + _LEAST_POLISH)
        if _ROUNDS_PER_EPOCH * cost < _FIRST_EPOCH:
            self._epoch(_FIRST_EPOCH, cost)
        while _ROUNDS_PER_EPOCH * cost < end - pool.spent():
            self._epoch(end, cost)
        population.add([self._incumbent])
        # With too little time for another epoch, the best two breed on.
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
            rounds = 1 + len(population.members) // (_ROUND_GROWTH * self._threads)
            population.build(rounds * self._threads, effort)
            self._update_incumbent()
        self._breed(end, earlier)
        population.polish()
        self._update_incumbent()

    def _effort(self, affordable: float) -> float:
        """The effort of a build, given how many of the first builds there would be time for."""
        level = self._level
        wanted = _EFFORT * (level.n / _REFERENCE_NODES) ** _NODES_POWER
        wanted *= (_REFERENCE_P / max(level.mean_p, _LEAST_P)) ** _P_POWER
        return float(min(wanted, _EFFORT * max(1.0, affordable / _LEAST_BUILDS)))

    def _breed(self, end: float, earlier: Member) -> None:
        pool, population = self._pool, self._population
        begin, built, idle = pool.spent(), len(population.members), 0
        waiting = [earlier]
        while (now := pool.spent()) < end and idle < _IDLE_GENERATIONS:
            left = (end - now) / (end - begin)
            self._keep(max(_FEWEST, int(built * min(1, left / _SHRINKING) ** _SHRINKING_POWER)))
            if waiting and (idle or left < _INCUMBENT_JOINS):
                population.add(waiting)
                waiting, idle = [], 0
            mean = population.mean
            population.breed()
            idle = idle + 1 if population.mean >= (1 - _LEAST_PROGRESS) * mean else 0
            self._update_incumbent()

    def _keep(self, count: int) -> None:
        """Drop the worst members, leaving the same number for each thread."""
        del self._population.members[self._threads * -(-count // self._threads) :]

    def _update_incumbent(self) -> None:
        best = self._population.members[0]
        if best.value < self._incumbent.value:
            self._incumbent = best
            self._offer(best.tour)
