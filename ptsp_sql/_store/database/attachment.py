"""Opening a database file, with a bounded wait for its lock.

A DuckDB writer excludes every other process, and a reader excludes writers. Open a store's file
only through this module and `descriptors`, or the process may lose its locks.
"""

import os
import random
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Literal

import duckdb

from ptsp_sql._model.errors import PtspError, StoreBusyError, StoreError
from ptsp_sql._model.text import literal
from ptsp_sql._store.database.connections import cursor_on
from ptsp_sql._store.database.descriptors import (
    IN_SESSIONS,
    descriptors,
    keeping_locks,
    lock_until_closed,
)
from ptsp_sql._store.database.engines import give_back, new_engine, take_engine
from ptsp_sql._store.database.location import logs_of, room_for_logs, store_path
from ptsp_sql._store.database.session import Session

Mode = Literal["read", "write", "create"]

_OPTIONS = {
    "read": "READ_ONLY",
    "write": "READ_WRITE",
    # The default format of DuckDB 2 doesn't open in analysts' older clients. With its default
    # blocks, a store of one run would take megabytes.
    "create": "STORAGE_VERSION 'v1.4.0', BLOCK_SIZE 16384",
}
_HOLDER = re.compile(r"(?:held|already open) in\s+(.*?\(PID \d+\))", re.DOTALL)
_HELD = ("Conflicting lock", "temporarily unavailable", "used by another process")
_PATIENCE = 5.0
_HOLDERS_TO_OUTWAIT = 12


@contextmanager
def opened(path: Path, mode: Mode, wait: float | None = None) -> Iterator[Session]:
    """A session on one file, in which DuckDB's and the system's errors become StoreErrors."""
    with store_errors(path), room_for_logs(path) if mode != "read" else nullcontext():
        engine = take_engine()
        session, held, is_reusable = _without_progress_bar(engine.cursor()), set(), False
        try:
            held = _attach(session, path, "store", mode, wait)
            session.run("schema.use_store")
            yield session
            is_reusable = not session.ran_foreign_sql
        finally:
            with _releasing(path, held):
                session.connection.close()
                if is_reusable and _detached(engine):
                    give_back(engine)
                else:
                    engine.close()


@contextmanager
def attached(session: Session, path: Path, mode: Mode) -> Iterator[None]:
    """Give a session a second database, as `_other`."""
    with room_for_logs(path) if mode != "read" else nullcontext():
        held = _attach(session, path, "_other", mode, None)
        try:
            yield
        finally:
            # After a fatal error this fails too, and would hide the cause.
            with _releasing(path, held), suppress(duckdb.Error):
                session.run("schema.detach_other")


@contextmanager
def connected(subject: object) -> Iterator[Session]:
    """A session on an empty database in memory. Errors name the subject."""
    with store_errors(subject), new_engine() as engine:
        yield _without_progress_bar(engine)


@contextmanager
def borrowed(connection: duckdb.DuckDBPyConnection) -> Iterator[Session]:
    """A session on the store that the user has open. Their settings stay as they are."""
    with store_errors(store_path(connection)), cursor_on(connection) as cursor:
        yield _without_progress_bar(cursor)


@contextmanager
def store_errors(subject: object) -> Iterator[None]:
    try:
        yield
    except (duckdb.Error, OSError, RuntimeError) as error:
        if is_interruption(error):
            raise KeyboardInterrupt from None
        if isinstance(error, RuntimeError):
            raise
        raise StoreError(f"can't use the store {subject}: {error}") from error


def is_interruption(error: Exception) -> bool:
    """DuckDB reports Ctrl-C as an error of its own."""
    return isinstance(error, duckdb.InterruptException) or str(error) == "Query interrupted"


def not_a_store(path: Path) -> StoreError:
    return StoreError(f"{path} is not a ptsp-sql store, and was left untouched")


def patience() -> float:
    """The seconds to wait for each process that holds a store."""
    given = os.environ.get("PTSP_LOCK_TIMEOUT") or str(_PATIENCE)
    if not re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", given):
        raise PtspError(f"PTSP_LOCK_TIMEOUT must be a number of seconds, not {given!r}")
    return float(given)


def _without_progress_bar(connection: duckdb.DuckDBPyConnection) -> Session:
    session = Session(connection)
    # In Jupyter without ipywidgets the bar is off, and DuckDB refuses to touch the setting.
    with suppress(duckdb.InvalidInputException):
        session.run("schema.no_progress_bar")
    return session


def _attach(session: Session, path: Path, alias: str, mode: Mode, wait: float | None) -> set[int]:
    """Wait up to `wait` seconds for each holder in turn. Returns the new descriptors."""
    if mode != "create" and not path.is_file():
        cause = "it is not a file" if path.exists() else "`ptsp import` or `ptsp solve` makes one"
        raise StoreError(f"there is no store at {path}; {cause}")
    if re.search("[\ud800-\udfff]", str(path)):
        raise StoreError(f"a store's path must be valid Unicode: {path}")
    wait = patience() if wait is None else wait
    began = changed = time.monotonic()
    last_holder = None
    while True:
        with keeping_locks(path) as before:
            if not (holder := _try_attach(session, path, alias, mode)):
                held = descriptors(path) - before
                IN_SESSIONS.update(held)
                for descriptor in held if mode == "read" else ():
                    lock_until_closed(descriptor)
                return held
        now = time.monotonic()
        if holder != last_holder:
            last_holder, changed = holder, now
        if now - changed >= wait or now - began >= _HOLDERS_TO_OUTWAIT * wait:
            raise StoreBusyError(f"the store {path} is held open by {holder}")
        time.sleep(random.SystemRandom().uniform(0.01, 0.06))


def _detached(engine: duckdb.DuckDBPyConnection) -> bool:
    """What is committed stays in the log if this fails, as it does on a full disk."""
    with suppress(duckdb.Error):
        Session(engine).run("schema.detach_store")
        return True
    return False


@contextmanager
def _releasing(path: Path, held: set[int]) -> Iterator[None]:
    with keeping_locks(path):
        try:
            yield
        finally:
            IN_SESSIONS.difference_update(held)


def _try_attach(session: Session, path: Path, alias: str, mode: Mode) -> str | None:
    """Attach the file, or say who holds it."""
    try:
        options = f"TYPE duckdb, {_OPTIONS[mode]}"
        session.connection.execute(f"ATTACH {literal(str(path))} AS {alias} ({options})")
    except duckdb.Error as error:
        if holder := holder_in(str(error).replace(str(path), "")):
            return holder
        if "not a valid DuckDB" in str(error):
            raise not_a_store(path) from error
        if re.search("WAL does not match|WAL checkpoint iteration", str(error)):
            raise StoreError(
                f"can't open the store {path}: {logs_of(path)[0]} is the log of another store that "
                "had this name. Delete that file, or move it to the store that it belongs to"
            ) from error
        raise StoreError(f"can't open the store {path}: {error}") from error
    return None


def holder_in(error: str, platform: str = os.name) -> str | None:
    """Who holds a file, with the remedy, if that is the cause of DuckDB's error."""
    if "file handle conflict" in error or "already attached" in error:
        return f"another connection of this process (PID {os.getpid()}); close it, or pass it as db"
    if holder := _HOLDER.search(error):
        return " ".join(holder[1].split()) + "; close it there"
    # Windows may name nobody, and words the cause in the user's language.
    if any(cause in error for cause in _HELD) or (platform == "nt" and "Cannot open file" in error):
        return "another process; close it there"
    return None
