"""Running tasks on a Dask cluster."""

import itertools
import json
import os
import pickle
import queue
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ptsp_sql._experiments.dask_worker import end_children, ptsp_run
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.extras import require
from ptsp_sql._model.logs import silenced
from ptsp_sql._model.notes import note
from ptsp_sql._model.provenance import version
from ptsp_sql._solving.workers.task import Attempt, Attempts, Task, drained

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
        _check_versions(lambda: [client.run_on_scheduler(version), *client.run(version).values()])
        threads = client.nthreads().values()
        if not threads:
            note("the scheduler has no workers yet; waiting for `dask worker`")
        elif max(threads) > 1:
            note("runs in one process slow each other; start workers with --nthreads 1")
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
            if client.status == "running":
                with suppress(Exception):
                    client.run(end_children, on_error="ignore", wait=True)
            client.close()


def address_in(file: str | os.PathLike[str]) -> str:
    """The address in a scheduler's file. A batch job may not have written it yet, so wait."""
    deadline = time.monotonic() + _CONNECT_SECONDS
    while True:
        try:
            return str(json.loads(Path(file).expanduser().read_bytes())["address"])
        except (OSError, ValueError, LookupError, TypeError) as error:
            if time.monotonic() > deadline:
                cause = error.strerror if isinstance(error, OSError) else "it holds no address"
                raise PtspError(f"can't read the scheduler file {file}: {cause}") from error
        time.sleep(0.2)


def _check_versions(ask: Callable[[], list[str]]) -> None:
    try:
        others = set(ask()) - {version()}
    except ImportError as error:
        raise PtspError(
            f"install ptsp-sql {version()} for the scheduler and every worker: {error}"
        ) from error
    if others:
        raise PtspError(f"this is ptsp-sql {version()}, and the cluster has {min(others)}")


class _Dispatch:
    """Keeps a bounded number of tasks with the scheduler, which reruns those of a dead worker.

    It counts a death against every task that was queued there, and gives up on them together. So
    such suspects are tried again one at a time, and only one that kills workers alone has failed.
    """

    def __init__(self, client: Any, jobs: int | None) -> None:
        self._client, self._jobs = client, jobs
        self._tasks: dict[Any, Task] = {}
        self._suspects: list[Task] = []
        self._is_alone = False
        self._fault: BaseException | None = None
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._shared: tuple[bytes, Any] = b"", None
        self._threads, self._counted_at = 0, -1.0
        self._ahead = _FEWEST_AHEAD

    def attempts(self, tasks: Iterator[Task]) -> Attempts:
        while True:
            self._is_alone &= bool(self._tasks)
            if self._suspects and not self._tasks:
                self._is_alone = True
                self._submit([self._suspects.pop(0)])
            elif not self._suspects and not self._is_alone:
                room = self._window() - len(self._tasks)
                if fresh := list(itertools.islice(tasks, max(room, 0))):
                    self._submit(fresh)
            if not self._tasks:
                return
            ended = drained(self._ended)
            succeeded = [future for future in ended if future.status == "finished"]
            for future in ended:
                if future.status == "cancelled" or self._client.status != "running":
                    raise ConnectionError("it cancelled the runs")
            yield self._collected(ended, succeeded)
            if self._fault is not None:
                raise PtspError(
                    f"a Dask worker can't do the runs: {self._fault}. Each needs ptsp-sql "
                    f"{version()}. The finished runs are kept"
                ) from self._fault

    def _collected(self, ended: list[Any], succeeded: list[Any]) -> list[Attempt]:
        attempts: list[Attempt] = self._client.gather(succeeded, errors="skip")
        if longest := max((a.outcome.seconds for a in attempts if a.outcome), default=0):
            self._ahead = min(max(round(_SECONDS_AHEAD / longest), _FEWEST_AHEAD), _MOST_AHEAD)
        fetched = {attempt.key for attempt in attempts}
        for future in ended:
            if self._tasks[future].key in fetched:
                del self._tasks[future]
            elif future.status == "error":
                attempts += self._failed(self._tasks.pop(future), future.exception())
            else:
                # Its worker died with the result, which is being computed again.
                time.sleep(0.05)
                future.add_done_callback(self._ended.put)
        return attempts

    def _failed(self, task: Task, error: BaseException) -> list[Attempt]:
        """A run's own errors come back in its attempt, so this one is the cluster's."""
        if type(error).__name__ != "KilledWorker":
            self._fault = error
        elif self._is_alone:
            return [Attempt(task.key, error="every Dask worker that tried it died")]
        else:
            self._suspects.append(task)
        return []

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
        futures = self._client.map(ptsp_run, orders, problems, pure=False, wanted=version())
        for future, task in zip(futures, tasks, strict=True):
            self._tasks[future] = task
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
