"""One search for `solve`, by our algorithm or a user's, and the record of how it went."""

import signal
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ptsp_solver import Outcome, Problem
from ptsp_sql._model.configuration import Configuration, Monitor
from ptsp_sql._model.notes import note
from ptsp_sql._model.provenance import now
from ptsp_sql._model.run import RunRecord
from ptsp_sql._model.text import printable
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.outside.functions import Portable
from ptsp_sql._solving.outside.programs import Program
from ptsp_sql._solving.workers.task import Attempt, Task, pack, perform
from ptsp_sql._solving.workers.worker import Worker


def search(
    problem: Problem, chosen: Configuration, monitor: Monitor, seed: int, start: Tour | None
) -> Attempt:
    """A mistake in the request raises. A fault of a user's code is the attempt's error."""
    key = uuid.uuid4().hex
    if chosen.code is None:
        started_at = now()
        outcome = chosen.run(problem, monitor, seed, start)
        _note_late_tour(outcome)
        return Attempt(key, outcome, started_at=started_at)
    function = chosen.algorithm.function
    chosen.algorithm.check(problem, has_start=start is not None)
    if isinstance(function, Program):
        function.check(chosen.budget, start is not None)
    task = Task(key, chosen, seed, pack(problem), start)
    if not isinstance(function, Portable):
        return perform(task, monitor)
    worker, stop = Worker(), monitor.stop or threading.Event()
    try:
        with stopping_on_ctrl_c(stop):
            attempt = worker.attempt(task, monitor._replace(stop=stop))
    finally:
        worker.end()
    if stop.is_set() and attempt.outcome is None:
        raise KeyboardInterrupt
    return attempt


def _note_late_tour(outcome: Outcome) -> None:
    """A search keeps its limit to 5% or 0.1 s, unless it takes longer to have a tour at all."""
    limit, first = outcome.time_limit, outcome.trace[0].seconds
    if limit is not None and first > limit and outcome.seconds > max(1.05 * limit, limit + 0.1):
        note(f"no tour could be had in {limit:g} s. The first took {first:.2f} s")


def record_of(attempt: Attempt, chosen: Configuration, seed: int, **fields: Any) -> RunRecord:
    """`fields` are those of a `RunRecord`. A `provenance` among them adds to the attempt's."""
    code = {} if chosen.code is None else {"code": chosen.code}
    fields |= {
        "run_key": attempt.key,
        "parameters": chosen.stored_parameters,
        "started_at": attempt.started_at,
        "provenance": {**attempt.provenance, **code, **fields.get("provenance", {})},
    }
    if attempt.outcome:
        return RunRecord.of(attempt.outcome, **fields)
    return RunRecord(
        **fields,
        status="failed",
        error=printable(str(attempt.error), keep="\n"),
        algorithm=chosen.algorithm.name,
        time_limit=chosen.budget.time_limit,
        iteration_limit=chosen.budget.iterations,
        threads=chosen.budget.threads,
        seed=seed,
    )


@contextmanager
def stopping_on_ctrl_c(stop: threading.Event) -> Iterator[None]:
    """Turn Ctrl-C into a request to stop, so that it loses nothing. Twice, it raises."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def request_stop(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, request_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
