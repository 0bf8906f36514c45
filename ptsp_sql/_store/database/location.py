"""Where a store is, and the files that belong to it."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

import duckdb

from ptsp_sql._model.errors import StoreError
from ptsp_sql._store.database.connections import store_of

Db: TypeAlias = str | os.PathLike[str] | duckdb.DuckDBPyConnection | None
"""A store's path, or an open connection to it. None stands for $PTSP_DB, or else ./ptsp.duckdb."""

_LOG_SUFFIXES = (".wal", ".wal.checkpoint", ".wal.recovery")


def store_path(db: Db) -> Path:
    """The absolute path. Links are followed, so that a store has one spool under any name."""
    if isinstance(db, duckdb.DuckDBPyConnection):
        return real_path(store_of(db).path)
    if not isinstance(db, str | os.PathLike | None):
        raise StoreError(f"db takes a path or a DuckDB connection, not {type(db).__name__}")
    return real_path(db or os.environ.get("PTSP_DB") or "ptsp.duckdb")


def real_path(path: str | os.PathLike[str]) -> Path:
    """Unlike pathlib's methods, this never raises for an unknown ~user or a loop of links."""
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111


def is_same_file(a: Path, b: Path) -> bool:
    """By identity where both exist, since a file system may ignore case."""
    try:
        return a.samefile(b)
    except (OSError, ValueError):
        return a == b


def spool_folder(path: Path) -> Path:
    return path.with_name(path.name + ".pending")


def spooled(path: Path) -> list[Path]:
    """The small stores whose results wait to be taken in, oldest first."""
    return sorted(spool_folder(path).glob("[0-9]*.duckdb"))


def logs_of(path: Path) -> list[Path]:
    """A file's write-ahead logs. DuckDB takes a `?` for the start of a URL's query."""
    head, mark, tail = str(path).partition("?") if os.name != "nt" else (str(path), "", "")
    return [Path(f"{head}{suffix}{mark}{tail}") for suffix in _LOG_SUFFIXES]


@contextmanager
def room_for_logs(path: Path) -> Iterator[None]:
    """With a `?` in a folder's name, the logs need a folder beside it. It lasts for the block."""
    folders = {log.parent for log in logs_of(path)} - {path.parent}
    # A file of our own keeps another process from removing the folder before DuckDB uses it.
    markers = [folder / f".{os.urandom(6).hex()}" for folder in folders]
    try:
        for marker in markers:
            while not marker.exists():
                marker.parent.mkdir(parents=True, exist_ok=True)
                with suppress(FileNotFoundError):
                    marker.touch()
        yield
    finally:
        for marker in markers:
            with suppress(OSError):
                marker.unlink()
                for folder in marker.parents:
                    folder.rmdir()


def require_writable(path: Path) -> None:
    if not path.parent.is_dir():
        raise StoreError(f"can't make the store {path}: its folder does not exist")
    # DuckDB keeps its write-ahead log beside the file.
    for needed in (path, path.parent):
        if needed.exists() and not os.access(needed, os.W_OK):
            raise StoreError(
                f"can't write to the store {path}: {needed} is read-only. Choose another with --db"
            )


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A name under which to build a database, so that `path` is never seen half made."""
    draft = path.with_name(f".{path.name}.{os.urandom(6).hex()}.partial")
    try:
        yield draft
    finally:
        remove(draft)


@contextmanager
def scratch_file() -> Iterator[Path]:
    """A name for a database that only this user can read, and that lasts for the block."""
    with tempfile.TemporaryDirectory(prefix="ptsp-") as folder:
        yield real_path(folder) / "copy.duckdb"


def remove(path: Path) -> None:
    """Delete a database with its logs, as far as that is possible."""
    for leftover in (path, *logs_of(path)):
        with suppress(OSError):
            leftover.unlink()


def require_whole(draft: Path, path: Path) -> None:
    """A closed database that still has its log couldn't be written to its end."""
    if logs_of(draft)[0].exists():
        raise StoreError(f"can't write {path}: the disk may be full")


def publish(draft: Path, path: Path) -> None:
    """Give a closed draft its name, unless another process was first."""
    require_whole(draft, path)
    try:
        os.link(draft, path)
    except OSError:
        # Some file systems have no hard links.
        if not path.exists():
            draft.rename(path)
