"""The solver's entry point."""

import copy
import secrets
import threading
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.budget import SEED, Budget
from ptsp_solver._model.checked_control import CheckedControl
from ptsp_solver._model.control import Control
from ptsp_solver._model.huge_distances import FLOAT64_RATIO, shrink
from ptsp_solver._model.objectives import Kind
from ptsp_solver._model.outcome import Outcome, Progress
from ptsp_solver._model.problem import Problem
from ptsp_solver._registry import find_algorithm


def solve(
    problem: Problem,
    algorithm: str | Algorithm | Callable[..., Any] = "auto",
    parameters: Mapping[str, object] | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = 0,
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
        algorithm: A name from `algorithms()`, or your own `Algorithm`, or a function that is
            called as `function(problem, control, **parameters)` and returns a tour.
        parameters: The algorithm's own settings, typed or as text.
        time_limit: Seconds for construction and search. Compilation doesn't count.
        iterations: A budget that repeats: the same seed and threads give the same tour.
            With neither budget, the algorithm applies its own stopping rule.
        seed: For the random numbers. With None, one is drawn, which the outcome holds.
        threads: The most that the algorithm may use.
        start: A tour to improve on. The result keeps its direction where that costs nothing.
        stop: Setting this from another thread acts like Ctrl-C.
        on_progress: Called about ten times a second.
        on_compile: Called once if kernels have to be compiled, as that begins.
    """
    entry = entry_of(algorithm, problem.kind)
    resolved = entry.resolve(parameters or {})
    entry.check(problem, has_start=start is not None)
    package = entry.function.partition(".")[0] if isinstance(entry.function, str) else None
    is_ours = package in {"ptsp_solver", "ptsp_sql"}
    if is_ours and "construction" in resolved:
        find_algorithm(str(resolved["construction"]), problem.kind, constructs=True)
    searched = shrink(problem, FLOAT64_RATIO).problem if package == "ptsp_solver" else problem

    # Importing Numba takes a third of a second, which listing the registry shouldn't pay.
    from ptsp_solver._run import run

    # An outside algorithm gets a copy, so that no write to its arrays can change its value.
    given = searched if is_ours else copy.deepcopy(problem)
    # Its clock starts now, so whatever is no search comes before this.
    control = (Control if is_ours else CheckedControl)(
        searched,
        Budget(time_limit, iterations, threads),
        seed=secrets.randbits(31) if seed is None else int(SEED.parse(seed)),
        start=None if start is None else problem.checked_tour(start),
        stop=stop,
        on_progress=on_progress,
        constructions=partial(find_algorithm, kind=problem.kind, constructs=True),
        stated=problem,
    )
    return run(problem, given, entry, resolved, control, on_compile)


def entry_of(algorithm: str | Algorithm | Callable[..., Any], kind: Kind) -> Algorithm:
    if isinstance(algorithm, str):
        return find_algorithm(algorithm, kind)
    return algorithm if isinstance(algorithm, Algorithm) else Algorithm.of(algorithm, kind=kind)
