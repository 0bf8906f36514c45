"""Private copies of a store, for reading one that must not or can't be changed."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ptsp_sql._model.errors import StoreBusyError
from ptsp_sql._store import schema
from ptsp_sql._store.database.attachment import opened, patience, store_errors
from ptsp_sql._store.database.descriptors import copy_file
from ptsp_sql._store.database.location import logs_of, scratch_file

_QUIET_SECONDS = 0.3
"""A writer who hasn't touched the store for this long is taken to be idle, as a notebook is."""
_COARSEST_FILE_TIME = 2.0


def copy_store(path: Path, target: Path) -> None:
    """Copy a store as it is at one moment, with its logs.

    A writer's lock doesn't stop that. Files that didn't change while they were copied are what a
    crash at that moment would leave, from which DuckDB recovers every committed transaction.
    """
    deadline = time.monotonic() + patience()
    while True:
        before = _stamps(path)
        try:
            with opened(path, "read", 0) as session:
                schema.checked_version(session, path)
                _copy_files(path, target)
            return
        except StoreBusyError:
            if _copied_while_idle(path, target, before):
                return
            if time.monotonic() >= deadline:
                raise


def bring_up_to_date(copy: Path, original: Path) -> None:
    """Upgrade a copy, and write its log into it."""
    with opened(copy, "read") as session:
        version = schema.checked_version(session, original)
        is_current = schema.is_current(session, original)
    if not is_current or any(log.exists() for log in logs_of(copy)):
        with opened(copy, "write") as session:
            if not is_current:
                schema.migrate(session, version)
            session.run("schema.checkpoint")


@contextmanager
def up_to_date(path: Path) -> Iterator[Path]:
    """The store itself if it is current and free, and else a copy that lasts for the block."""
    is_usable = False
    with suppress(StoreBusyError), opened(path, "read", 0) as session:
        is_usable = schema.is_current(session, path)
    if is_usable:
        yield path
        return
    with scratch_file() as copy:
        copy_store(path, copy)
        bring_up_to_date(copy, path)
        yield copy


def _copied_while_idle(path: Path, target: Path, before: list[tuple[int, int] | None]) -> bool:
    # File times are coarse, so a recent one doesn't show whether more writes have followed.
    age = time.time() - max(stamp[1] for stamp in before if stamp) / 1e9
    if age < _COARSEST_FILE_TIME:
        time.sleep(_QUIET_SECONDS)
    if _stamps(path) != before:
        return False
    with store_errors(path):
        try:
            _copy_files(path, target)
        except (PermissionError, FileNotFoundError):
            # Windows lets nobody read a writer's file, and a log may vanish.
            time.sleep(0.05)
            return False
    return _stamps(path) == before


def _copy_files(path: Path, target: Path) -> None:
    """Copy a store's file and its logs, byte for byte."""
    copy_file(path, target)
    for log, copy in zip(logs_of(path), logs_of(target), strict=True):
        if log.exists():
            copy_file(log, copy)
        else:
            copy.unlink(missing_ok=True)


def _stamps(path: Path) -> list[tuple[int, int] | None]:
    """The size and time of the store's file and of each log."""

    def stamp(file: Path) -> tuple[int, int] | None:
        try:
            status = file.stat()
        except OSError:
            return None
        return status.st_size, status.st_mtime_ns

    return [stamp(file) for file in (path, *logs_of(path))]
