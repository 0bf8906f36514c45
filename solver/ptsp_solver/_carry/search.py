"""Inserting the newcomers, and then making the best single moves."""

import numpy as np

from ptsp_solver._carry.moved import moved_nodes
from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats, Ints, Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.distance_kernels import distance
from ptsp_solver._model.distances import Distances
from ptsp_solver._model.problem import Problem


def search(problem: Problem, control: Control, *, order: Ints, max_moves: int) -> Tour:
    def placed(tour: Ints, node: int) -> Ints:
        rest = tour[tour != node]
        gap = _best_gap(problem.distances, problem.p, rest, node) if len(rest) else 0
        return np.insert(rest, gap, node)

    tour, newcomers = order, np.setdiff1d(np.arange(problem.n), order)
    for node in [*newcomers, *newcomers]:
        tour = placed(tour, node)
    control.offer(problem.checked_tour(tour))
    for node in order[1:] if max_moves else ():
        if control.out_of_time():
            break
        tour = problem.checked_tour(placed(control.best_tour, node))
        gains = control.objective(tour) < control.best_objective * (1 - 1e-10)
        if gains and len(moved_nodes(order, tour, cyclic=problem.depot is None)) <= max_moves:
            control.offer(tour)
    return control.best_tour


@kernel
def _best_gap(d: Distances, p: Floats, tour: Ints, v: int) -> int:
    n = len(tour)
    costs = np.zeros(n)
    for i in range(n):
        a, left = tour[i], 1.0
        for r in range(1, n + 1):
            b = tour[(i + r) % n]
            costs[(i + r - 1) % n] += p[a] * left * distance(d, a, v)
            arc = p[a] * left * p[b] * distance(d, a, b)
            for gap in range(i, i + r):
                costs[gap % n] -= arc
            left *= 1 - p[b]
            if left < 1e-9:
                break
        left = 1.0
        for r in range(1, n + 1):
            costs[(i - r) % n] += p[a] * left * distance(d, v, a)
            left *= 1 - p[tour[(i - r) % n]]
            if left < 1e-9:
                break
    return int(np.argmin(costs)) + 1
