"""Lower bounds on the TSP length and on the expected length."""

import numpy as np

from ptsp_solver._bounds.a_posteriori import ITERATIONS_A_NODE, short_tour_length
from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Ints
from ptsp_solver._model.parameter import Parameter
from ptsp_solver._model.problem import Problem, require_ptsp, restricted

MAX_HELD_KARP_NODES = 5_000
_TSP_LENGTH = Parameter("the optimal TSP length", 1.0, "", minimum=0)
_ROUNDING = 1e-12
_CHECKING_ITERATIONS = 5_000


def tsp_lower_bound(problem: Problem) -> float:
    """A length that no tour through all nodes is below: the Held–Karp bound, to 5,000 nodes."""
    from ptsp_solver._bounds.held_karp import held_karp
    from ptsp_solver._model.distance_kernels import dense

    require_ptsp(problem, "the lower bound")
    if problem.n > MAX_HELD_KARP_NODES:
        raise SolverError(
            f"the Held–Karp bound takes at most {MAX_HELD_KARP_NODES:,} nodes, not {problem.n:,}; "
            "give the optimal TSP length, or a lower bound on it"
        )
    matrix = dense(problem.distances)
    if problem.end is not None:
        matrix = matrix[np.ix_(_stops(problem), _stops(problem))]
    return held_karp(matrix, problem.symmetric) * (1 - _ROUNDING)


def lower_bound(
    problem: Problem, tsp_length: float | None = None, *, verify: bool = False
) -> float:
    """A value that no expected length is below: p · L · (1 − (1 − p)ⁿ⁻¹) (Bianchi, 2.9).

    Args:
        problem: Its nodes must all have the same probability.
        tsp_length: L, the optimal TSP length under the problem's own metric, or a lower bound on
            it. A heuristic tour's length gives no bound. The default is `tsp_lower_bound`.
        verify: Refuse a `tsp_length` that a short search beats. Passing proves nothing.
    """
    require_ptsp(problem, "the lower bound")
    chances = problem.p[_stops(problem)]
    n, p = len(chances), float(chances[0])
    if (chances != p).any():
        raise SolverError(
            "the lower bound needs the same probability at every node, a depot included; "
            "the a posteriori estimate takes any probabilities"
        )
    # The arcs that go `step` places ahead have this weight. The weights sum to the formula.
    steps = np.arange(1, n)
    weights = p * p * (1 - p) ** (steps - 1)
    if tsp_length is None:
        return float(weights.sum()) * tsp_lower_bound(problem)
    length = float(_TSP_LENGTH.parse(tsp_length))
    if verify:
        _refuse_heuristic_length(problem, length)
    whole = np.gcd(steps, n) == 1
    if problem.symmetric or whole.all():
        return float(weights.sum()) * length
    # The arcs of a step that shares a factor with n form several cycles. With asymmetric distances
    # these can be so short that the formula exceeds the optimum. It holds for Held–Karp, because
    # the weighted arcs satisfy every subtour constraint.
    computed = lower_bound(problem) if problem.n <= MAX_HELD_KARP_NODES else 0.0
    return max(float(weights[whole].sum()) * length, computed)


def _stops(problem: Problem) -> Ints:
    """All nodes but an end, which the arc into the depot stands for."""
    return np.delete(np.arange(problem.n), [] if problem.end is None else [problem.end])


def _refuse_heuristic_length(problem: Problem, tsp_length: float) -> None:
    plain = restricted(problem, np.arange(problem.n))
    found = short_tour_length(plain, min(ITERATIONS_A_NODE * plain.n, _CHECKING_ITERATIONS), 0)
    if found < tsp_length * (1 - 1e-9):
        raise SolverError(
            f"{tsp_length:.10g} is not the optimal TSP length, nor below it: there is a tour of "
            f"{found:.10g} under the metric {problem.metric}"
        )
