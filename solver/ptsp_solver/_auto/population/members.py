"""A population of tours, and the threads' searchers that work on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.population.multilevel import multilevel_tour
from ptsp_solver._auto.population.plan import plan_for
from ptsp_solver._auto.population.searcher import Searcher
from ptsp_solver._auto.population.threads import Worker, WorkerPool
from ptsp_solver._compiler.structs import Nodes

_POLISH_DONORS = 20
"""The runners-up from which a polish takes details."""


class Member(NamedTuple):
    value: float
    tour: Nodes


class Population:
    """Members, best first."""

    def __init__(self, level: Level, near: Neighbourhood, pool: WorkerPool) -> None:
        self.members: list[Member] = []
        self._price = 0.0
        self._level, self._near, self._pool = level, near, pool
        self._searchers = [Searcher(level, self._near, w, mates=True) for w in pool.workers]

    @property
    def mean(self) -> float:
        return sum(member.value for member in self.members) / len(self.members)

    def clear(self) -> None:
        self.members = []
        for searcher in self._searchers:
            searcher.failures[:] = 0

    def add(self, members: list[Member]) -> None:
        self.members = sorted(self.members + members, key=lambda member: member.value)

    def build(self, count: int, effort: float) -> None:
        """Add members that are built from nothing."""

        def build(worker: Worker, _: int) -> Member:
            tour = multilevel_tour(self._level, self._near, self._pool.alone(worker), effort)
            searcher = self._searchers[worker.index]
            searcher.start(tour)
            return Member(searcher.value, tour)

        self.add(self._pool.map(build, range(count)))

    def adopt(self, tours: Sequence[Nodes]) -> None:
        """Add the local optima that tours lead to."""
        self.add(self._pool.map(self._descend, tours))

    def breed(self, price: float = 0.0) -> None:
        """Let each member take what it can use from the next in a random ring."""
        if price != self._price:
            # What failed at one price may pay at another.
            self._price = price
            for searcher in self._searchers:
                searcher.failures[:] = 0
        ring = [self.members[k] for k in self._pool.workers[0].rng.permutation(len(self.members))]
        shared, *others = (searcher.failures for searcher in self._searchers)
        known = shared.copy() if others else shared
        self.members = []
        self.add(self._pool.map(self._cross, [(ring[k - 1], ring[k]) for k in range(len(ring))]))
        for failures in others:
            np.copyto(shared, failures, where=failures != known)
        for failures in others:
            failures[:] = shared

    def polish(self, kicks: int = 0) -> None:
        """Search on from the best member with nearly exact deltas.

        `kicks` is work. Only with that would threads come to different tours, so then all polish.
        """

        def polish(worker: Worker, _: object) -> Member:
            searcher = self._searchers[worker.index]
            if worker.exhausted():
                return self.members[0]
            with searcher.precisely():
                searcher.start(self.members[0].tour)
                # A move queues only its nearest nodes, so one pass falls short.
                searcher.descend()
                searcher.descend()
                # Good members differ in details that the quick deltas can't tell apart.
                searcher.failures[:] = 0
                for donor in self.members[1 : 1 + _POLISH_DONORS]:
                    searcher.mate(donor.tour)
                searcher.anneal(kicks)
            return Member(searcher.value, searcher.tour)

        self.add(self._pool.map(polish, self._searchers if kicks else self._searchers[:1]))

    def _descend(self, worker: Worker, tour: Nodes) -> Member:
        searcher = self._searchers[worker.index]
        searcher.start(tour)
        searcher.descend()
        return Member(searcher.value, searcher.tour)

    def _cross(self, worker: Worker, pair: tuple[Member, Member]) -> Member:
        parent, donor = pair
        if worker.exhausted():
            return parent
        searcher = self._searchers[worker.index]
        searcher.start(parent.tour)
        searcher.mate(donor.tour, self._price)
        searcher.anneal(plan_for(self._level).mutation * self._level.free)
        return Member(searcher.value, searcher.tour)
