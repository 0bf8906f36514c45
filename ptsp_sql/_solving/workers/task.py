"""One run, as a worker sees it. It needs no store and no file, and imports neither's libraries."""

import pickle
import queue
import traceback
from collections.abc import Callable, Generator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple, TypeAlias, TypeVar

import ptsp_sql._solving.sql_methods  # noqa: F401 (registers its algorithms)
from ptsp_solver import Control, Outcome, Problem, SolverError
from ptsp_sql._model.configuration import UNWATCHED, Configuration, Monitor
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.provenance import now, provenance
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.outside.functions import Portable
from ptsp_sql._solving.outside.overruns import Overrun, allowance, interrupting, overrun
from ptsp_sql._solving.outside.programs import Program

_FRAMES_KEPT = 5


class Task(NamedTuple):
    key: str
    configuration: Configuration
    seed: int
    problem: bytes
    """Pickled. Tasks on one setting share the object, so that it needs sending only once."""
    start: Tour | None = None


@dataclass(frozen=True)
class Attempt:
    """What became of a task: an outcome, or an error whose first line is the cause."""

    key: str
    outcome: Outcome | None = None
    error: str | None = None
    started_at: datetime = field(default_factory=now)
    provenance: Mapping[str, object] = field(default_factory=provenance)


Attempts: TypeAlias = Generator[list[Attempt], None, None]
"""What workers have finished since the last look. It yields several times a second, if only []."""

_T = TypeVar("_T")


def drained(news: "queue.SimpleQueue[_T]") -> list[_T]:
    """All that a queue holds, after a short wait if it is empty."""
    try:
        first = news.get(timeout=0.1)
    except queue.Empty:
        return []
    return [first, *(news.get() for _ in range(news.qsize()))]


def pack(problem: Problem) -> bytes:
    # Newer protocols can hand out read-only arrays, for which every kernel would compile anew.
    return pickle.dumps(problem, protocol=4)


def perform(
    task: Task, monitor: Monitor = UNWATCHED, on_start: Callable[[Control], None] | None = None
) -> Attempt:
    """Run a task. Whatever goes wrong is the attempt's error.

    `on_start` is called as a user's function begins. Without it, an overrun is ended from here.
    """
    started_at, chosen = now(), task.configuration
    limit = None if chosen.code is None else chosen.budget.time_limit
    try:
        if chosen.code is not None and not isinstance(chosen.algorithm.function, Program):
            chosen = _watched(chosen, on_start)
        outcome = chosen.run(pickle.loads(task.problem), monitor, task.seed, task.start)
        if outcome.seconds > allowance(limit):
            raise Overrun
    except Overrun:
        return Attempt(task.key, error=overrun(limit), started_at=started_at)
    except (Exception, SystemExit) as error:
        return Attempt(task.key, error=described(error), started_at=started_at)
    return Attempt(task.key, outcome, started_at=started_at)


def described(error: BaseException) -> str:
    """The cause, and then the last lines of a user's code that led to it."""
    is_refusal = isinstance(error, SolverError | PtspError)
    cause = str(error) if is_refusal else f"{type(error).__name__}: {error}"
    frames = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not frame.f_globals.get("__name__", "").startswith(("ptsp_sql.", "ptsp_solver."))
    ]
    places = traceback.StackSummary.extract(iter(frames[-_FRAMES_KEPT:])).format()
    return "\n".join([cause, *(place.rstrip() for place in places)])


def _watched(chosen: Configuration, on_start: Callable[[Control], None] | None) -> Configuration:
    function, limit = chosen.algorithm.function, chosen.budget.time_limit
    assert callable(function)

    def call(problem: Problem, control: Control, /, **parameters: object) -> Any:
        if isinstance(function, Portable):
            with control.clock.paused():
                function.load()
        if on_start is not None:
            on_start(control)

        def is_over() -> bool:
            return control.clock.elapsed() > allowance(limit)

        with interrupting(is_over) if on_start is None and limit else nullcontext():
            return function(problem, control, **parameters)

    return chosen._replace(algorithm=replace(chosen.algorithm, function=call))
