"""Keeping work when the store won't take it.

The work goes into a small store of its own, which the next command merges in.
"""

import os
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from ptsp_sql._model.errors import StoreBusyError, StoreError
from ptsp_sql._model.notes import muted, note
from ptsp_sql._store import schema
from ptsp_sql._store.access import writing
from ptsp_sql._store.database.attachment import opened
from ptsp_sql._store.database.descriptors import copy_file
from ptsp_sql._store.database.location import (
    Db,
    draft_of,
    publish,
    scratch_file,
    spool_folder,
    store_path,
)
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.snapshot import take_snapshot

WAIT_AFTER_CTRL_C = 0.2
"""Seconds to wait for a held store, once the user has asked to stop."""

_T = TypeVar("_T")


class Saved(NamedTuple, Generic[_T]):
    """Where the work went. With neither field set, no disk would take it."""

    stored: _T | None
    """What the writer returned, if the store took the work."""
    pending: Path | None
    """The file that holds the work otherwise."""


def save(
    db: Db, write: Callable[[Session], _T], wait: float | None = None, earlier: Path | None = None
) -> Saved[_T]:
    """For a result that took time: call `write` in the store, or else in a file of the spool.

    So `write` must add all that its rows refer to, and rely on no id from another session. A new
    file takes over from the caller's `earlier` one, so that a long experiment leaves only one.
    """
    path = store_path(db)
    try:
        with writing(db, wait) as session:
            stored = write(session)
        return Saved(stored, None)
    except StoreError as error:
        cause = str(error)
    except KeyboardInterrupt:
        cause = f"writing to {path} was interrupted"
    with suppress(StoreError, OSError):
        _, pending = _spool(spool_folder(path), write, earlier)
        if earlier is None:
            _note_kept(cause, pending)
        return Saved(None, pending)
    with suppress(StoreError, OSError):
        _, pending = _spool(Path(tempfile.mkdtemp(prefix="ptsp-")), write)
        note(f"{cause}. The result is kept elsewhere; take it in with: ptsp merge {pending}")
        return Saved(None, pending)
    note(f"{cause}. The result could not be kept on any disk")
    return Saved(None, None)


def add(db: Db, write: Callable[[Session], _T]) -> tuple[_T, bool]:
    """For an import: like `save`, but only a held store sends it to the spool.

    It is then tried on a copy of the store first, which settles its names and refuses what the
    store would. Returns what `write` did, and whether the ids in that are the store's own.
    """
    path = store_path(db)
    try:
        with writing(db) as session:
            result = write(session)
        return result, True
    except StoreBusyError as busy:
        cause = str(busy)
    tried = []
    with suppress(StoreBusyError), scratch_file() as copy:
        with muted():
            take_snapshot(path, copy)
        with opened(copy, "write") as session, session.transaction():
            tried.append(write(session))
    try:
        result, pending = _spool(spool_folder(path), write)
    except OSError as error:
        raise StoreBusyError(f"{cause}. Nor can {spool_folder(path)} be written") from error
    _note_kept(cause, pending)
    return (tried[0] if tried else result), False


def _note_kept(cause: str, pending: Path) -> None:
    note(f"{cause}. The result is kept in {pending.parent}, and the next write takes it in")


def _spool(
    folder: Path, write: Callable[[Session], _T], earlier: Path | None = None
) -> tuple[_T, Path]:
    """Write a new store in a folder."""
    file = folder / f"{time.time_ns()}-{os.getpid()}.duckdb"
    # The draft lies beside the folder, which a writer removes whenever it finds it empty.
    with draft_of(folder) as draft:
        if earlier is not None:
            with suppress(FileNotFoundError):
                copy_file(earlier, draft)
        if not draft.exists():
            schema.write_empty(draft, reuse=True)
        with opened(draft, "write") as session, muted():
            session.is_pending = True
            with session.transaction():
                result = write(session)
        while not file.exists():
            folder.mkdir(exist_ok=True)
            try:
                publish(draft, file)
                break
            except FileNotFoundError:
                if not draft.exists():
                    raise
    if earlier is not None:
        with suppress(OSError):
            earlier.unlink()
    return result, file
