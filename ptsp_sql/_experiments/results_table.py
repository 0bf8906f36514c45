"""A table of other solvers' results, a run to a row."""

from functools import partial
from typing import Any, NamedTuple

import polars as pl

from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import listed, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.numbers import parse_numbers
from ptsp_sql._formats.tables.sources import Source, as_grid, read_with
from ptsp_sql._formats.tables.table import Table, find_table, no_header

_TEXTS = "tour", "instance", "scenario", "depot", "metric", "matrix", "profits", "algorithm"
_NUMBERS = "p", "seconds", "time_limit", "objective"
_SPELLINGS = {name: (name.replace("_", ""),) for name in (*_TEXTS, *_NUMBERS, "parameters", "seed")}


class Row(NamedTuple):
    source: str
    place: str
    cells: dict[str, Any]
    """By column, without the empty ones."""


def read_rows(source: Source, options: ReadOptions) -> list[Row]:
    def read(loaded: Text | Grid) -> list[Row]:
        grid = as_grid(loaded, options)
        table = find_table(grid, _SPELLINGS, options, {"tour"})
        if table is None:
            raise no_header(grid, "one named tour. A single tour's file goes with --tour")
        if (others := table.other_columns(table.roles.values())) is not None:
            warn(grid.source, f"left out the columns {listed(others.columns)}")
        columns = {role: _cells(table, role, options) for role in table.roles}
        return [
            Row(grid.source, table.place(i), {k: v[i] for k, v in columns.items() if i in v})
            for i in range(len(table))
        ]

    return read_with(read, source, options)


def _cells(table: Table, role: str, options: ReadOptions) -> dict[int, Any]:
    """A column's values by row."""
    j, grid = table.roles[role], table.grid
    column = table.column(j)
    rows = column.is_not_null().arg_true().to_list()
    if role in _NUMBERS and rows:
        parse = partial(parse_numbers, column[rows], grid, options, small=role == "p")
        values = parse(lambda cause, k: table.error(cause, rows[k], j)).tolist()
    elif grid.typed is not None and isinstance(
        (typed := grid.typed.to_series(grid.column_numbers[j] - 1)).dtype, pl.List | pl.Array
    ):
        values = typed[grid.row_numbers[table.start : table.stop] - 1][rows].to_list()
    else:
        values = column[rows].to_list()
    return dict(zip(rows, values, strict=True))
