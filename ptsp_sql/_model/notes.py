"""Notes: what a user should know, though the request was met."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ptsp_sql._model.errors import PtspWarning

_MUTED = ContextVar("muted", default=False)
_OWN_MODULES = ("ptsp_sql.", "contextlib")


def note(message: str) -> None:
    """Give a `PtspWarning`, which points at the caller's own line."""
    if _MUTED.get():
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OWN_MODULES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PtspWarning, stacklevel=level)


@contextmanager
def muted() -> Iterator[None]:
    """Drop this thread's notes, for work that repeats what has been done or said."""
    token = _MUTED.set(True)
    try:
        yield
    finally:
        _MUTED.reset(token)
