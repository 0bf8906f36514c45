"""The entry point of carrying."""

import secrets
import threading
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ptsp_solver._carry.moved import distinct_nodes
from ptsp_solver._errors import SolverError
from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.arrays import Ints
from ptsp_solver._model.budget import SEED, Budget
from ptsp_solver._model.control import Control
from ptsp_solver._model.huge_distances import FLOAT64_RATIO, shrink
from ptsp_solver._model.outcome import Outcome, Progress
from ptsp_solver._model.parameter import Parameter
from ptsp_solver._model.problem import Problem, require_ptsp

_MAX_MOVES = Parameter("max_moves", 0, "The most nodes that may change their place.", minimum=0)


def carry(
    problem: Problem,
    order: ArrayLike,
    *,
    max_moves: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = 0,
    stop: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_compile: Callable[[], None] | None = None,
) -> Outcome:
    """Find a short tour that keeps an order of some nodes, but for a few moves.

    The other nodes are newcomers, which go wherever they add the least expected length.
    `moved_nodes(order, outcome.tour, cyclic=problem.depot is None)` lists the moves.
    With no budget the search ends by itself, and repeats. Other arguments are those of `solve`.

    Args:
        problem: A PTSP.
        order: Distinct nodes, which keep their order and direction, counted from the depot, or
            as a ring if there is none. It may hold the depot and the end, and may be empty.
        max_moves: The most nodes of `order` that may change their place.
    """
    require_ptsp(problem, "carrying a tour")
    parameters = {"max_moves": _MAX_MOVES.parse(max_moves)}
    standing = _checked_order(problem, order)
    budget = Budget(time_limit, iterations)
    seed = secrets.randbits(31) if seed is None else int(SEED.parse(seed))
    searched = shrink(problem, FLOAT64_RATIO).problem

    # These import Numba, which importing the package shouldn't.
    from ptsp_solver._carry.search import search
    from ptsp_solver._run import run

    algorithm = Algorithm("carry", partial(search, order=standing), "", "This project")
    control = Control(
        searched, budget, seed=seed, stop=stop, on_progress=on_progress, stated=problem
    )
    return run(problem, searched, algorithm, parameters, control, on_compile)


def _checked_order(problem: Problem, order: ArrayLike) -> Ints:
    """The order from the depot on, with the depot and without the end."""
    nodes = distinct_nodes(order, "the order")
    if len(nodes) and nodes.max() >= problem.n:
        raise SolverError(f"the order must list nodes 0 to {problem.n - 1}, not {nodes.max()}")
    if problem.depot is None:
        return nodes
    if problem.depot in nodes:
        nodes = np.roll(nodes, -int(np.argmax(nodes == problem.depot)))
    ends = (nodes == problem.depot) | (nodes == problem.end)
    return np.append(problem.depot, nodes[~ends])
