"""The outer search: populations of tours that are built, crossed and merged within a budget."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ptsp_solver._auto.candidates import find_neighbourhood
from ptsp_solver._auto.level import Level
from ptsp_solver._auto.multilevel import outline
from ptsp_solver._auto.searcher import Searcher
from ptsp_solver._auto.struct import Nodes
from ptsp_solver._auto.team import UNLIMITED, Team, Worker
from ptsp_solver._auto.tuning import O

LOG = []


class Member(NamedTuple):
    value: float
    tour: Nodes


def _ranked(members: list[Member]) -> list[Member]:
    return sorted(members, key=lambda member: member.value)


class Evolution:
    """Runs epochs until the budget is spent. Times are shares of the budget.

    An epoch builds members for a fixed part of its time, so the population is as large as the
    budget affords. It crosses them until they agree, dropping the worst as its end comes near.
    Its best member then meets the champion of the earlier epochs.
    """

    def __init__(self, level: Level, team: Team, offer: Callable[[Nodes], object]) -> None:
        self._level = level
        self._near = find_neighbourhood(level)
        self._team = team
        self._offer = offer
        self._searchers = [Searcher(level, self._near, w, mates=True) for w in team.workers]
        self._champion: Member | None = None
        self._offered = np.inf

    def run(self, start: Nodes | None) -> None:
        team = self._team
        before = team.spent()
        members = self._note(team.map(self._build, [None] * len(team.workers)))
        round_cost = team.spent() - before
        team.limit_work()
        if start is not None:
            members = self._note([*members, self._build(team.workers[0], start)])
        end = 1 - min(0.1, round_cost + 0.002)
        if round_cost < O["sprint"] / 10:
            # A short epoch first, so that a good tour is there early.
            self._epoch(members, O["sprint"])
            members = []
        while members or end - team.spent() > O["again"] * round_cost:
            self._epoch(members, end)
            members = []
        self._finish()

    def _epoch(self, members: list[Member], end: float) -> None:
        team, threads = self._team, len(self._team.workers)
        begin = 0.0 if members else team.spent()
        while not members or (
            team.spent() < begin + O["init"] * (end - begin) and len(members) < O["maxN"]
        ):
            count = threads * (1 + len(members) // (8 * threads))
            members = self._note(members + team.map(self._build, [None] * count))
        for searcher in self._searchers:
            searcher.failures[:] = 0

        built, idle = len(members), 0
        newcomer = [] if self._champion is None else [self._champion]
        while (now := team.spent()) < end and idle < O["stall"]:
            left = (end - now) / (end - begin)
            size = max(O["least"], built * min(1, left / O["shrink"]) ** O["power"])
            members = members[: threads * -(-int(size) // threads)]
            LOG.append((now, len(members), members[0].value, np.mean([m.value for m in members])))
            if newcomer and (idle > 0 or left < 0.1):
                members, newcomer, idle = [*members[: max(1, len(members) - 1)], *newcomer], [], 0
            total = sum(member.value for member in members)
            members = self._note(self._generation(members))
            idle = idle + 1 if sum(m.value for m in members) >= (1 - O["idle"]) * total else 0

        searcher = self._searchers[0]
        best = members[0]
        if not searcher.worker.exhausted():
            searcher.start(best.tour)
            with searcher.precisely():
                searcher.descend()
            best = Member(searcher.value, searcher.tour)
        self._champion = self._note([best, *members[:1], *([self._champion] if self._champion else [])])[0]

    def _generation(self, members: list[Member]) -> list[Member]:
        """Each member takes what it can use from the next in a random ring."""
        ring = [members[k] for k in self._team.workers[0].rng.permutation(len(members))]
        known = self._searchers[0].failures.copy()
        children = self._team.map(self._cross, [(ring[k - 1], ring[k]) for k in range(len(ring))])
        first, *others = self._searchers
        for searcher in others:
            np.copyto(first.failures, searcher.failures, where=searcher.failures != known)
        for searcher in others:
            searcher.failures[:] = first.failures
        return children

    def _build(self, worker: Worker, start: Nodes | None) -> Member:
        searcher = self._searchers[worker.index]
        searcher.start(outline(self._level, self._near, worker, O["ceffort"]) if start is None else start)
        searcher.descend()
        searcher.anneal(int(O["effort"] * self._level.n), O["T"])
        return Member(searcher.value, searcher.tour)

    def _cross(self, worker: Worker, pair: tuple[Member, Member]) -> Member:
        parent, donor = pair
        if worker.exhausted():
            return parent
        searcher = self._searchers[worker.index]
        searcher.start(parent.tour)
        searcher.mate(donor.tour)
        searcher.anneal(int(O["mut"] * self._level.n), 0.0)
        return Member(searcher.value, searcher.tour)

    def _finish(self) -> None:
        """Spend what is too little for an epoch on kicks."""
        searcher = self._searchers[0]
        if self._champion is not None and not searcher.worker.exhausted():
            searcher.start(self._champion.tour)
            with searcher.precisely():
                searcher.anneal(UNLIMITED, 0.0)
            self._note([Member(searcher.value, searcher.tour)])

    def _note(self, members: list[Member]) -> list[Member]:
        """Rank members, and offer the first if it is the best yet."""
        members = _ranked(members)
        if members[0].value < self._offered:
            self._offered = members[0].value
            self._offer(members[0].tour)
        return members
