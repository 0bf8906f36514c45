"""The outer search, which spends a budget on epochs. Times here are shares of that budget.

An epoch builds members for a fixed part of its time, so its population is as large as the budget
affords. It breeds them until they agree, dropping the worst as its end comes near. The incumbent of
the earlier epochs joins late, so that it can't crowd out what is new.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood
from ptsp_solver._auto.levels.chunks import OutOfTimeError
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.population import plan
from ptsp_solver._auto.population.members import Member, Population
from ptsp_solver._auto.population.multilevel import coarsened, refined_down, tours_from_all
from ptsp_solver._auto.population.threads import UNLIMITED, WorkerPool
from ptsp_solver._compiler.structs import Nodes

_FIRST_EPOCH, _FIRST_BUILDS = 0.03, 10
"""A short first epoch, if it affords so many builds, so that a good tour is there early."""
_SHRINKING_POWER = 1.5
"""The population dwindles as this power of the time left, so that the last generations are quick
and go to the best members."""
_INCUMBENT_JOINS = 0.15
"""The part of the breeding that is left when the incumbent joins, unless progress stalls before."""
_FEWEST, _MOST = 4, 300
"""Members."""
_IDLE_GENERATIONS, _LEAST_PROGRESS = 3, 2e-6
"""Breeding ends once this many generations in a row each lower the mean by less than this share,
which is near the rounding of float32 values."""
_ROUND_GROWTH = 8
"""A round of builds adds about one member for this many. Threads wait for each other after every
round, so larger ones leave them idle less often, while small ones keep to the time."""

_COARSE_SHARE, _ONLY_SEARCH_SHARE = 0.7, 0.93
"""The part of an epoch that goes to searches of coarse levels, where those make the members. It is
larger if there is only one, which leaves little to breed."""
_BUILDS_PER_SEARCH, _MOST_SEARCHES = 20, 20
"""Each gets the time of at least so many builds."""
_COST_POWER = 0.7
"""A build on a level with a share s of the nodes takes s to this power of the time."""
_BREEDING_SHARE, _MENDING_TEMPERATURE = 0.8, 0.075
"""A search breeds for this part of its time. The rest goes to kicks on the finer levels, which are
cool enough to keep the shape, and mend what the merges hid."""


class Evolution:
    """`offer` is called with each new incumbent."""

    def __init__(
        self,
        level: Level,
        near: Neighbourhood,
        pool: WorkerPool,
        offer: Callable[[Nodes], object] = lambda _: None,
    ) -> None:
        self._level, self._near, self._pool, self._offer = level, near, pool, offer
        self._threads, self._plan = len(pool.workers), plan.plan_for(level)
        self._population = Population(level, near, pool)
        self._incumbent = Member(np.inf, np.empty(0, np.int32))

    def run(self, tours: Sequence[Nodes], cost: float) -> Nodes:
        """The best tour that is found. `cost` is the time that one thread takes for a build."""
        pool, population = self._pool, self._population
        if tours:
            population.adopt(tours)
        else:
            population.build(self._threads, self._plan.effort)
        self._update_incumbent()
        end = 1 - plan.polish_share(self._level, cost)
        if _FIRST_BUILDS * cost < _FIRST_EPOCH:
            self._epoch(_FIRST_EPOCH, cost)
        while (builds := (end - pool.spent()) / cost) > plan.LEAST_EPOCH:
            if self._threads * builds < plan.LONE_BUILDS:
                until = end - plan.LAST_DESCENT * cost / self._threads
                population.adopt(tours_from_all(self._level, self._near, pool, 0, until))
                break
            self._epoch(end, cost)
        self._update_incumbent()
        population.add([self._incumbent] * self._threads)
        # With too little time for another epoch, the best two breed on.
        while pool.spent() < end:
            self._keep(2)
            population.breed()
            self._update_incumbent()
        population.polish(UNLIMITED)
        self._update_incumbent()
        return self._incumbent.tour

    def _epoch(self, end: float, cost: float) -> None:
        earlier, span = self._incumbent, end - self._pool.spent()
        self._population.clear()
        if p := plan.coarse_p(self._level, self._threads * span / cost):
            self._search_coarse_levels(p, span, cost)
        else:
            self._build(self._plan.building * span, cost)
        self._breed(end, earlier)
        self._population.polish()
        self._update_incumbent()

    def _build(self, share: float, cost: float) -> None:
        pool, population, end = self._pool, self._population, self._pool.spent() + share
        effort = plan.effort(self._level, builds=self._threads * share / cost)
        while not population.members or (pool.spent() < end and len(population.members) < _MOST):
            rounds = 1 + len(population.members) // (_ROUND_GROWTH * self._threads)
            population.build(rounds * self._threads, effort)
            self._update_incumbent()

    def _search_coarse_levels(self, p: float, span: float, cost: float) -> None:
        """Make each member by a whole search of another coarse level."""
        pool, builds = self._pool, self._threads * _COARSE_SHARE * span / cost
        count = int(np.clip(builds / _BUILDS_PER_SEARCH, 1, _MOST_SEARCHES))
        end = pool.spent() + span * (_COARSE_SHARE if count > 1 else _ONLY_SEARCH_SHARE)
        at_once = min(count, self._threads)
        for left in range(count // at_once, 0, -1):
            each = max(end - pool.spent(), cost) / left
            search = partial(self._search_coarse_level, p)
            self._population.adopt(pool.divide(search, [cost / each] * at_once, each))
            self._update_incumbent()
            if pool.spent() >= end:
                break

    def _search_coarse_level(self, p: float, pool: WorkerPool, cost: float) -> Nodes:
        try:
            *ladder, top = coarsened(self._level, self._near, pool, lambda level: level.mean_p >= p)
        except OutOfTimeError:
            return self._incumbent.tour

        def search(part: WorkerPool, cost: float) -> Nodes:
            return Evolution(top.level, top.near, part).run([], cost)

        until = 1 - plan.LAST_DESCENT * cost / len(pool.workers)
        share = max(0.5, (until - pool.spent()) * _BREEDING_SHARE)
        cost *= (top.level.free / self._level.free) ** _COST_POWER / share
        (tour,) = pool.divide(search, [cost], share)
        return refined_down(ladder, pool, top.expand(tour), 0, until, _MENDING_TEMPERATURE)

    def _breed(self, end: float, earlier: Member) -> None:
        pool, population, waiting = self._pool, self._population, [earlier]
        if earlier.value > population.members[0].value:
            population.add([waiting.pop()])
        begin, built, idle = pool.spent(), len(population.members), 0
        while (now := pool.spent()) < end and idle < _IDLE_GENERATIONS:
            left = (end - now) / (end - begin)
            size = built * min(1, left / self._plan.shrinking) ** _SHRINKING_POWER
            self._keep(max(_FEWEST, int(size)))
            if waiting and (idle or left < _INCUMBENT_JOINS):
                population.add([waiting.pop()])
                idle = 0
            mean, price = population.mean, self._plan.price_at(left)
            population.breed(price)
            stalls = not price and population.mean >= (1 - _LEAST_PROGRESS) * mean
            idle = idle + 1 if stalls else 0
            self._update_incumbent()

    def _keep(self, count: int) -> None:
        """Drop the worst members, leaving the same number for each thread."""
        del self._population.members[self._threads * -(-count // self._threads) :]

    def _update_incumbent(self) -> None:
        best = self._population.members[0]
        if best.value < self._incumbent.value:
            self._incumbent = best
            self._offer(best.tour)
