"""Parquet, tried in a child process first: on some damaged files, Polars aborts its process."""

import io
import os
import subprocess
import sys

import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import shown
from ptsp_sql._model.errors import InputError

_TOO_LARGE = 3


def is_parquet(data: bytes) -> bool:
    # A table of text may begin with PAR1, but no line of text goes on with this control code.
    return data.startswith(b"PAR1\x15") or (data.startswith(b"PAR1") and data.endswith(b"PAR1"))


def read_parquet(source: str, data: bytes) -> pl.DataFrame:
    paths = os.pathsep.join(map(os.path.abspath, sys.path))
    environment = os.environ | {"PYTHONPATH": paths, "RUST_BACKTRACE": "0"}
    command = [sys.executable, "-P", "-m", __name__]
    child = subprocess.run(command, input=data, capture_output=True, env=environment)
    if child.returncode == 0:
        # Decoding it again is several times cheaper than passing the frame through a pipe.
        return pl.scan_parquet(io.BytesIO(data)).collect()
    last = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    if child.returncode == _TOO_LARGE:
        raise InputError(source, last)
    detail = f" ({shown(last.partition(': ')[2])})" if child.returncode == 1 else ""
    raise InputError(source, f"the Parquet data is damaged, cut off or too large{detail}")


def _try_decoding() -> None:
    """The exit status tells whether the Parquet on standard input is sound and within limits."""
    scan = pl.scan_parquet(io.BytesIO(sys.stdin.buffer.read()))
    try:
        limits.check_table_size(
            "", scan.select(pl.len()).collect().item(), len(scan.collect_schema())
        )
        frame = scan.collect()
        text_bytes = sum(
            column.str.len_bytes().cast(pl.Int64).sum()
            for column in frame.select(pl.col(pl.String))
        )
        limits.check_count("", int(text_bytes), limits.MAX_BYTES, "bytes of text")
    except InputError as error:
        print(error.cause, file=sys.stderr)
        sys.exit(_TOO_LARGE)


if __name__ == "__main__":
    _try_decoding()
