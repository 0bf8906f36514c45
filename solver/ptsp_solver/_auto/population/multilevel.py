"""Building a tour from coarse to fine (Walshaw, 2002)."""

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood
from ptsp_solver._auto.levels.coarsening import coarsen
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.population.searcher import Searcher
from ptsp_solver._auto.population.threads import Worker
from ptsp_solver._compiler.structs import Nodes

_COARSEST = 50
"""A level this small starts from a random tour, which the search soon puts right."""
_ALWAYS = 2000
"""A level this small descends even past the deadline. That takes milliseconds, and without it a
run with no time would return its groups in random order."""
_TEMPERATURE = 0.15
"""Annealing starts here, in units of the mean leg: a kick that adds this much is kept with
probability 1 / e."""
_GROWTH, _MOST_EFFORT = 1.3, 30_000
"""A node of a coarser level decides more, so it gets more effort."""
_SETUP, _SETUP_PER_NODE = 100_000, 100
"""What making a level costs in Python, as work."""


def multilevel_tour(level: Level, near: Neighbourhood, worker: Worker, effort: float) -> Nodes:
    """A tour that visits the nodes in the order of a good tour through groups of them.

    `effort` is the work for kicks, for each group. Every call merges other groups.
    """
    if level.n <= _COARSEST:
        return worker.rng.permutation(level.n).astype(np.int32)
    coarse = coarsen(level, near, worker.rng)
    worker.work += _SETUP + _SETUP_PER_NODE * level.n
    tour = multilevel_tour(coarse.level, coarse.near, worker, min(effort * _GROWTH, _MOST_EFFORT))
    if coarse.level.n <= _ALWAYS and worker.exhausted():
        worker, effort = Worker(worker.index, worker.rng, out_of_time=lambda: False), 0
    if not worker.exhausted():
        searcher = Searcher(coarse.level, coarse.near, worker)
        searcher.start(tour)
        searcher.descend()
        searcher.anneal(int(effort * coarse.level.n), _TEMPERATURE)
        tour = searcher.tour
    return coarse.expand(tour)
