"""The outer search, which spends a budget on epochs. Times here are shares of that budget.

An epoch builds members for a fixed part of its time, so its population is as large as the budget
affords. It breeds them until they agree, dropping the worst as its end comes near. The champion of
the earlier epochs joins late, so that it can't crowd out what is new.
"""

from collections.abc import Callable

import numpy as np

from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.population.members import Member, Population
from ptsp_solver._auto.population.threads import UNLIMITED, Team
from ptsp_solver._compiler.structs import Nodes

_SPRINT = 0.03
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
"""Of the first builds, and of any for 800 nodes at p = 0.3. See `outline`."""


class Evolution:
    """`offer` is called with each new champion."""

    def __init__(self, level: Level, team: Team, offer: Callable[[Nodes], object]) -> None:
        self._level, self._team, self._offer = level, team, offer
        self._threads = len(team.workers)
        self._population = Population(level, team)
        self._champion = Member(np.inf, np.empty(0, np.int32))

    def run(self, start: Nodes | None) -> None:
        team, population = self._team, self._population
        began = team.spent()
        population.build(self._threads, _EFFORT)
        self._crown()
        cost = max(team.spent() - began, 1e-9)
        team.limit_work()
        if start is not None:
            population.adopt(start)
            self._crown()
        # The rest is for the last polish, which takes longer the longer the windows are.
        end = 1 - min(0.25, cost * max(0.5, 0.05 / self._level.mean_p) + 0.002)
        if _ROUNDS_PER_EPOCH * cost < _SPRINT:
            self._epoch(_SPRINT, cost)
        while _ROUNDS_PER_EPOCH * cost < end - team.spent():
            self._epoch(end, cost)
        population.add([self._champion])
        while team.spent() < end:
            self._keep(2)
            population.breed()
            self._crown()
        population.polish(UNLIMITED)
        self._crown()

    def _epoch(self, end: float, cost: float) -> None:
        team, population, begin = self._team, self._population, self._team.spent()
        building = _BUILDING * (end - begin)
        effort = self._effort(affordable=self._threads * building / cost)
        population.clear()
        earlier = self._champion
        while not population.members or (
            team.spent() < begin + building and len(population.members) < _MOST
        ):
            # Larger rounds leave threads idle less often.
            rounds = 1 + len(population.members) // (8 * self._threads)
            population.build(rounds * self._threads, effort)
            self._crown()
        self._breed(end, earlier)
        population.polish()
        self._crown()

    def _effort(self, affordable: float) -> float:
        """The effort of a build. The coarse levels matter more with more nodes and lower p."""
        level = self._level
        wanted = _EFFORT * (level.n / 800) ** 0.5 * (0.3 / max(level.mean_p, 0.04)) ** 1.3
        return float(min(wanted, _EFFORT * max(1.0, affordable / 10)))

    def _breed(self, end: float, earlier: Member) -> None:
        team, population = self._team, self._population
        begin, built, idle = team.spent(), len(population.members), 0
        waiting = [earlier]
        while (now := team.spent()) < end and idle < _IDLE_GENERATIONS:
            left = (end - now) / (end - begin)
            self._keep(max(_FEWEST, int(built * min(1, left / _SHRINKING) ** 1.5)))
            if waiting and (idle or left < 0.15):
                population.add(waiting)
                waiting, idle = [], 0
            mean = population.mean
            population.breed()
            idle = idle + 1 if population.mean >= (1 - 2e-6) * mean else 0
            self._crown()

    def _keep(self, count: int) -> None:
        """Drop the worst members, leaving the same number for each thread."""
        del self._population.members[self._threads * -(-count // self._threads) :]

    def _crown(self) -> None:
        best = self._population.members[0]
        if best.value < self._champion.value:
            self._champion = best
            self._offer(best.tour)
