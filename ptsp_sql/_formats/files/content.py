"""The bytes of a file, decompressed and within the size limit."""

import gzip
import io
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from ptsp_sql._formats.files import limits
from ptsp_sql._model.errors import InputError

_CHUNK = 2**20


def read_bytes(name: str) -> bytes:
    try:
        path = Path(name).expanduser()
        _check_size(name, path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            data = file.read() if path.is_file() else b"".join(chunks(name, file))
    except FileNotFoundError:
        raise InputError(name, "no such file") from None
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(name, f"can't be read: {cause}") from None
    return _decompressed(name, data) if data.startswith(b"\x1f\x8b") else data


def chunks(name: str, stream: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    """A stream in pieces, until it passes the limit."""
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        _check_size(name, size)
        yield chunk


def _decompressed(name: str, data: bytes) -> bytes:
    try:
        # A first pass keeps nothing, so refusing a small file that expands hugely takes no memory.
        for _ in chunks(name, gzip.GzipFile(fileobj=io.BytesIO(data))):
            pass
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(name, f"the gzip data is damaged or cut off ({error})") from None


def _check_size(name: str, size: int) -> None:
    if size > limits.MAX_BYTES:
        raise InputError(name, f"its content is beyond the limit of {limits.MAX_BYTES:,} bytes")
