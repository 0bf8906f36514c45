"""Knowing when Numba compiles, or reads its cache."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numba
import numpy as np

from ptsp_solver._compiler.tuning import MISSING_HOOK

_LOG = logging.getLogger("ptsp_solver.compiler")
_on_wait: list[Callable[[], None]] = []


@contextmanager
def watching_compilation(
    pause: Callable[[], None], resume: Callable[[], None], on_compile: Callable[[], None]
) -> Iterator[None]:
    """Call `pause` and `resume` around either, and `on_compile` as the former begins.

    Without Numba's events they aren't called, so compiling may count as search time.
    """
    with ExitStack() as stack:
        # At the first call of any kernel Numba would import more, before it says that it compiles.
        pause()
        numba.typeof(np.empty(0))
        resume()
        _on_wait.append(on_compile)
        stack.callback(_on_wait.remove, on_compile)
        for kind, start, end in (
            ("numba:compiler_lock", pause, resume),
            ("numba:compile", on_compile, lambda: None),
        ):
            # Numba raises ValueError for a kind of event that it doesn't know.
            with suppress(*MISSING_HOOK, ValueError):
                stack.enter_context(_listening(kind, start, end))
        yield


def announce_wait() -> None:
    """Tell the watchers that another process is compiling what this one needs."""
    _LOG.info("waiting for another process to compile")
    for on_compile in _on_wait.copy():
        on_compile()


def _listening(kind: str, start: Callable[[], None], end: Callable[[], None]) -> Any:
    from numba.core.event import Listener, install_listener

    methods = {"on_start": lambda *_: start(), "on_end": lambda *_: end()}
    return install_listener(kind, type("Watcher", (Listener,), methods)())


def log_compilations() -> None:
    """Log each of the solver's kernels as it is compiled, for programs that want to say so."""
    with suppress(*MISSING_HOOK, ValueError):
        from numba.core.event import Listener, register

        def log(_: object, event: Any) -> None:
            with suppress(*MISSING_HOOK, KeyError):
                function = event.data["dispatcher"].py_func
                if function.__module__.startswith("ptsp_solver."):
                    _LOG.info("compiling %s", function.__name__)

        methods = {"on_start": log, "on_end": lambda *_: None}
        register("numba:compile", type("Logger", (Listener,), methods)())
