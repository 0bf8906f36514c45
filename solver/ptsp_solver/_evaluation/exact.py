"""A tour's exact values, for callers outside the solver. Numba loads on first use."""

from numpy.typing import ArrayLike

from ptsp_solver._model.parameter import Parameter
from ptsp_solver._model.problem import Problem, require_ptsp

_DEPTH = Parameter("the depth", 0, "", minimum=0)


def objective(problem: Problem, tour: ArrayLike) -> float:
    """The expected length of a tour, or for HPPIT its profit less its cost."""
    return problem.objective.value(problem, problem.checked_tour(tour))


def tour_length(problem: Problem, tour: ArrayLike) -> float:
    """The length of a tour on a day when every node is visited."""
    from ptsp_solver._model import objective_kernels

    return objective_kernels.tour_length(problem.distances, problem.checked_tour(tour))


def expected_length(problem: Problem, tour: ArrayLike, depth: int | None = None) -> float:
    """The expected length, counting only the arcs that skip at most `depth` nodes."""
    from ptsp_solver._model import objective_kernels

    require_ptsp(problem, "an expected length")
    limit = problem.n if depth is None else min(problem.n, int(_DEPTH.parse(depth)))
    nodes = problem.checked_tour(tour)
    # An end is no stop, so the arc that leads there skips nobody.
    nodes = nodes if problem.end is None else nodes[:-1]
    return objective_kernels.expected_length(problem.distances, problem.p, nodes, limit)
