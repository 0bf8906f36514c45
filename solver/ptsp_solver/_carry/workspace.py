"""What the steps of the search share: the kernels' state, and the best tour so far."""

import math
from typing import NamedTuple

import numpy as np

from ptsp_solver._carry.moved import moved_nodes
from ptsp_solver._carry.neighbours import layout_of
from ptsp_solver._carry.places import new_places
from ptsp_solver._carry.ring import MOVED, load, new_ring, tour_of
from ptsp_solver._carry.ruins import Trials
from ptsp_solver._carry.trials import run_trials
from ptsp_solver._model.arrays import Ints, Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.distances import NEGLIGIBLE, NO_NODE
from ptsp_solver._model.problem import Problem

ITERATION = 25_000
"""The work of an iteration, which takes about 0.1 ms."""
TOLERANCE = 1e-11
"""A smaller share of the expected length is no gain."""
_LEAST_GAIN, _FEW_STOPS = 0.003, 30
"""A move must save 0.3% / n of the expected length, where a short list counts as 30 stops."""
_SLICE = 200 * ITERATION
_BETWEEN_LOADS = 30


class Result(NamedTuple):
    stops: Ints
    """A tour without the end."""
    value: float
    moved: Ints


def whole_tour(problem: Problem, stops: Ints) -> Tour:
    return problem.checked_tour(stops if problem.end is None else np.append(stops, problem.end))


class Workspace:
    """`order` has at least one node, and starts with the depot if there is one.

    Its attributes and results number the nodes as its `Layout` does. `tour` translates them back.
    """

    def __init__(self, problem: Problem, control: Control, order: Ints, max_moves: int) -> None:
        self._given, self._given_order = problem, order
        problem, self._numbers, neighbours, rough = layout_of(problem)
        self._inverse = np.argsort(self._numbers)
        order = self._inverse[order]
        self.problem, self.control, self.order, self.max_moves = problem, control, order, max_moves
        self.stops = rough[rough != problem.end]
        """Along a rough tour, so that near nodes mostly follow each other."""
        self.newcomers = self.stops[~np.isin(self.stops, order)]
        self.mean_p = max(float(problem.p[self.stops].mean()), 1 / len(self.stops))
        self.least_gain = _LEAST_GAIN / max(len(self.stops), _FEW_STOPS)
        """The share of the expected length that is worth changing a driver's habit for."""
        self.ring, self.places = new_ring(problem.p, order), new_places(neighbours)
        self.trials = Trials(
            depot=NO_NODE if problem.depot is None else problem.depot,
            random=int(control.rng.integers(2**63)),
            taken=np.zeros(problem.n, np.int64),
            promise=np.zeros(problem.n),
        )
        self.best = Result(order, np.inf, order[:0])
        self.evaluate(self._with_newcomers(), in_order=True)

    def tour(self, stops: Ints) -> Tour:
        return whole_tour(self._given, self._numbers[stops])

    def evaluate(self, stops: Ints, *, in_order: bool = False) -> Result:
        """The exact value and moves of a tour. It becomes the best if it is allowed, and is
        shorter once each move has paid the least gain."""
        tour, moved = self.tour(stops), self.order[:0]
        if not in_order:
            is_ring = self.problem.depot is None
            moved = self._inverse[moved_nodes(self._given_order, tour, cyclic=is_ring)]
        result = Result(stops, self.control.objective(tour), moved)
        margin = self.least_gain * result.value * (len(moved) - len(self.best.moved))
        if len(moved) <= self.max_moves and result.value + margin < self.best.value:
            self.best = result
            self.control.offer(tour, result.value)
        return result

    def evaluate_ring(self) -> Result:
        return self.evaluate(tour_of(self.ring), in_order=not self.ring.counts[MOVED])

    def load(self, result: Result, cutoff: float) -> int:
        """Go on from a tour, ignoring arcs of less weight than `cutoff` unless they may be huge.

        Gives the `ring.work` from which evaluating and loading anew would be a small overhead.
        """
        d, before = self.problem.distances, self.ring.work
        self.ring.cutoff = cutoff * d.negligible / NEGLIGIBLE
        self.places.span = math.ceil(1 / self.mean_p)
        load(self.ring, d, result.stops, result.moved)
        self._count(before)
        return self.ring.work + _BETWEEN_LOADS * (self.ring.work - before + ITERATION)

    def run(self, seeds: Ints, work: int) -> None:
        """Make a trial around each seed, until time is up or `ring.work` reaches `work`."""
        ring, d = self.ring, self.problem.distances
        while len(seeds) and (before := ring.work) < work and not self.control.out_of_time():
            done = run_trials(ring, self.places, self.trials, d, seeds, min(work, before + _SLICE))
            seeds = seeds[done:]
            self._count(before)

    def _count(self, before: int) -> None:
        self.control.iterations += self.ring.work // ITERATION - before // ITERATION

    def _with_newcomers(self) -> Ints:
        """A first tour in O(n), by cheapest insertion in plain length."""
        ring, d, rough = self.ring, self.problem.distances, self.stops
        newcomers = self.control.rng.permutation(self.newcomers)
        # A newcomer's neighbours may all come later. So its links are set as if it had been taken
        # out of the rough tour, and lead to nodes nearby that are in the ring by then.
        ring.after[rough], ring.before[rough] = np.roll(rough, -1), np.roll(rough, 1)
        for v in newcomers[::-1].tolist():
            a, b = ring.before[v], ring.after[v]
            ring.after[a], ring.before[b] = b, a
        ring.p, self.places.span = np.ones(self.problem.n), 1
        load(ring, d, self.order, self.order[:0])
        run_trials(ring, self.places, self.trials, d, newcomers, np.iinfo(np.int64).max)
        ring.p = self.problem.p
        return tour_of(ring)
