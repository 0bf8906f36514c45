"""Building a tour from coarse to fine (Walshaw, 2002)."""

import numpy as np

from ptsp_solver._auto.candidates import Neighbourhood
from ptsp_solver._auto.coarsening import coarsen
from ptsp_solver._auto.level import Level
from ptsp_solver._auto.searcher import Searcher
from ptsp_solver._auto.struct import Nodes
from ptsp_solver._auto.team import Worker
from ptsp_solver._auto.tuning import O


def outline(level: Level, near: Neighbourhood, worker: Worker, effort: float) -> Nodes:
    """A tour that visits the nodes in the order of a good tour through groups of them.

    `effort` is the work for kicks, for each group. Every call merges other groups.
    """
    if level.n <= O["top"]:
        return worker.rng.permutation(level.n).astype(np.int32)
    coarse = coarsen(level, near, worker.rng)
    tour = outline(coarse.level, coarse.near, worker, min(effort * O["growth"], O["maxeffort"]))
    if not worker.exhausted():
        searcher = Searcher(coarse.level, coarse.near, worker)
        searcher.start(tour)
        searcher.descend()
        searcher.anneal(int(effort * coarse.level.n), O["T"])
        tour = searcher.tour
    return coarse.expand(tour)
