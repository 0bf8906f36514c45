"""Checks on a file that is yet to be read or written."""

import os
from pathlib import Path

from ptsp_sql._model.errors import PtspError
from ptsp_sql._store.database.location import Db, is_same_file, real_path, store_path


def is_file(name: str) -> bool:
    """Pipes count, and a name too long for a path doesn't raise."""
    path = os.path.expanduser(name)  # noqa: PTH111
    return os.path.exists(path) and not Path(path).is_dir()  # noqa: PTH110


def check_target(target: str | os.PathLike[str], db: Db, *inputs: object) -> None:
    """Refuse a path that can't be written, or that would replace the store or an input file."""
    path = real_path(target)
    files = [real_path(given) for given in inputs if isinstance(given, str | os.PathLike)]
    try:
        if is_same_file(path, store_path(db)):
            cause = "it is the store"
        elif path.is_file() and any(is_same_file(path, file) for file in files):
            cause = "it is one of the input files"
        elif path.is_dir():
            cause = "it is a folder"
        elif Path(target).exists() and not path.is_file():
            return  # A pipe or a device.
        elif not path.parent.is_dir():
            cause = "its folder does not exist"
        elif not all(os.access(p, os.W_OK) for p in (path, path.parent) if p.exists()):
            cause = "it is read-only"
        else:
            return
    except OSError as error:
        cause = str(error.strerror)
    raise PtspError(f"can't write {target}: {cause}")
