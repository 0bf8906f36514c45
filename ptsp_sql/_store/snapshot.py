"""A store's whole content at one moment, with the results that wait beside it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ptsp_sql._model.notes import muted, note
from ptsp_sql._store.copies import bring_up_to_date, copy_store
from ptsp_sql._store.database.attachment import opened
from ptsp_sql._store.database.location import scratch_file, spool_folder, spooled
from ptsp_sql._store.merge import take_in

MOST_FILES_READ = 20
"""Merging a waiting file takes a tenth of a second, which every reader would pay again."""

_noted: dict[Path, list[Path]] = {}
"""For each store, the waiting files that the last note was about."""


@contextmanager
def snapshot(path: Path) -> Iterator[Path]:
    """A private copy that lasts for the block."""
    with scratch_file() as copy:
        take_snapshot(path, copy, MOST_FILES_READ)
        yield copy


def take_snapshot(path: Path, target: Path, most_files: int | None = None) -> None:
    """Write an up-to-date copy, with the oldest `most_files` of the spool, or all of it."""
    while True:
        waiting = spooled(path)
        copy_store(path, target)
        bring_up_to_date(target, path)
        if not waiting:
            return
        with opened(target, "write") as session, muted():
            included = list(take_in(session, waiting[:most_files]))
        # A file that is gone may have reached the store, or a newer file, just after the copy.
        if all(file.exists() for file in waiting[:most_files] if file not in included):
            break
    if len(included) < len(waiting):
        note(
            f"{_counted(len(waiting) - len(included))} in {spool_folder(path)}, and the content is "
            "not included here. `ptsp merge` takes it in once the store is free"
        )
    elif _noted.get(path) != waiting:
        _noted[path] = waiting
        note(
            f"{_counted(len(waiting))} in {spool_folder(path)} for the store to be free. "
            "The content is included here, with ids that may still change"
        )


def _counted(files: int) -> str:
    return "1 file of results waits" if files == 1 else f"{files:,} files of results wait"
