"""Random 1-shift and 2-opt moves, screened by the depth approximation (Liu, 3.2)."""

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.distances import Distances
from ptsp_solver._model.objective_kernels import expected_length
from ptsp_solver._model.problem import Problem
from ptsp_solver._papers.shared.moves import reverse, shift
from ptsp_solver._papers.shared.slices import slices


def local_search(problem: Problem, control: Control, tour: Tour, tries: int, depth: int) -> float:
    """Try some moves on a tour, in place, and return its expected length. The depot stays first."""
    n, d = problem.n, problem.distances
    value = expected_length(d, problem.p, tour, n)
    for first, end in slices(control, 0, tries if n > 2 else 0, n * min(n, 200)):
        draws = control.rng.random((end - first, 3))
        value = _try_moves(d, problem.p, tour, value, draws, min(depth, n))
    return value


@kernel
def _try_moves(
    d: Distances, p: Floats, tour: Tour, value: float, draws: Floats, depth: int
) -> float:
    """Three uniform draws give a move's kind and its two positions.

    A depth value is never above the exact one, so the screen rejects no improving move.
    """
    n = len(tour)
    for k in range(len(draws)):
        i, j = 1 + int(draws[k, 1] * (n - 1)), 1 + int(draws[k, 2] * (n - 2))
        j += j >= i
        shifts = draws[k, 0] < 0.5
        _move(tour, shifts, i, j)
        if expected_length(d, p, tour, depth) < value:
            exact = expected_length(d, p, tour, n)
            if exact < value:
                value = exact
                continue
        _move(tour, shifts, j, i)
    return value


@kernel
def _move(tour: Tour, shifts: bool, i: int, j: int) -> None:
    """Exchanging the two positions undoes either move."""
    if shifts:
        shift(tour, i, j)
    else:
        reverse(tour, i, j)
