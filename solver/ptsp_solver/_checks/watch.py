"""Ways to end a checked run, also one that doesn't want to end."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ptsp_solver._model.clock import Clock

_QUESTIONS_TO_WIND_UP = 25
"""Nested loops each ask once more on their way out."""


class Overrun(BaseException):
    """Ends a run that goes on. It is no `Exception`, so that an algorithm won't catch it."""


class Ignored(Overrun):
    """The algorithm was told to stop, again and again."""


class StopAt(threading.Event):
    """A request to stop that comes at an algorithm's k-th question: a point that repeats."""

    def __init__(self, question: float) -> None:
        super().__init__()
        self._left = question

    def is_set(self) -> bool:
        self._left -= 1
        if self._left < -_QUESTIONS_TO_WIND_UP:
            raise Ignored
        return self._left <= 0 or self.by_user

    @property
    def by_user(self) -> bool:
        """Whether Ctrl-C was pressed."""
        return super().is_set()


@contextmanager
def ended_after(seconds: float) -> Iterator[None]:
    """Raise `Overrun` in this thread once the time is up. Compiling doesn't count.

    Compiled code gets the exception only when it returns to Python.
    """
    from ptsp_solver._compiler.events import watching_compilation

    clock, done, thread = Clock(), threading.Event(), ctypes.c_ulong(threading.get_ident())

    def watch() -> None:
        while not done.wait(min(seconds, 0.05)):
            if clock.elapsed() > seconds and not clock.is_paused:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Overrun))
                return

    watcher = threading.Thread(target=watch, daemon=True)
    with watching_compilation(clock.pause, clock.resume, lambda: None):
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()
