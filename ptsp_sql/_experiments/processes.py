"""Running tasks on local processes.

The standard pools don't serve: one dead worker breaks or hangs them, their workers outlive a
killed parent, and they import the caller's script again.
"""

import os
import queue
import threading
from collections.abc import Callable, Iterator

from ptsp_sql._model.configuration import Monitor
from ptsp_sql._solving.workers.main import COMPILING
from ptsp_sql._solving.workers.task import Attempt, Attempts, Task, drained
from ptsp_sql._solving.workers.worker import Worker


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_processes(tasks: Iterator[Task], jobs: int, on_compile: Callable[[], None]) -> Attempts:
    """Closing the generator ends the workers."""
    pool = _Pool(tasks)
    workers = [Worker() for _ in range(jobs)]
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
                if item == COMPILING:
                    on_compile()
            jobs -= news.count(None)
    finally:
        for each in workers:
            each.dismiss()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()


class _Pool:
    """Hands out the tasks. Each worker has a thread here, which mostly waits for it."""

    def __init__(self, tasks: Iterator[Task]) -> None:
        self.news: queue.SimpleQueue[object] = queue.SimpleQueue()
        """Attempts, notices, errors, and None for each worker that has no more to do."""
        self._tasks = tasks
        self._lock = threading.Lock()
        self._monitor = Monitor(on_compile=lambda: self.news.put(COMPILING))

    def serve(self, own: Worker) -> None:
        try:
            own.start()
            while task := self._next():
                self.news.put(own.attempt(task, self._monitor))
        except Exception as error:
            self.news.put(error)
        finally:
            own.end()
            self.news.put(None)

    def _next(self) -> Task | None:
        with self._lock:
            return next(self._tasks, None)
