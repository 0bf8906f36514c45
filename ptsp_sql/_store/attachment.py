"""Opening a database file, with a bounded wait for its lock.

A DuckDB writer excludes every other process, and a reader excludes writers. Never open a store's
file by other means while it is attached: closing any descriptor gives up the process's lock.
"""

import os
import random
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import duckdb

from ptsp_sql._model.errors import PtspError, StoreBusyError, StoreError
from ptsp_sql._model.text import literal
from ptsp_sql._store.session import Session

Mode = Literal["read", "write", "create"]

_OPTIONS = {
    "read": "READ_ONLY",
    "write": "READ_WRITE",
    # The default format of DuckDB 2 doesn't open in analysts' older clients. With its default
    # blocks, a store of one run would take megabytes.
    "create": "STORAGE_VERSION 'v1.4.0', BLOCK_SIZE 16384",
}
_HOLDER = re.compile(r"(?:held|already open) in\s+(.*?\(PID \d+\))", re.DOTALL)
_PATIENCE = 5.0
_HOLDERS_TO_OUTWAIT = 12


@contextmanager
def opened(path: Path, mode: Mode, wait: float | None = None) -> Iterator[Session]:
    """A session on one file, in which DuckDB's and the system's errors become StoreErrors."""
    with connected(path) as session:
        attach(session, path, "store", mode, wait)
        session.run("schema.use_store")
        yield session


@contextmanager
def connected(subject: object) -> Iterator[Session]:
    """A session on an empty database in memory. Errors name the subject."""
    try:
        with duckdb.connect() as connection:
            session = Session(connection)
            session.run("schema.settings")
            yield session
    except (duckdb.Error, OSError, RuntimeError) as error:
        if is_interruption(error):
            raise KeyboardInterrupt from None
        if isinstance(error, RuntimeError):
            raise
        raise StoreError(f"can't use the store {subject}: {error}") from error


def is_interruption(error: Exception) -> bool:
    """DuckDB reports Ctrl-C as an error of its own."""
    return isinstance(error, duckdb.InterruptException) or str(error) == "Query interrupted"


def attach(session: Session, path: Path, alias: str, mode: Mode, wait: float | None = None) -> None:
    """Attach a file, and wait up to `wait` seconds for each process that holds it in turn."""
    if mode != "create" and not path.is_file():
        cause = "it is not a file" if path.exists() else "`ptsp import` or `ptsp solve` makes one"
        raise StoreError(f"there is no store at {path}; {cause}")
    if re.search("[\ud800-\udfff]", str(path)):
        raise StoreError(f"a store's path must be valid Unicode: {path}")
    wait = _patience() if wait is None else wait
    began = changed = time.monotonic()
    last_holder = None
    while holder := _try_attach(session, path, alias, mode):
        now = time.monotonic()
        if holder != last_holder:
            last_holder, changed = holder, now
        if now - changed >= wait or now - began >= _HOLDERS_TO_OUTWAIT * wait:
            raise StoreBusyError(f"the store {path} is held open by {holder}; close it there")
        time.sleep(random.SystemRandom().uniform(0.01, 0.06))


def _try_attach(session: Session, path: Path, alias: str, mode: Mode) -> str | None:
    """Attach the file, or say who holds it."""
    try:
        options = f"TYPE duckdb, {_OPTIONS[mode]}"
        session.connection.execute(f"ATTACH {literal(str(path))} AS {alias} ({options})")
    except duckdb.Error as error:
        text = str(error).replace(str(path), "")
        if holder := _HOLDER.search(text):
            return " ".join(holder[1].split())
        if "Conflicting lock" in text or "temporarily unavailable" in text:
            return "another process"
        if "file handle conflict" in text or "already attached" in text:
            return f"another connection of this process (PID {os.getpid()})"
        if "not a valid DuckDB" in text:
            raise not_a_store(path) from error
        raise StoreError(f"can't open the store {path}: {error}") from error
    return None


def not_a_store(path: Path) -> StoreError:
    return StoreError(f"{path} is not a ptsp-sql store, and was left untouched")


def _patience() -> float:
    given = os.environ.get("PTSP_LOCK_TIMEOUT") or str(_PATIENCE)
    if not re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", given):
        raise PtspError(f"PTSP_LOCK_TIMEOUT must be a number of seconds, not {given!r}")
    return float(given)
