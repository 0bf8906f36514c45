"""Keeping finished work when the store won't take it.

The work goes into a small store of its own, which the next write merges in.
"""

import os
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from ptsp_sql._model.errors import PtspWarning, StoreError
from ptsp_sql._store import schema
from ptsp_sql._store.access import writing
from ptsp_sql._store.attachment import opened
from ptsp_sql._store.location import Db, draft_of, publish, spool_folder, store_path
from ptsp_sql._store.session import Session

WAIT_AFTER_CTRL_C = 0.2
"""Seconds to wait for a held store, once the user has asked to stop."""

_T = TypeVar("_T")


class Saved(NamedTuple, Generic[_T]):
    """Where the work went. With neither field set, no disk would take it."""

    stored: _T | None
    """What the writer returned, if the store took the work."""
    pending: Path | None
    """The file that holds the work otherwise."""


def save(db: Db, write: Callable[[Session], _T], wait: float | None = None) -> Saved[_T]:
    """Call `write` in a transaction of the store, or else of a spool file, with a warning.

    So `write` must add all that its rows refer to, and rely on no id from another session.
    """
    path = store_path(db)
    try:
        with writing(path, wait) as session:
            stored = write(session)
        return Saved(stored, None)
    except StoreError as error:
        cause = str(error)
    except KeyboardInterrupt:
        cause = f"writing to {path} was interrupted"
    if pending := _spool(spool_folder(path), write):
        outcome = f"The result is kept in {pending.parent}, and the next write takes it in"
    elif pending := _spool(None, write):
        outcome = f"The result is kept elsewhere; take it in with: ptsp merge {pending}"
    else:
        outcome = "The result could not be kept on any disk"
    warnings.warn(f"{cause}. {outcome}", PtspWarning, stacklevel=3)
    return Saved(None, pending)


def _spool(folder: Path | None, write: Callable[[Session], object]) -> Path | None:
    """Write a new store in a folder, by default a new temporary one."""
    try:
        folder = folder or Path(tempfile.mkdtemp(prefix="ptsp-"))
        file = folder / f"{time.time_ns()}-{os.getpid()}.duckdb"
        # The draft lies beside the folder, which a writer removes whenever it finds it empty.
        with draft_of(folder) as draft:
            with opened(draft, "create") as session, warnings.catch_warnings():
                warnings.simplefilter("ignore", PtspWarning)
                schema.migrate(session, 0)
                with session.transaction():
                    write(session)
            folder.mkdir(exist_ok=True)
            publish(draft, file)
    except (StoreError, OSError):
        return None
    return file
