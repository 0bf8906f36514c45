"""Sizes beyond which input is refused, before the memory for it is asked for."""

from ptsp_sql._model.errors import InputError

MAX_NODES = 2_000_000
MAX_MATRIX_NODES = 10_000
MAX_BYTES = 2**30
"""Of one file, after decompression."""
MAX_ROWS = 30_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 120_000_000
MAX_SHEET_CELLS = 30_000_000
# The kernels square coordinates, and sum distances, in single precision.
MAX_COORDINATE = 1e15
MAX_ENTRY = 1e30


def check_count(source: str, count: int, limit: int, what: str, place: str | None = None) -> None:
    if count > limit:
        raise InputError(source, f"{count:,} {what} are beyond the limit of {limit:,}", place)


def check_matrix_size(source: str, n: int, place: str | None = None) -> None:
    check_count(source, n, MAX_MATRIX_NODES, "nodes in a matrix", place)


def check_table_size(source: str, rows: int, columns: int) -> None:
    check_count(source, rows, MAX_ROWS, "rows")
    check_count(source, columns, MAX_COLUMNS, "columns")
    check_count(source, rows * columns, MAX_CELLS, f"cells ({rows:,} rows by {columns:,})")
