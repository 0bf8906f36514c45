"""Where a store is, and the files that belong to it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from ptsp_sql._model.errors import StoreError

Db: TypeAlias = str | os.PathLike[str] | None
"""A store's path. None stands for $PTSP_DB, or else ./ptsp.duckdb."""


def store_path(db: Db) -> Path:
    """The absolute path. Links are followed, so that a store has one spool under any name."""
    return real_path(db or os.environ.get("PTSP_DB") or "ptsp.duckdb")


def real_path(path: str | os.PathLike[str]) -> Path:
    """Unlike pathlib's methods, this never raises for an unknown ~user or a loop of links."""
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111


def spool_folder(path: Path) -> Path:
    return path.with_name(path.name + ".pending")


def spooled(path: Path) -> list[Path]:
    """The small stores whose results wait to be taken in, oldest first."""
    return sorted(spool_folder(path).glob("[0-9]*.duckdb"))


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
        for leftover in (draft, _log_of(draft)):
            with suppress(OSError):
                leftover.unlink()


def publish(draft: Path, path: Path) -> None:
    """Give a closed draft its name, unless another process was first."""
    if _log_of(draft).exists():
        raise StoreError(f"can't write {path}: the disk may be full")
    try:
        os.link(draft, path)
    except OSError:
        # Some file systems have no hard links.
        if not path.exists():
            draft.rename(path)


def _log_of(path: Path) -> Path:
    return path.with_name(path.name + ".wal")
