"""What runs on a Dask worker."""

import pickle
import threading
from contextlib import suppress

from ptsp_sql._model.configuration import Monitor
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.extras import require
from ptsp_sql._model.provenance import version
from ptsp_sql._solving.workers.task import Attempt, perform
from ptsp_sql._solving.workers.worker import Worker

_idle_children: list[Worker] = []


def ptsp_run(order: bytes, problem: bytes, wanted: str) -> Attempt:
    """Dask can't end a thread, so the run itself notices that nobody wants it."""
    # A worker may have joined after the coordinator checked the others.
    if version() != wanted:
        raise PtspError(f"it has ptsp-sql {version()}")
    worker, stop = require("distributed", "dask").get_worker(), threading.Event()
    state = worker.state.tasks.get(worker.get_current_task())

    def stop_if_cancelled(_: object) -> None:
        if getattr(state, "state", None) == "cancelled":
            stop.set()

    task, monitor = pickle.loads(order)._replace(problem=problem), Monitor(stop, stop_if_cancelled)
    if task.configuration.code is None:
        return perform(task, monitor)
    # A user's code runs in a child, so that a crash or an endless loop doesn't cost the worker.
    try:
        child = _idle_children.pop()
    except IndexError:
        child = Worker()
    try:
        return child.attempt(task, monitor)
    finally:
        if stop.is_set():
            child.end()
        _idle_children.append(child)


def end_children() -> None:
    """When an experiment is over."""
    with suppress(IndexError):
        while True:
            _idle_children.pop().end()
