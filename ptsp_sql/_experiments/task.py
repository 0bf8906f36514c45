"""One run, as a worker sees it. It needs no store and no file, and imports neither's libraries."""

import pickle
import queue
from collections.abc import Generator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple, TypeAlias, TypeVar

import ptsp_sql._solving.sql_methods  # noqa: F401 (registers its algorithms)
from ptsp_solver import Outcome, Problem, SolverError
from ptsp_sql._model.configuration import UNWATCHED, Configuration, Monitor
from ptsp_sql._model.provenance import now, provenance


class Task(NamedTuple):
    key: str
    configuration: Configuration
    seed: int
    problem: bytes
    """Pickled. Tasks on one setting share the object, so that it needs sending only once."""


@dataclass(frozen=True)
class Attempt:
    """What became of a task: an outcome, or an error."""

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


def perform(task: Task, monitor: Monitor = UNWATCHED) -> Attempt:
    """Run a task. Whatever goes wrong is the attempt's error."""
    started_at = now()
    try:
        outcome = task.configuration.run(pickle.loads(task.problem), monitor, task.seed)
    except Exception as error:
        return Attempt(task.key, error=described(error), started_at=started_at)
    return Attempt(task.key, outcome, started_at=started_at)


def described(error: BaseException) -> str:
    return str(error) if isinstance(error, SolverError) else f"{type(error).__name__}: {error}"
