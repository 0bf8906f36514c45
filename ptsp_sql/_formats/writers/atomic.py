"""Writing a file whole or not at all."""

import contextlib
import os
import shutil
from pathlib import Path

from ptsp_sql._model.errors import PtspError


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace a file in one step. Text is UTF-8, and a name that ends in .gz is compressed."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    target = Path(path).expanduser()
    if target.suffix.lower() == ".gz":
        import gzip

        data = gzip.compress(data, compresslevel=6, mtime=0)
    try:
        if target.exists() and not target.is_file():
            # A pipe or device is written to, never replaced.
            target.write_bytes(data)
        else:
            _replace(target.resolve(), data)
    except OSError as error:
        raise PtspError(f"can't write {path}: {error.strerror}") from error


def format_suffix(path: str | os.PathLike[str]) -> str:
    """The suffix that tells a file's format, in lower case: '.csv' for 'A.CSV.gz'."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def _replace(target: Path, data: bytes) -> None:
    partial = target.with_name(f".ptsp-{os.urandom(6).hex()}.partial")
    try:
        with partial.open("xb") as file:
            if target.exists():
                shutil.copymode(target, partial)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
