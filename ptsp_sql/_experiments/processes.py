"""Running tasks on local processes.

The standard pools don't serve: one dead worker breaks or hangs them, their workers outlive a
killed parent, and they import the caller's script again.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from ptsp_sql._experiments import worker
from ptsp_sql._experiments.task import Attempt, Attempts, Task, drained
from ptsp_sql._model.errors import PtspError

_TRIES = 3
_REHEARSAL_SECONDS = 0.02


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_processes(tasks: Iterator[Task], jobs: int, on_compile: Callable[[], None]) -> Attempts:
    """Closing the generator ends the workers."""
    pool = _Pool(tasks, rehearses=jobs > 1)
    workers = [_Worker(pool.news.put) for _ in range(jobs)]
    threads = [threading.Thread(target=pool.serve, args=[w], daemon=True) for w in workers]
    try:
        for thread in threads:
            thread.start()
        while jobs:
            news = drained(pool.news)
            yield [item for item in news if isinstance(item, Attempt)]
            for item in news:
                if isinstance(item, Exception):
                    raise item
                if item == worker.COMPILING:
                    on_compile()
            jobs -= news.count(None)
    finally:
        for each in workers:
            each.dismiss()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()


class _Pool:
    """Hands out the tasks. Each worker has a thread here, which mostly waits for it."""

    def __init__(self, tasks: Iterator[Task], rehearses: bool) -> None:
        self.news: queue.SimpleQueue[object] = queue.SimpleQueue()
        """Attempts, notices, errors, and None for each worker that has no more to do."""
        self._tasks, self._rehearses = tasks, rehearses
        self._rehearsed: set[tuple[str, str]] = set()
        self._lock = threading.Lock()

    def serve(self, own: "_Worker") -> None:
        try:
            own.start()
            while task := self._next(own):
                self.news.put(own.attempt(task))
        except Exception as error:
            self.news.put(error)
        finally:
            own.end()
            self.news.put(None)

    def _next(self, own: "_Worker") -> Task | None:
        with self._lock:
            task = next(self._tasks, None)
            if task and self._rehearses and task.configuration[:2] not in self._rehearsed:
                # One worker fills the cache of kernels, or all would compile the same at once.
                self._rehearsed.add(task.configuration[:2])
                budget = replace(task.configuration.budget, time_limit=_REHEARSAL_SECONDS)
                brief = task.configuration._replace(budget=budget)
                own.attempt(task._replace(configuration=brief))
            return task


class _Worker:
    """A process, which is replaced if it dies."""

    def __init__(self, notify: Callable[[object], None]) -> None:
        self._notify = notify
        self._process: subprocess.Popen[bytes] | None = None
        self._problem: bytes | None = None
        self._was_ready = self._is_dismissed = False
        self._lock = threading.Lock()

    def start(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._is_dismissed:
                raise PtspError("the experiment has ended")
            if self._process is None:
                # The same modules as here, and no idle pools of threads beside timed runs.
                path = os.pathsep.join(entry or os.curdir for entry in sys.path)
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", worker.__name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": path},
                    start_new_session=True,  # Ctrl-C is for the coordinator.
                )
            return self._process

    def attempt(self, task: Task) -> Attempt:
        for _ in range(_TRIES):
            process = self.start()
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                return self._ask(process, task)
            self.end()
        status = process.returncode
        cause = f"signal {-status}" if status < 0 else f"exit status {status}"
        if not self._was_ready:
            raise PtspError(f"worker processes can't start ({cause})")
        return Attempt(task.key, error=f"its worker died {_TRIES} times, last with {cause}")

    def dismiss(self) -> None:
        """For another thread: end the process for good."""
        with self._lock:
            self._is_dismissed = True
            if self._process is not None:
                self._process.kill()

    def end(self) -> None:
        with self._lock:
            process, self._process, self._problem = self._process, None, None
        if process is not None:
            # Leaving the block closes the pipes, on which a living worker ends, and waits for it.
            with suppress(OSError), process:
                pass
            process.wait()

    def _ask(self, process: subprocess.Popen[bytes], task: Task) -> Attempt:
        assert process.stdin
        assert process.stdout
        is_known, self._problem = task.problem is self._problem, task.problem
        pickle.dump(task._replace(problem=b"") if is_known else task, process.stdin)
        process.stdin.flush()
        while not isinstance(message := pickle.load(process.stdout), Attempt):
            self._was_ready = True
            self._notify(message)
        return message
