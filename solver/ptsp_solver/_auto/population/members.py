"""A population of tours, and the threads' searchers that work on it."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.moves.crossover import new_failures
from ptsp_solver._auto.population.multilevel import multilevel_tour
from ptsp_solver._auto.population.searcher import Searcher
from ptsp_solver._auto.population.threads import Worker, WorkerPool
from ptsp_solver._compiler.structs import Nodes

_POLISH_DONORS = 20
"""The runners-up from which a polish takes details."""
_MOST_DONORS, _ENOUGH_WORK = 4, 30
"""A member mates again until it has had so much work a node, which repays laying it out."""


class Member(NamedTuple):
    value: float
    tour: Nodes


class Population:
    """Members, best first."""

    def __init__(self, level: Level, near: Neighbourhood, pool: WorkerPool) -> None:
        self.members: list[Member] = []
        self._price = 0.0
        self._level, self._near, self._pool = level, near, pool
        # Where the run has to repeat, threads learn of each other's failures between generations.
        self._failures = [new_failures() for _ in range(len(pool.workers) if pool.repeats else 1)]
        memories = zip(pool.workers, cycle(self._failures), strict=False)
        self._searchers = [Searcher(level, near, *pair) for pair in memories]

    @property
    def mean(self) -> float:
        return sum(member.value for member in self.members) / len(self.members)

    def clear(self) -> None:
        self.members = []
        self._forget()

    def keep(self, count: int) -> None:
        """Drop the worst members, leaving the same number for each thread."""
        del self.members[count + -count % len(self._searchers) :]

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

    def breed(self, price: float, mutation: int) -> None:
        """Let each member take what it can use from the next in a random ring. See `Plan`."""
        if price != self._price:
            # What failed at one price may pay at another.
            self._price = price
            self._forget()
        ring = [self.members[k] for k in self._pool.workers[0].rng.permutation(len(self.members))]
        shared, *others = self._failures
        known = shared.copy() if others else shared
        self.members = []
        size, twice = min(len(ring), 1 + _MOST_DONORS), ring + ring
        families = [twice[k : k + size] for k in range(len(ring))]
        self.add(self._pool.map(partial(self._cross, mutation), families))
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
                for donor in self.members[1 : 1 + _POLISH_DONORS]:
                    searcher.mate(donor.tour)
                searcher.anneal(kicks)
            return Member(searcher.value, searcher.tour)

        self._forget()
        self.add(self._pool.map(polish, self._searchers if kicks else self._searchers[:1]))

    def _forget(self) -> None:
        for failures in self._failures:
            failures[:] = 0

    def _descend(self, worker: Worker, tour: Nodes) -> Member:
        searcher = self._searchers[worker.index]
        searcher.start(tour)
        searcher.descend()
        return Member(searcher.value, searcher.tour)

    def _cross(self, mutation: int, worker: Worker, family: list[Member]) -> Member:
        (parent, *donors), enough = family, worker.work + _ENOUGH_WORK * self._level.n
        if worker.exhausted():
            return parent
        searcher = self._searchers[worker.index]
        searcher.start(parent.tour)
        for donor in donors:
            if worker.work < enough:
                searcher.mate(donor.tour, self._price)
        searcher.anneal(mutation * self._level.free)
        return Member(searcher.value, searcher.tour)
