"""The default algorithm."""

import numpy as np

from ptsp_solver._arrays import Tour
from ptsp_solver._auto.exact import MAX_NODES, optimal_tour
from ptsp_solver._control import Control
from ptsp_solver._distance import dense
from ptsp_solver._problem import Problem


def run(problem: Problem, control: Control, *, exact: bool) -> Tour:
    if exact and problem.n <= MAX_NODES:
        control.optimal = True
        return optimal_tour(dense(problem.distances), problem.p)
    control.default_budget(seconds=1.0)
    control.offer(np.arange(problem.n) if control.start is None else control.start)
    while not control.should_stop():
        tour = control.best_tour.copy()
        i, j = np.sort(control.rng.integers(problem.n, size=2))
        tour[i:j] = tour[i:j][::-1].copy()
        control.offer(tour)
        control.iterations += 1
    return control.best_tour
