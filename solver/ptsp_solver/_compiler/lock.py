"""A file lock, so that processes which start together on a cold cache compile a kernel once."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ptsp_solver._compiler.events import announce_wait

_POLL_SECONDS = 0.05


class CompileLock:
    """It only saves work, so whatever goes wrong, the caller goes on without it.

    The system frees the lock of a process that dies. A process holds one lock at most, that of
    its outermost kernel, so no two can wait for each other.
    """

    def __init__(self, patience: float = 90.0) -> None:
        self._patience = patience
        """The seconds that this process may still wait in all, since a holder can be suspended."""
        self._nested: list[Path] = []

    @contextmanager
    def holding(self, path: Path) -> Iterator[None]:
        with ExitStack() as stack:
            self._nested.append(path)
            stack.callback(self._nested.remove, path)
            if len(self._nested) == 1:
                with suppress(ImportError, OSError):
                    self._acquire(path, stack)
            yield

    def _acquire(self, path: Path, stack: ExitStack) -> None:
        import fcntl  # Windows has none.

        file = stack.enter_context(path.open("ab"))
        while self._patience > 0:
            with suppress(BlockingIOError):
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                # Closing wouldn't free it while a forked child has the file open.
                stack.callback(fcntl.flock, file, fcntl.LOCK_UN)
                return
            announce_wait()
            time.sleep(_POLL_SECONDS)
            self._patience -= _POLL_SECONDS
