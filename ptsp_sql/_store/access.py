"""The two ways into a store. Keep either block short: other processes wait for it."""

import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb

from ptsp_sql._model.errors import StoreBusyError, StoreError
from ptsp_sql._model.notes import note
from ptsp_sql._store import ahead, schema
from ptsp_sql._store.database.attachment import borrowed, opened, patience
from ptsp_sql._store.database.connections import store_of
from ptsp_sql._store.database.location import (
    Db,
    require_writable,
    spool_folder,
    spooled,
    store_path,
)
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.merge import take_in
from ptsp_sql._store.snapshot import snapshot

_WAIT_BEFORE_COPYING = 0.25
"""Seconds. Most writes are over by then, and waiting is cheaper than copying a large store."""
_BORROWING = threading.RLock()
"""Threads take turns to write through the user's connection, where no file lock makes them."""


@contextmanager
def reading(db: Db) -> Iterator[Session]:
    """A read-only session on all that has been stored.

    Waiting results are taken in first, and an older store is upgraded. If the store can't be
    written, or a writer holds it, the session reads a private copy.
    """
    path = store_path(db)
    with ExitStack() as stack:
        session = None
        with suppress(StoreBusyError):
            if (session := _as_it_is(db, path, stack)) is None:
                with suppress(StoreError), exclusive(db, wait=0) as writer:
                    take_in_spool(writer, path)
                session = _as_it_is(db, path, stack)
        yield session or stack.enter_context(opened(stack.enter_context(snapshot(path)), "read"))


@contextmanager
def writing(db: Db, wait: float | None = None) -> Iterator[Session]:
    """A session whose block is one transaction. Results in the spool are taken in first."""
    with exclusive(db, wait) as session:
        take_in_spool(session, store_path(db))
        with session.transaction():
            yield session


@contextmanager
def existing(db: Db, *, read_only: bool = False) -> Iterator[Session]:
    """For changing what is stored. Unlike `writing`, it refuses a missing store."""
    with reading(db) if read_only or not store_path(db).exists() else writing(db) as session:
        yield session


@contextmanager
def exclusive(db: Db, wait: float | None = None) -> Iterator[Session]:
    """A writable session on a store that is made or upgraded as needed."""
    path = store_path(db)
    _require_writable(db)
    with ExitStack() as stack:
        if not isinstance(db, duckdb.DuckDBPyConnection):
            if not path.exists():
                schema.create(path)
            _inspect(path, wait)
            session = stack.enter_context(opened(path, "write", wait))
        elif store_of(db).read_only:
            holder = f"the read-only connection that is given as db (PID {os.getpid()})"
            raise StoreBusyError(f"the store {path} is held open by {holder}")
        else:
            stack.enter_context(_BORROWING)
            session = stack.enter_context(borrowed(db))
        if backup := schema.upgrade(session, path):
            note(f"upgraded the store {path}; its previous state is kept as {backup}")
        yield session


def starting_ahead(db: Db) -> AbstractContextManager[None]:
    """On another core, inspect the store for `require_store`, or build one if there is none."""
    path = store_path(db)
    if os.path.lexists(path):
        return ahead.starting(path, lambda: _inspect(path, wait=0))
    return ahead.starting(schema.empty_store, schema.empty_store)


def require_store(db: Db) -> None:
    """Refuse, before any work is done, a file that is not a store or is too new."""
    path = store_path(db)
    if ahead.result(path) is None:
        with suppress(StoreBusyError):
            _inspect(path, wait=0)


def require_usable(db: Db) -> None:
    """Refuse, before any work is done, a store that waiting would not make writable."""
    require_store(db)
    _require_writable(db)


def take_in_spool(session: Session, path: Path) -> None:
    """Merge the results that wait beside a store, and remove their files."""
    # Merging twice adds nothing, so a file that a crash or a reader keeps here does no harm.
    for file in take_in(session, spooled(path)):
        with suppress(OSError):
            file.unlink()
    with suppress(OSError):
        spool_folder(path).rmdir()


def _as_it_is(db: Db, path: Path, stack: ExitStack) -> Session | None:
    """A session on the store itself, if that is current and has nothing waiting."""
    with ExitStack() as own:
        if isinstance(db, duckdb.DuckDBPyConnection):
            session, is_fixed = own.enter_context(borrowed(db)), store_of(db).is_copy
            session.run("schema.begin_reading")
        else:
            wait = min(_WAIT_BEFORE_COPYING, patience())
            session, is_fixed = own.enter_context(opened(path, "read", wait)), False
        if not schema.is_current(session, path) or (spooled(path) and not is_fixed):
            return None
        stack.push(own.pop_all())
        return session


def _require_writable(db: Db) -> None:
    if isinstance(db, duckdb.DuckDBPyConnection) and store_of(db).is_copy:
        raise StoreError(
            "a connection from `connect` reads a fixed copy. To store something, pass the store's "
            f"path as db: {store_path(db)}"
        )
    require_writable(store_path(db))


def _inspect(path: Path, wait: float | None) -> int | None:
    """The store's version, if there is a file."""
    # Opening a database for writing may change it, so a stranger's file is only ever read.
    if not path.exists():
        return None
    with opened(path, "read", wait) as session:
        return schema.checked_version(session, path)
