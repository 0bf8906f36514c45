"""The solver's entry point."""

import threading
from collections.abc import Callable, Mapping
from functools import partial

from numpy.typing import ArrayLike

from ptsp_solver._errors import SolverError
from ptsp_solver._model.budget import SEED, Budget
from ptsp_solver._model.control import Control
from ptsp_solver._model.huge_distances import FLOAT64_RATIO, shrink
from ptsp_solver._model.outcome import Outcome, Progress
from ptsp_solver._model.problem import Problem
from ptsp_solver._registry import find_algorithm


def solve(
    problem: Problem,
    algorithm: str = "auto",
    parameters: Mapping[str, object] | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    start: ArrayLike | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_compile: Callable[[], None] | None = None,
) -> Outcome:
    """Run an algorithm on a problem.

    Ctrl-C ends the run early: the outcome then holds the best tour so far, marked `interrupted`.

    Args:
        problem: What to solve.
        algorithm: A name from `algorithms()`.
        parameters: The algorithm's own settings, typed or as text.
        time_limit: Seconds for construction and search. Compilation doesn't count.
        iterations: A budget that repeats: the same seed and threads give the same tour.
            With neither budget, the algorithm applies its own stopping rule.
        seed: For the random numbers.
        threads: The most that the algorithm may use.
        start: A tour to improve on.
        stop: Setting this from another thread acts like Ctrl-C.
        on_progress: Called about ten times a second.
        on_compile: Called once if kernels have to be compiled, as that begins.
    """
    entry = find_algorithm(algorithm, problem.kind)
    resolved = entry.resolve(parameters or {})
    entry.check(problem)
    if "construction" in resolved:
        find_algorithm(str(resolved["construction"]), problem.kind, constructs=True)
    if start is not None and entry.constructs:
        raise SolverError(f"{entry.name} builds its own tour, so it takes no start")
    # An algorithm from outside gets the distances as they were stated.
    built_in = entry.function.startswith("ptsp_solver.")
    searched = shrink(problem, FLOAT64_RATIO).problem if built_in else problem
    control = Control(
        searched,
        Budget(time_limit, iterations, threads),
        seed=int(SEED.parse(seed)),
        start=None if start is None else problem.checked_tour(start),
        stop=stop,
        on_progress=on_progress,
        constructions=partial(find_algorithm, kind=problem.kind, constructs=True),
        stated=problem,
    )

    # Importing Numba takes a third of a second, which listing the registry shouldn't pay.
    from ptsp_solver._run import run

    return run(problem, searched, entry, resolved, control, on_compile)
