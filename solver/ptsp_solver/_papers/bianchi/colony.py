"""Ant Colony System's trails, and how its ants build tours (Bianchi, 2.2)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats, Ints, Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.distance_kernels import dense
from ptsp_solver._model.problem import Problem
from ptsp_solver._papers.shared.slices import slices


class Trails(NamedTuple):
    """What the ants know about every arc."""

    pheromone: Floats
    """τ, in units of τ₀."""
    appeal: Floats
    """η^β, up to a factor for each row."""
    neighbors: NDArray[np.uint16]
    """Each row lists all nodes by falling appeal."""
    marked: NDArray[np.uint16]
    """Each row starts with the ends of the arcs that were ever reinforced. The others hold τ₀."""
    marks: Ints
    """How many those are."""
    symmetric: bool


def fresh_trails(problem: Problem, control: Control, beta: float) -> Trails | None:
    """Trails with τ₀ on every arc, or None if time runs out first."""
    n, matrix = problem.n, dense(problem.distances)
    appeal, neighbors = np.empty((n, n)), np.empty((n, n), np.uint16)
    end = 0
    for first, end in slices(control, 0, n, 10 * n):
        rows = matrix[first:end]
        # η = 1 / d has no value at d = 0, so such arcs count as half the shortest in their row.
        shortest = np.min(rows, axis=1, where=rows > 0, initial=rows.max() or 1.0, keepdims=True)
        appeal[first:end] = (shortest / np.maximum(rows, shortest / 2)) ** beta
        neighbors[first:end] = np.argsort(rows, axis=1, kind="stable")
    if end < n:
        return None
    marked, marks = np.empty_like(neighbors), np.zeros(n, np.int64)
    return Trails(np.ones((n, n)), appeal, neighbors, marked, marks, problem.symmetric)


def walk(trails: Trails, control: Control, ants: int, q0: float, rho: float) -> Ints | None:
    """A tour from each ant, or None if time runs out first. The ants take their steps in turn."""
    n = len(trails.marks)
    tours, unvisited = np.empty((ants, n), np.int64), np.ones((ants, n), np.bool_)
    tours[:, 0] = control.rng.integers(n, size=ants)
    unvisited[np.arange(ants), tours[:, 0]] = False
    end = 0
    for first, end in slices(control, 1, n + 1, int(ants * n * (1.05 - q0))):
        draws = control.rng.random((end - first, ants))
        _advance(trails, tours, unvisited, draws, first, q0, rho)
    return tours if end > n else None


@kernel(allocates=False)
def reinforce(trails: Trails, tour: Tour, alpha: float, deposit: float) -> None:
    """The global update (2.3)."""
    for i in range(len(tour)):
        _update(trails, tour[i - 1], tour[i], alpha, deposit)
        _mark(trails, tour[i - 1], tour[i])
        if trails.symmetric:
            _mark(trails, tour[i], tour[i - 1])


@kernel(allocates=False)
def _advance(
    trails: Trails,
    tours: Ints,
    unvisited: NDArray[np.bool_],
    draws: Floats,
    first: int,
    q0: float,
    rho: float,
) -> None:
    """Take a step for each row of uniform `draws`, with the local update (2.2). Step n closes."""
    n = tours.shape[1]
    for step in range(first, first + len(draws)):
        for ant in range(len(tours)):
            a, b, draw = tours[ant, step - 1], tours[ant, 0], draws[step - first, ant]
            if step < n:
                b = -1 if draw < q0 else sampled(trails, a, unvisited[ant], (draw - q0) / (1 - q0))
                b = strongest(trails, a, unvisited[ant]) if b < 0 else b
                tours[ant, step], unvisited[ant, b] = b, False
            _update(trails, a, b, rho, 1.0)


@kernel(inline=True, allocates=False)
def strongest(trails: Trails, a: int, unvisited: NDArray[np.bool_]) -> int:
    """The unvisited node of highest τ · η^β. The scan ends where no farther node can win."""
    chosen, highest = -1, -1.0
    pheromone, appeal = trails.pheromone[a], trails.appeal[a]
    for b in trails.marked[a, : trails.marks[a]]:
        weight = pheromone[b] * appeal[b] if unvisited[b] else -1.0
        chosen, highest = (int(b), weight) if weight > highest else (chosen, highest)
    for b in trails.neighbors[a]:
        if appeal[b] <= highest:
            break
        if unvisited[b] and pheromone[b] * appeal[b] > highest:
            chosen, highest = int(b), pheromone[b] * appeal[b]
    return chosen


@kernel(fastmath={"reassoc", "contract"}, allocates=False)
def sampled(trails: Trails, a: int, unvisited: NDArray[np.bool_], draw: float) -> int:
    """An unvisited node in proportion to τ · η^β (2.1), or −1 if all of these underflow."""
    pheromone, appeal, total = trails.pheromone[a], trails.appeal[a], 0.0
    for b in range(len(unvisited)):
        total += pheromone[b] * appeal[b] * unvisited[b]
    left = draw * total
    for b in trails.neighbors[a]:
        left -= pheromone[b] * appeal[b] * unvisited[b]
        if left < 0 and unvisited[b]:
            return int(b)
    return -1


@kernel(inline=True, allocates=False)
def _update(trails: Trails, a: int, b: int, rate: float, target: float) -> None:
    trails.pheromone[a, b] += rate * (target - trails.pheromone[a, b])
    if trails.symmetric:
        trails.pheromone[b, a] = trails.pheromone[a, b]


@kernel(inline=True, allocates=False)
def _mark(trails: Trails, a: int, b: int) -> None:
    for k in range(trails.marks[a]):
        if trails.marked[a, k] == b:
            return
    trails.marked[a, trails.marks[a]] = b
    trails.marks[a] += 1
