"""The initial solution generators RAN, NN1 and NN2, and the choice among them (Liu, 3.1)."""

import numpy as np
from numpy.typing import NDArray

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.distance_kernels import distance
from ptsp_solver._model.distances import Distances
from ptsp_solver._model.problem import Problem

NAMES = ("ran", "nn1", "nn2")
_NEAREST = 0.9
_OFF_CENTRE = 4


def generate(problem: Problem, name: str, rng: np.random.Generator) -> Tour:
    """A tour that starts at the depot, or at node 0 if there is none."""
    n, depot = problem.n, problem.depot or 0
    tour = np.roll(np.arange(n), -depot)
    if name == "ran" or n < 4:
        rng.shuffle(tour[1:])
        return tour
    outward = _distances_from(problem.distances, depot, tour)
    second = rng.random(n) >= _NEAREST
    if name == "nn1":
        # Grow inwards, from the depot's two nearest nodes.
        ends = 1 + rng.permutation(np.argsort(outward[1:], kind="stable")[:2])
        tour = np.concatenate([[depot, tour[ends[0]]], np.delete(tour, [0, *ends]), tour[ends[1:]]])
        fronts = np.arange(2, n - 1), np.arange(n - 2, 1, -1)
        places, sides = np.column_stack(fronts).ravel()[: n - 3], np.resize([-1, 1], n - 3)
    else:
        # Grow outwards, from the farthest node near the middle.
        centre = int(np.clip(n // 2 + rng.integers(-_OFF_CENTRE, _OFF_CENTRE + 1), 1, n - 1))
        farthest = 1 + int(outward[1:].argmax())
        tour[[centre, farthest]] = tour[[farthest, centre]]
        places = 1 + np.argsort(np.abs(np.arange(1, n) - centre), kind="stable")[1:]
        sides = np.sign(centre - places)
    _fill(problem.distances, tour, places, sides, second)
    return tour


class Generators:
    """Chooses the generator for each new solution: in turn, or by its record so far."""

    def __init__(self, choice: str) -> None:
        self._adaptive = choice == "adaptive"
        self._names = NAMES if self._adaptive else tuple(choice.split("+"))
        self._calls = 0
        self._credit = np.ones(len(NAMES))

    def choose(self, rng: np.random.Generator) -> str:
        self._calls += 1
        if self._adaptive and self._calls > len(NAMES):
            return NAMES[rng.choice(len(NAMES), p=self._credit / self._credit.sum())]
        return self._names[(self._calls - 1) % len(self._names)]

    def reward(self, ancestry: Floats) -> None:
        """Credit a new best tour to the generators that it descends from, by their shares."""
        self._credit += ancestry


@kernel
def _distances_from(d: Distances, a: int, nodes: Tour) -> Floats:
    lengths = np.empty(len(nodes))
    for i in range(len(nodes)):
        lengths[i] = distance(d, a, nodes[i])
    return lengths


@kernel
def _fill(d: Distances, tour: Tour, places: Tour, sides: Tour, second: NDArray[np.bool_]) -> None:
    """Give each place in turn the unplaced node nearest to its neighbour on one side. O(n²).

    Where `second` is set, it takes the second nearest. Distances count in the driving direction.
    """
    for k in range(len(places)):
        place = places[k]
        anchor = tour[place + sides[k]]
        nearest, runner_up, least, next_least = place, place, np.inf, np.inf
        for i in places[k:]:
            a, b = (anchor, tour[i]) if sides[k] < 0 else (tour[i], anchor)
            length = distance(d, a, b)
            if length < least:
                nearest, runner_up, least, next_least = i, nearest, length, least
            elif length < next_least:
                runner_up, next_least = i, length
        chosen = runner_up if second[k] else nearest
        tour[place], tour[chosen] = tour[chosen], tour[place]
