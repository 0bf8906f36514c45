"""Knowing when Numba compiles, or reads its cache."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


@contextmanager
def watching_compilation(
    pause: Callable[[], None], resume: Callable[[], None], on_compile: Callable[[], None]
) -> Iterator[None]:
    """Call `pause` and `resume` around either, and `on_compile` as the former begins."""
    with (
        event.install_listener("numba:compiler_lock", _Listener(pause, resume)),
        event.install_listener("numba:compile", _Listener(on_compile, lambda: None)),
    ):
        yield


class _Listener(event.Listener):  # type: ignore[misc]
    def __init__(self, start: Callable[[], None], end: Callable[[], None]) -> None:
        self._start, self._end = start, end

    def on_start(self, _: Any) -> None:
        self._start()

    def on_end(self, _: Any) -> None:
        self._end()
