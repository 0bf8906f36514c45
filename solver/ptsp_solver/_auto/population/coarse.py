"""Members that come from whole searches of coarse levels, where repairing a child costs far less.

Merged nodes misjudge close decisions. So a search also hands over some rivals of its best tour,
from before its population agreed, and the level itself decides between them.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood
from ptsp_solver._auto.levels.chunks import OutOfTimeError
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.population import plan
from ptsp_solver._auto.population.multilevel import coarsened, refined, refined_down
from ptsp_solver._auto.population.threads import Worker, WorkerPool
from ptsp_solver._compiler.structs import Nodes

_LEGS, _BUILDS_PER_SEARCH, _MOST_SEARCHES = 55, (4, 28), 20
"""A search needs the square of the tour's legs over _LEGS in builds, within these bounds. With few
legs it soon agrees, and another search, on other merges, is then the better use of the time."""
_COST_POWER = 0.7
"""A build on a level with a share s of the nodes takes s to this power of the time."""


class _Shares(NamedTuple):
    builds: float
    """Those that the epoch affords. Between the two cases below, the rest is interpolated."""
    searching: float
    """The part of the epoch that goes to the searches."""
    rivals: float
    """Of all searches together."""
    breeding: float
    """A search breeds for this part of its time. The rest goes to kicks on the finer levels."""
    temperature: float
    """Of those kicks. They keep the shape, and mend what the merges hid."""


_SCARCE, _AMPLE = _Shares(9, 0.93, 0, 0.62, 0.14), _Shares(24, 0.75, 6, 0.79, 0.1)

Search: TypeAlias = Callable[[Level, Neighbourhood, WorkerPool, float], list[Nodes]]
"""Gives a level's best tour and then its rivals. It is told the share that a build takes."""


def coarsely_bred(
    level: Level,
    near: Neighbourhood,
    pool: WorkerPool,
    search: Search,
    p: float,
    span: float,
    cost: float,
) -> Iterator[list[Nodes]]:
    """The tours of each round of searches, on levels with a mean probability of at least p.

    `span` is the epoch's share of the budget, and `cost` that of a build by one thread.
    """
    builds = len(pool.workers) * span / cost
    known = _SCARCE.builds, _AMPLE.builds
    shares = _Shares(
        *(np.interp(builds, known, pair) for pair in zip(_SCARCE, _AMPLE, strict=True))
    )
    end = pool.spent() + shares.searching * span
    needed = np.clip((level.free * level.mean_p / _LEGS) ** 2, *_BUILDS_PER_SEARCH)
    count = int(np.clip(builds / needed, 1, _MOST_SEARCHES))
    at_once = min(count, len(pool.workers))
    task = partial(
        _from_one_search, level, near, search, p, shares._replace(rivals=shares.rivals / count)
    )
    for left in range(count // at_once, 0, -1):
        each = max(end - pool.spent(), cost) / left
        yield [tour for tours in pool.divide(task, [cost / each] * at_once, each) for tour in tours]
        if pool.spent() >= end:
            break


def _from_one_search(
    level: Level,
    near: Neighbourhood,
    search: Search,
    p: float,
    shares: _Shares,
    pool: WorkerPool,
    cost: float,
) -> list[Nodes]:
    try:
        *ladder, top = coarsened(level, near, pool, lambda coarse: coarse.mean_p >= p)
    except OutOfTimeError:
        return []

    def expanded(worker: Worker, tour: Nodes) -> Nodes:
        tour = top.expand(tour)
        for step in ladder[:0:-1]:
            tour = step.expand(refined(step.level, step.near, pool.alone(worker), tour))
        return tour

    until = 1 - plan.LAST_DESCENT * cost / len(pool.workers)
    share = max(0.5, (until - pool.spent()) * shares.breeding)
    cost *= (top.level.free / level.free) ** _COST_POWER / share
    ((best, *others),) = pool.divide(partial(search, top.level, top.near), [cost], share)
    others = pool.map(expanded, others[: int(shares.rivals)])
    return [refined_down(ladder, pool, top.expand(best), 0, until, shares.temperature), *others]
