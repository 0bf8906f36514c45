"""Work on the store that a command starts on another core, while it imports the solver."""

from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

_started: dict[Hashable, Future[Any]] = {}


@contextmanager
def starting(key: Hashable, work: Callable[[], object]) -> Iterator[None]:
    with ThreadPoolExecutor(1) as thread:
        _started[key] = thread.submit(work)
        try:
            yield
        finally:
            _started.pop(key, None)


def result(key: Hashable) -> Any:
    """What the work returns, for one use. None if it wasn't started, or if it failed.

    The work only saves time, so a failure is left for the operation itself to meet.
    """
    future = _started.pop(key, None)
    return None if future is None or future.exception() else future.result()
