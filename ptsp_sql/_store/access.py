"""The two ways into a store. Keep either block short: other processes wait for it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from ptsp_sql._model.errors import PtspWarning, StoreBusyError, StoreError
from ptsp_sql._store import schema
from ptsp_sql._store.attachment import is_interruption, opened
from ptsp_sql._store.location import Db, require_writable, spool_folder, spooled, store_path
from ptsp_sql._store.merge import merge_from
from ptsp_sql._store.session import Session
from ptsp_sql._store.snapshot import up_to_date


@contextmanager
def reading(db: Db) -> Iterator[Session]:
    """A read-only session. An older store is upgraded first, or a copy of it if that fails."""
    path = store_path(db)
    if spooled(path):
        _warn(f"results wait in {spool_folder(path)}; the next write or `ptsp merge` takes them in")
    with opened(path, "read") as session:
        if schema.is_current(session, path):
            yield session
            return
    with suppress(StoreError), exclusive(path, wait=0):
        pass
    with up_to_date(path) as current, opened(current, "read") as session:
        yield session


@contextmanager
def writing(db: Db, wait: float | None = None) -> Iterator[Session]:
    """A session whose block is one transaction. Results in the spool are taken in first."""
    with exclusive(db, wait) as session:
        take_in_spool(session, store_path(db))
        with session.transaction():
            yield session


@contextmanager
def exclusive(db: Db, wait: float | None = None) -> Iterator[Session]:
    """A writable session on a store that is made or upgraded as needed."""
    path = store_path(db)
    require_writable(path)
    if not path.exists():
        schema.create(path)
    _inspect(path, wait)
    with opened(path, "write", wait) as session:
        if backup := schema.upgrade(session, path):
            _warn(f"upgraded the store {path}; its previous state is kept as {backup}")
        yield session


def require_store(db: Db) -> None:
    """Refuse, before any work is done, a file that is not a store or is too new."""
    with suppress(StoreBusyError):
        _inspect(store_path(db), wait=0)


def require_usable(db: Db) -> None:
    """Refuse, before any work is done, a store that waiting would not make writable."""
    require_store(db)
    require_writable(store_path(db))


def _inspect(path: Path, wait: float | None) -> None:
    # Opening a database for writing may change it, so a stranger's file is only ever read.
    if path.exists():
        with opened(path, "read", wait) as session:
            schema.checked_version(session, path)


def take_in_spool(session: Session, path: Path) -> None:
    """Merge the results that wait beside a store, and remove their files."""
    for file in spooled(path):
        try:
            # Merging twice adds nothing, so a crash between these two lines is harmless.
            merge_from(session, file)
            file.unlink()
        except (StoreError, OSError, duckdb.Error) as error:
            if is_interruption(error):
                raise
            _warn(f"couldn't take in {file}, which stays where it is: {error}")
    with suppress(OSError):
        spool_folder(path).rmdir()


def _warn(message: str) -> None:
    warnings.warn(message, PtspWarning, stacklevel=2)
