"""Filling the cache of compiled code before it is needed."""

from collections.abc import Callable

import numpy as np

import ptsp_solver
from ptsp_solver import Algorithm, Kind, Problem
from ptsp_sql._solving.algorithms import list_algorithms
from ptsp_sql._solving.arguments import solver_errors

_SIZES = (8, 40)
"""Algorithms enumerate the first, and search the second."""


@solver_errors()
def compile_kernels(
    *algorithms: str, on_algorithm: Callable[[Algorithm], None] | None = None
) -> None:
    """Compile now what later runs would stop to compile, as when building an image for workers.

    Args:
        algorithms: Names from `list_algorithms`. Without any, it takes every built-in one, with
            the evaluators, the bounds and carrying. A plug-in is run only if it is named.
        on_algorithm: Called with each as its turn comes.
    """
    chosen = [entry for name in algorithms for entry in list_algorithms(name)]
    for entry in chosen or ptsp_solver.algorithms(plugins=False):
        if on_algorithm:
            on_algorithm(entry)
        for n in _SIZES:
            if n <= (entry.max_nodes or n):
                for problem in _examples(entry.kind, n):
                    ptsp_solver.solve(problem, entry, iterations=200, time_limit=0.5)
    if not algorithms:
        problem = _examples(Kind.PTSP, _SIZES[0])[0]
        for evaluate in (ptsp_solver.enumerated_length, ptsp_solver.sampled_length):
            evaluate(problem, range(problem.n))
        ptsp_solver.lower_bound(problem)
        problem = _examples(Kind.PTSP, _SIZES[1])[0]
        ptsp_solver.carry(problem, range(problem.n - 2), max_moves=2, iterations=200)


def _examples(kind: Kind, n: int) -> list[Problem]:
    rng = np.random.default_rng(0)
    points = rng.random((n, 2))
    if kind is Kind.HPPIT:
        profits = rng.random((n, n))
        return [Problem(points, profits=profits), Problem(profits=profits)]
    return [Problem(points, p=0.5)]
