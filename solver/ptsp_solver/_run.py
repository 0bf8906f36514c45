"""One run of an algorithm, from its first kernel to its outcome."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from ptsp_solver._compiler.events import watching_compilation
from ptsp_solver._errors import SolverError
from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.objective_kernels import tour_length
from ptsp_solver._model.outcome import Outcome
from ptsp_solver._model.parameter import Value
from ptsp_solver._model.problem import Problem

_ROUNDING = 1e-14
"""The share by which the values of one tour in its two directions may differ."""


def run(
    problem: Problem,
    searched: Problem,
    algorithm: Algorithm,
    parameters: dict[str, Value],
    control: Control,
    on_compile: Callable[[], None] | None,
) -> Outcome:
    """Run an algorithm on `searched`, which is `problem` or stands in for it."""
    announce = cache(on_compile or (lambda: None))
    # The outcome states what was asked for, whatever an algorithm writes to its control.
    seed, threads = control.seed, control.threads
    limits = control.time_limit, control.iteration_limit
    start = None if control.start is None else control.start.copy()
    with (
        watching_compilation(control.clock.pause, control.clock.resume, announce),
        _stopping_on_ctrl_c(control),
    ):
        with control.clock.paused():
            function = algorithm._load()
        if control.start is not None:
            control.offer(control.start)
        returned: Any = function(searched, control, **parameters)
        tour = problem.checked_tour(control.best_tour if returned is None else returned)
        seconds = control.clock.elapsed()
        if start is not None:
            tour = _in_direction_of(start, tour, problem)
        value = control.objective(tour)
        # The same tour from another first node can differ in the last digits.
        if not control.trace or abs(value - control.best_objective) > 1e-12 * abs(value):
            control.offer(tour, value)
            seconds = control.clock.elapsed()
        if searched is not problem:
            value = problem.objective.value(problem, tour)
        length = tour_length(problem.distances, tour)
    if limits == (None, None):
        limits = control.time_limit, control.iteration_limit
    if not all(0 <= n < 2**63 for n in (control.iterations, *(i.iteration for i in control.trace))):
        raise SolverError("control.iterations must stay a count, from 0 to 2^63 - 1")
    return Outcome(
        algorithm=algorithm.name,
        parameters=parameters,
        seed=seed,
        threads=threads,
        time_limit=limits[0],
        iteration_limit=limits[1],
        tour=tour,
        objective=value,
        tour_length=length,
        seconds=seconds,
        compile_seconds=control.clock.paused_seconds,
        iterations=int(control.iterations),
        interrupted=control.stop.is_set(),
        optimal=bool(control.optimal),
        trace=control.trace,
    )


def _in_direction_of(start: Tour, tour: Tour, problem: Problem) -> Tour:
    """The tour, turned round if it runs against the start and turning it costs nothing."""
    objective, n = problem.objective, problem.n
    if not objective.closed:
        return tour
    place = np.empty(n, np.int64)
    place[start] = np.arange(n)
    # A leg runs with the start if, along that, the way forward to its end is the shorter one.
    ahead = (place[np.roll(tour, -1)] - place[tour]) % n
    if (2 * ahead < n).sum() >= (2 * ahead > n).sum():
        return tour
    turned = problem.checked_tour(tour[::-1])
    if objective.stochastic and problem.symmetric:
        return turned
    forth, back = (objective.loss(objective.value(problem, way)) for way in (tour, turned))
    return turned if back <= forth + _ROUNDING * abs(forth) else tour


@contextmanager
def _stopping_on_ctrl_c(control: Control) -> Iterator[None]:
    """Turn Ctrl-C into a request to stop.

    It still raises when pressed twice, or while compiling with no new tour to save.
    """
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return

    def request_stop(*_: object) -> None:
        found = len(control.trace) > (control.start is not None)
        abandon = control.stop.is_set() or (not found and control.clock.is_paused)
        control.stop.set()
        if abandon:
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, request_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
