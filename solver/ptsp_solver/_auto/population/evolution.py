"""The outer search, which spends a budget on epochs. Times here are shares of that budget.

An epoch builds members for a part of its time, so its population is as large as the budget
affords. It breeds them until they agree, dropping the worst as its end comes near. The incumbent of
the earlier epochs joins late, so that it can't crowd out what is new.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.population import plan
from ptsp_solver._auto.population.coarse import coarsely_bred
from ptsp_solver._auto.population.members import Member, Population
from ptsp_solver._auto.population.multilevel import tours_from_all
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
"""A generation is idle if it lowers the mean by less than this share, which is near the rounding of
float32 values. The next one then gets kicks too. So many in a row end the breeding."""
_WORTH_RESTARTING = 0.7
"""But only if this part of the epoch's time is left for another. A smaller one seldom wins."""
_ROUND_GROWTH = 8
"""A round of builds adds about one member for this many. Threads wait for each other after every
round, so larger ones leave them idle less often, while small ones keep to the time."""
_RIVALS_AT = 0.5
"""The part of the breeding that is left when the members are noted as rivals of the result."""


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
        self.rivals: list[Nodes] = []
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
            population.keep(2)
            population.breed(0, self._plan.mutation)
            self._update_incumbent()
        population.polish(UNLIMITED)
        self._update_incumbent()
        return self._incumbent.tour

    def _epoch(self, end: float, cost: float) -> None:
        earlier, span = self._incumbent, end - self._pool.spent()
        latest = end - span * _WORTH_RESTARTING / (1 + _WORTH_RESTARTING)
        self._population.clear()
        if p := plan.coarse_p(self._level, self._threads * span / cost):
            for tours in coarsely_bred(self._level, self._near, self._pool, _search, p, span, cost):
                self._population.adopt(tours or [earlier.tour])
                self._update_incumbent()
        else:
            self._build(span, cost)
        self._breed(end, latest, earlier)
        self._population.polish()
        self._update_incumbent()

    def _build(self, span: float, cost: float) -> None:
        """Build as many members as can then be bred. A first generation shows what that costs."""
        pool, begin, work = self._pool, self._pool.spent(), self._pool.work
        effort = plan.effort(self._level, builds=self._threads * span / cost)
        self._build_until(begin + plan.LEAST_BUILDING * span, effort)
        built = pool.work
        self._population.breed(self._plan.price, 0)
        generation = (pool.work - built) / max(1, built - work)
        self._build_until(begin + self._plan.building(generation) * span, effort)

    def _build_until(self, end: float, effort: float) -> None:
        pool, population = self._pool, self._population
        while not population.members or (pool.spent() < end and len(population.members) < _MOST):
            rounds = 1 + len(population.members) // (_ROUND_GROWTH * self._threads)
            population.build(rounds * self._threads, effort)
            self._update_incumbent()

    def _breed(self, end: float, latest: float, earlier: Member) -> None:
        """Breed up to `end`. It may stop at a standstill that comes before `latest`."""
        pool, population, waiting = self._pool, self._population, [earlier]
        if earlier.value > population.members[0].value:
            population.add([waiting.pop()])
        begin, built, idle = pool.spent(), len(population.members), 0
        while (now := pool.spent()) < end and (idle < _IDLE_GENERATIONS or now > latest):
            left = (end - now) / (end - begin)
            size = built * min(1, left / self._plan.shrinking) ** _SHRINKING_POWER
            population.keep(max(_FEWEST, int(size)))
            if waiting and (idle or left < _INCUMBENT_JOINS):
                population.add([waiting.pop()])
                idle = 0
            if left > _RIVALS_AT and not idle:
                self.rivals = [member.tour for member in population.members]
            mean, price = population.mean, self._plan.price_at(left)
            population.breed(price, self._plan.mutation if idle else 0)
            stalls = not price and population.mean >= (1 - _LEAST_PROGRESS) * mean
            idle = idle + 1 if stalls else 0
            self._update_incumbent()

    def _update_incumbent(self) -> None:
        best = self._population.members[0]
        if best.value < self._incumbent.value:
            self._incumbent = best
            self._offer(best.tour)


def _search(level: Level, near: Neighbourhood, pool: WorkerPool, cost: float) -> list[Nodes]:
    evolution = Evolution(level, near, pool)
    return [evolution.run([], cost), *evolution.rivals]
