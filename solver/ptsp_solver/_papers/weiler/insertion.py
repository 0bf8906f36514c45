"""Probabilistic nearest and farthest insertion, in O(n³) (Weiler et al., 2.2)."""

from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.objective_kernels import expected_length
from ptsp_solver._model.problem import Problem
from ptsp_solver._papers.shared.moves import shift
from ptsp_solver._papers.shared.settings import TOLERANCE
from ptsp_solver._papers.weiler.deltas import swap_neighbors
from ptsp_solver._papers.weiler.greedy import chain
from ptsp_solver._papers.weiler.sorting import completed
from ptsp_solver._papers.weiler.sweeper import ONE_SHIFT, Sweeper, moved


def probabilistic_nearest_insertion(problem: Problem, control: Control) -> Tour:
    return _insert(problem, control, chain(problem, control))


def probabilistic_farthest_insertion(problem: Problem, control: Control) -> Tour:
    return _insert(problem, control, chain(problem, control, farthest=True))


def _insert(problem: Problem, control: Control, order: Tour) -> Tour:
    """Put each node first, and run one round of 1-shift on the whole partial tour."""
    sweeper = Sweeper(problem, control)
    for size in range(2, problem.n + 1):
        if control.out_of_time():
            return completed(problem, control, order, size - 1)
        tour = order[:size]
        shift(tour, size - 1, 0)
        tolerance = TOLERANCE * expected_length(problem.distances, problem.p, tour, size)
        swap_neighbors(sweeper.arcs, tour, tolerance)
        nodes, others, best = sweeper.moves(tour, ONE_SHIFT, tolerance)
        if len(nodes):
            tour[:] = moved(tour, ONE_SHIFT, nodes[best], others[best])
    return order
