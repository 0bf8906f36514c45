"""A clock that stands still while code is being compiled or loaded."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    """Seconds since its creation, less the time spent paused."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._origin = time.perf_counter()
        self._pauses = 0
        self._paused_at = 0.0
        self.paused_seconds = 0.0

    @property
    def is_paused(self) -> bool:
        return self._pauses > 0

    def elapsed(self) -> float:
        with self._lock:
            now = self._paused_at if self._pauses else time.perf_counter()
            return now - self._origin - self.paused_seconds

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            if self._pauses == 1:
                self.paused_seconds += time.perf_counter() - self._paused_at
            # Another thread may have been compiling already when this clock began to listen.
            self._pauses = max(0, self._pauses - 1)
