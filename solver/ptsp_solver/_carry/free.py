"""Taking from a free solve, where so much may change that local moves would fall short."""

import numpy as np

from ptsp_solver._auto.search import run
from ptsp_solver._carry.workspace import Result, Workspace
from ptsp_solver._model.arrays import Ints
from ptsp_solver._model.budget import Budget
from ptsp_solver._model.control import Control


def free_tour(space: Workspace, share: float) -> Ints:
    """The stops as `auto` orders them, with a share of the budget that is left."""
    problem, control = space.problem, space.control
    seconds = iterations = None
    if control.time_limit is not None:
        now = control.clock.elapsed()
        seconds = now + share * max(1e-3, control.time_limit - now)
    if control.iteration_limit is not None:
        iterations = max(1, int(share * (control.iteration_limit - control.iterations)))

    def report(_: object) -> None:
        control.out_of_time()

    inner = Control(
        problem,
        Budget(seconds, iterations),
        seed=control.seed,
        stop=control.stop,
        on_progress=report,
    )
    inner.clock = control.clock
    tour = problem.checked_tour(run(problem, inner, exact=False))
    control.iterations += inner.iterations
    return tour if problem.end is None else tour[:-1]


def with_runs_of(space: Workspace, free: Ints) -> Result:
    """The order, with each run of newcomers of a free tour beside a node that it follows there.

    Where the free tour goes against the order, the run is turned round.
    """
    free = np.roll(free, -int(np.argmax(free == space.order[0])))
    ranks, places = space.ring.rank[free], np.arange(len(free))
    run_of, ends = np.cumsum(ranks >= 0) - 1, np.append(ranks[ranks >= 0], len(space.order))
    first, last = ends[run_of], ends[run_of + 1]
    gaps = np.where(ranks >= 0, ranks, np.minimum(first, last))
    keys = np.where(last < first, -places, places), run_of, ranks < 0, gaps
    return space.evaluate(free[np.lexsort(keys)], in_order=True)
