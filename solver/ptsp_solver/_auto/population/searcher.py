"""The compiled search of one level, driven in slices from Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.moves.commits import start_from
from ptsp_solver._auto.moves.crossover import new_crossover, new_failures
from ptsp_solver._auto.moves.engine import DESCEND, KICK, MATE, advance, begin, finish
from ptsp_solver._auto.moves.state import new_search_state
from ptsp_solver._auto.moves.tour import VALUE_TAIL, new_working_tour
from ptsp_solver._auto.population.plan import plan_for
from ptsp_solver._auto.population.threads import UNLIMITED, Worker
from ptsp_solver._compiler.structs import Nodes

_SLICE = 1_000_000
"""The work between two looks at the clock: a few milliseconds."""
_CALL = 5_000
"""What a task costs in Python, as work. It is counted so that work stays in step with time."""
_DEPTH_SLACK = 2
"""Windows are refitted to huge entries once their depth is off by this factor."""
_MOST_CHANGE = 0.7
"""That of a `Mating`, in mean legs."""
_NO_CROSSOVER = new_crossover(0, new_failures())
_TRIES, _WINS, _REFERENCE_NODES = 0.025, 2, 800
"""A mating ends after _TRIES children a node, or after _WINS better ones at the reference size,
a count that grows with the square of the size. Smaller tours count as that size."""


class _Precision(NamedTuple):
    """See the fields of `WorkingTour` and `SearchState`."""

    tail: float
    filter_tail: float
    tolerance: float
    queue_weights: tuple[float, ...]


_QUICK = _Precision(0.003, 0.2, 0.004, (1, 0.99, 0.7, 0.6, 0.5, 0.2))
"""For the whole search. A move must gain a little more than the weight that its windows leave out,
so that few moves are made for a gain that is only truncation."""
_FINE = _Precision(1e-4, 0.05, 1e-4, (0.99, 0.9, 0.6, 0.6, 0.5, 0.3))
"""For polishing, where longer windows are affordable since there is only one tour."""


class Searcher:
    """One thread's tour of a level. Each method returns early once its worker is exhausted.

    To mate, it needs a memory of the children that didn't pay: its `failures`.
    """

    def __init__(
        self, level: Level, near: Neighbourhood, worker: Worker, failures: Nodes | None = None
    ) -> None:
        self.worker = worker
        self.working = new_working_tour(level)
        self.search = new_search_state(level, near, worker.rng)
        self._crossover = _NO_CROSSOVER if failures is None else new_crossover(level.n, failures)
        self._level, self._depth = level, 1.0
        self._set(_QUICK)

    @property
    def tour(self) -> Nodes:
        return self.working.node[: self.working.n].copy()

    @property
    def value(self) -> float:
        """The tour's expected length, to about five digits."""
        return self.working.value

    def start(self, tour: Nodes) -> None:
        start_from(self.working, tour)
        self._follow_huge_entries()

    def descend(self) -> None:
        """Look at every node, and go on until no move has queued any."""
        self._run(DESCEND)

    def anneal(self, work: int, hottest: float = 0.0, coldest: float = 0.0) -> None:
        """Kick for some work, cooling between temperatures that are relative to the mean leg."""
        if work > 0:
            self.search.cooling = (hottest - coldest) * self._leg / work
            self.search.coldest = coldest * self._leg
            self._run(KICK, work)

    def mate(self, donor: Nodes, price: float = 0.0) -> None:
        """Take over a few of the donor's decisions that shorten the tour.

        Taking all would soon make a population uniform. Larger tours differ in many more places.
        `price` is that of a `Plan`.
        """
        cycles, _, mating = self._crossover
        cycles.donor_tour = donor
        n = max(self.working.n, _REFERENCE_NODES)
        mating.tries_left, mating.wins_left = (
            int(_TRIES * n),
            int(_WINS * (n / _REFERENCE_NODES) ** 2),
        )
        mating.most_estimate = plan_for(self._level).most_estimate * self._leg
        mating.most_change, mating.price = _MOST_CHANGE * self._leg, price * self._leg
        self._run(MATE)

    @contextmanager
    def precisely(self) -> Iterator[None]:
        """Search with nearly exact deltas, and take the least differences from a donor too."""
        mating = self._crossover[2]
        self._set(_FINE)
        mating.thorough = True
        yield
        self._set(_QUICK)
        mating.thorough = False

    @property
    def _leg(self) -> float:
        level = self._level
        return max(0.0, self.value - level.bypass_length) * self.search.spacing / level.free

    def _set(self, precision: _Precision) -> None:
        working, search = self.working, self.search
        self._precision = precision
        working.tail = np.float32(precision.tail * self._depth)
        working.filter_tail = np.float32(precision.filter_tail)
        search.tolerance = np.float32(0 if working.certain else precision.tolerance)
        search.queue_weights = np.array(precision.queue_weights, np.float32)

    def _run(self, task: int, work: int = UNLIMITED) -> None:
        working, search, worker = self.working, self.search, self.worker
        begin(working, search, self._crossover, task)
        search.end, search.leg = working.work + work, self._leg
        done = False
        while not done and not worker.exhausted():
            until = min(_SLICE, worker.limit - worker.work)
            done = advance(working, search, self._crossover, until)
            worker.work += working.work
            search.end -= working.work
            working.work = 0
        worker.work += _CALL
        finish(working, search)
        self._follow_huge_entries()

    def _follow_huge_entries(self) -> None:
        """Fit the windows to the tour: the rarer its huge arcs, the farther they must be seen."""
        working, level = self.working, self._level
        if level.ordinary is None:
            return
        # A running total keeps the rounding error of a huge value that it once had.
        working.value = float(working.block_value.sum(dtype=np.float64))
        depth = level.depth(self._leg)
        if working.certain or 1 / _DEPTH_SLACK < depth / self._depth < _DEPTH_SLACK:
            return
        self._depth, working.longest_row = depth, 0
        working.value_tail = np.float32(VALUE_TAIL * depth)
        self._set(self._precision)
        start_from(working, self.tour)
        working.value = float(working.block_value.sum(dtype=np.float64))
