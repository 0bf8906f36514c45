"""When outside code has run so far past its time limit that the run has failed."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_GRACE_SECONDS = 2.0


class Overrun(BaseException):
    """Not an Exception, which the overrunning code might catch."""


def allowance(time_limit: float | None) -> float:
    """The seconds after which a run is ended. They leave room for a slow start or last step."""
    return float("inf") if time_limit is None else 2 * time_limit + _GRACE_SECONDS


def overrun(time_limit: float | None) -> str:
    limit, allowed = f"{time_limit:g}", f"{allowance(time_limit):g}"
    return f"it ran far past its time limit of {limit} s: for more than {allowed} s"


@contextmanager
def interrupting(is_over: Callable[[], bool]) -> Iterator[None]:
    """Raise `Overrun` in Python code of the main thread, if nobody else uses the alarm signal."""
    if (
        not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGALRM) is not signal.SIG_DFL
    ):
        yield
        return

    def check(*_: object) -> None:
        if is_over():
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise Overrun

    signal.signal(signal.SIGALRM, check)
    signal.setitimer(signal.ITIMER_REAL, _GRACE_SECONDS, 0.25)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
