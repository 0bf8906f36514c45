"""Searching a large tour one tile at a time, where a population of whole tours would starve.

A tile is a range of node numbers, which is a cell of the k-d tree that they are numbered by.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.levels.region import Region, Route
from ptsp_solver._auto.population.evolution import Evolution
from ptsp_solver._auto.population.threads import WorkerPool
from ptsp_solver._compiler.structs import Nodes

_TRIES = 12
"""The tiles that are looked at for each thread, to find some that can be searched at once."""


def search_tiles(
    level: Level, near: Neighbourhood, pool: WorkerPool, tour: Nodes, cost: float, count: int
) -> Iterator[Nodes]:
    """Share the rest of the budget among `count` tiles, and give the tour after each round.

    `cost` is the time that one thread takes to build a whole tour.
    """

    def search(share: float, part: WorkerPool, region: Region) -> Nodes:
        inner, inner_near, start = region.cut_out(near)
        return Evolution(inner, inner_near, part).run([start], cost * inner.free / level.n / share)

    route, threads, bounds = (
        Route(tour),
        len(pool.workers),
        np.arange(count + 1) * level.free // count,
    )
    waiting = [slice(bounds[k], bounds[k + 1]) for k in pool.workers[0].rng.permutation(count)]
    while waiting and (now := pool.spent()) < 1:
        regions: list[Region] = []
        left = len(waiting)
        for tile in waiting[: _TRIES * threads]:
            region = Region.around(level, route, tile)
            if region is None or all(region.beside(other) for other in regions):
                waiting.remove(tile)
                regions += [region] if region else []
            if len(regions) == threads:
                break
        if regions:
            share = (1 - now) * (left - len(waiting)) / left
            tours = pool.divide(partial(search, share), regions, share)
            for region, found in zip(regions, tours, strict=True):
                region.put_back(route, found)
            yield route.tour
