"""Running tasks on a Dask cluster."""

import itertools
import pickle
import queue
import threading
import time
import warnings
from collections.abc import Iterator
from typing import Any

from ptsp_sql._experiments.task import Attempt, Attempts, Task, described, drained, perform
from ptsp_sql._model.configuration import Monitor
from ptsp_sql._model.errors import PtspError, PtspWarning
from ptsp_sql._model.extras import require
from ptsp_sql._model.logs import silenced
from ptsp_sql._model.provenance import version

_CONNECT_SECONDS = 10
_SECONDS_AHEAD, _FEWEST_AHEAD, _MOST_AHEAD = 2.0, 4, 500
"""The work submitted for each thread, so that none waits while the coordinator writes."""
_LARGE_PROBLEM = 100_000
"""Bytes. A larger problem is sent once. A smaller goes with each task, to any free worker."""


def on_cluster(tasks: Iterator[Task], address: str, jobs: int | None) -> Attempts:
    """Closing the generator cancels what is left. The cluster itself stays up."""
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise PtspError(f"can't reach a Dask scheduler at {address}: {error}") from error
    try:
        _check_workers(client)
        # A lost connection is reported below, so Dask's own traceback is only noise.
        with silenced("distributed.batched"):
            yield from _Dispatch(client, jobs).attempts(tasks)
    except (OSError, distributed.client.ClosedClientError) as error:
        raise PtspError(
            f"lost the Dask scheduler at {address} ({error}). The finished runs are kept"
        ) from error
    finally:
        # A client that is trying to reconnect logs a traceback when it is closed.
        with silenced("distributed.client"):
            client.close()


def _check_workers(client: Any) -> None:
    try:
        versions = {client.run_on_scheduler(version), *client.run(version).values()}
    except ImportError as error:
        raise PtspError(f"install ptsp-sql for the scheduler and every worker: {error}") from error
    if others := versions - {version()}:
        raise PtspError(f"this is ptsp-sql {version()}, and the cluster has {min(others)}")
    threads = client.nthreads().values()
    if not threads:
        _warn("the scheduler has no workers yet; waiting for `dask worker`")
    elif max(threads) > 1:
        _warn("runs in one process slow each other; start workers with --nthreads 1")


class _Dispatch:
    """Keeps a bounded number of tasks with the scheduler, which reruns those of a dead worker."""

    def __init__(self, client: Any, jobs: int | None) -> None:
        self._client, self._jobs = client, jobs
        self._keys: dict[Any, str] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._shared: tuple[bytes, Any] = b"", None
        self._threads, self._counted_at = 0, -1.0
        self._ahead = _FEWEST_AHEAD

    def attempts(self, tasks: Iterator[Task]) -> Attempts:
        while True:
            room = self._window() - len(self._keys)
            if fresh := list(itertools.islice(tasks, max(room, 0))):
                self._submit(fresh)
            if not self._keys:
                return
            ended = drained(self._ended)
            succeeded = [future for future in ended if future.status == "finished"]
            for future in ended:
                if future.status == "cancelled" or self._client.status != "running":
                    raise ConnectionError("it cancelled the runs")
            yield self._collected(ended, succeeded)

    def _collected(self, ended: list[Any], succeeded: list[Any]) -> list[Attempt]:
        attempts: list[Attempt] = self._client.gather(succeeded, errors="skip")
        if longest := max((a.outcome.seconds for a in attempts if a.outcome), default=0):
            self._ahead = min(max(round(_SECONDS_AHEAD / longest), _FEWEST_AHEAD), _MOST_AHEAD)
        fetched = {attempt.key for attempt in attempts}
        for future in ended:
            if self._keys[future] in fetched:
                del self._keys[future]
            elif future.status == "error":
                attempts.append(
                    Attempt(self._keys.pop(future), error=described(future.exception()))
                )
            else:
                # Its worker died with the result, which is being computed again.
                time.sleep(0.05)
                future.add_done_callback(self._ended.put)
        return attempts

    def _window(self) -> int:
        """Workers may join and leave."""
        if self._jobs is None and time.monotonic() - self._counted_at > 1:
            self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return self._jobs or self._ahead * max(self._threads, 1)

    def _submit(self, tasks: list[Task]) -> None:
        # Dask would search anything but bytes for futures, and rebuild it.
        orders = [pickle.dumps(task._replace(problem=b"")) for task in tasks]
        problems = [self._sent(task.problem) for task in tasks]
        futures = self._client.map(ptsp_run, orders, problems, pure=False)
        for future, task in zip(futures, tasks, strict=True):
            self._keys[future] = task.key
            future.add_done_callback(self._ended.put)

    def _sent(self, problem: bytes) -> Any:
        if len(problem) < _LARGE_PROBLEM:
            return problem
        if problem is not self._shared[0]:
            # Scattered data would die with its worker, whereas the scheduler can redo a task.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._shared = problem, self._client.submit(bytes, problem, pure=False)
        return self._shared[1]


def ptsp_run(order: bytes, problem: bytes) -> Attempt:
    """On a worker. Dask can't end a thread, so the run itself notices that nobody wants it."""
    worker, stop = require("distributed", "dask").get_worker(), threading.Event()
    state = worker.state.tasks.get(worker.get_current_task())

    def stop_if_cancelled(_: object) -> None:
        if getattr(state, "state", None) == "cancelled":
            stop.set()

    task = pickle.loads(order)._replace(problem=problem)
    return perform(task, Monitor(stop, stop_if_cancelled))


def _warn(message: str) -> None:
    warnings.warn(message, PtspWarning, stacklevel=2)
