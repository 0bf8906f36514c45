"""Threads that stay awake between tasks, since those follow each other within milliseconds."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from queue import SimpleQueue
from threading import Thread
from typing import Any, Self, TypeVar

from ptsp_solver._compiler.turns import Bell, listen, new_bell

_Result = TypeVar("_Result")


class Crew:
    """As a context, it has so many threads, of which the caller is one."""

    def __init__(self, threads: int) -> None:
        self._jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any], Bell] | None] = SimpleQueue()
        self._posted = new_bell()
        self._threads = [Thread(target=self._serve, daemon=True) for _ in range(threads - 1)]

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        for _thread in self._threads:
            self._jobs.put(None)
        self._posted.rung[0] = 1
        for thread in self._threads:
            thread.join()

    def at_once(self, tasks: Sequence[Callable[[], _Result]]) -> list[_Result]:
        """Do the first task here, and each other one in a thread that must be free."""
        jobs = [(task, Future[_Result](), new_bell()) for task in tasks[1:]]
        for job in jobs:
            self._jobs.put(job)
            self._posted.rung[0] = 1
        results = [task() for task in tasks[:1]]
        for _, future, done in jobs:
            listen(done)
            results.append(future.result())
        return results

    def _serve(self) -> None:
        while job := self._jobs.get():
            self._posted.rung[0] = not self._jobs.empty()
            task, future, done = job
            try:
                future.set_result(task())
            except BaseException as error:
                future.set_exception(error)
            done.rung[0] = 1
            listen(self._posted)
