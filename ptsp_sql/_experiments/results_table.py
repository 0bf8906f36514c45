"""Tables of others' results, in which each row names an instance and a scenario."""

import os
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from ptsp_sql._experiments.folder import Folder
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import listed, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.headers import normal
from ptsp_sql._formats.tables.numbers import parse_numbers
from ptsp_sql._formats.tables.sources import Source, as_grid, read_with
from ptsp_sql._formats.tables.table import Table, find_table, no_header
from ptsp_sql._model.errors import PtspError
from ptsp_sql._solving.arguments import Inputs, solver_errors
from ptsp_sql._solving.setting import Setting, resolve_setting
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db, store_path

SETTING = "instance", "p", "scenario", "depot", "metric", "matrix", "profits"
_ENDING = "end", "open"
"""Arguments only: in a table of results, a column named end is more likely a time."""
_OF_RUNS = "tour", "algorithm", "parameters", "code", "seed", "seconds", "time_limit", "objective"
_DETAILS = "status", "error", "trace", "iterations", "threads", "metadata"
_NUMBERS = "p", "seconds", "time_limit", "objective"
# The usual headers of reference values, and the kind that each implies.
_VALUES = {
    **dict.fromkeys(["value", "reference", "objective"]),
    **dict.fromkeys(["bestknown", "bks", "best"], "best_known"),
    **dict.fromkeys(["optimal", "optimum", "opt", "optimallength", "optimalvalue"], "optimal"),
    **dict.fromkeys(["bound", "lowerbound", "lb"], "bound"),
}


class Row(NamedTuple):
    source: str
    place: str
    cells: dict[str, Any]
    """By column, without the empty ones."""


class Value(NamedTuple):
    """A cell of a column of reference values."""

    number: float | None
    kind: str | None
    """What the column's header implies."""
    suffix: str
    """For the source's name, where the kind doesn't tell the columns apart."""


def read_rows(source: Source, options: ReadOptions) -> list[Row]:
    """A run to a row."""

    def read(loaded: Text | Grid) -> list[Row]:
        grid = as_grid(loaded, options)
        spellings = _spellings(*SETTING, *_OF_RUNS, *_DETAILS)
        table = find_table(grid, spellings, options, {"tour"}, {"algorithm", "status"})
        if table is None:
            raise no_header(grid, "one named tour. A single tour's file goes with --tour")
        return _rows(table, table.roles.values(), options)

    return read_with(read, source, options)


def read_values(
    source: Source, headers: Sequence[str], options: ReadOptions
) -> list[tuple[Row, list[Value]]]:
    """Each row with its reference values: those under `headers`, or else under the usual ones."""

    def read(loaded: Text | Grid) -> list[tuple[Row, list[Value]]]:
        grid = as_grid(loaded, options)
        needs = [{name} for name in SETTING]
        table = find_table(grid, _spellings(*SETTING, "source", "kind"), options, *needs)
        if table is None:
            raise no_header(grid, "one named instance, p or scenario")
        names = [name or "" for name in table.names]
        if absent := [header for header in headers if header not in names]:
            raise no_header(grid, f"{absent[0]!r}")
        usual = [name for name in names if normal(name) in _VALUES]
        kinds = {name: _VALUES.get(normal(name)) for name in headers or usual}
        if not kinds:
            raise no_header(grid, "one named value, best_known, optimal or bound; see --column")
        is_wide = len(headers) > 1 or len({k or "best_known" for k in kinds.values()}) < len(kinds)
        columns = {name: _cells(table, names.index(name), "objective", options) for name in kinds}
        rows = _rows(table, [*table.roles.values(), *map(names.index, kinds)], options)

        def values(i: int) -> list[Value]:
            return [
                Value(cells[i], kinds[name], f": {name}" if is_wide else "")
                for name, cells in columns.items()
                if i in cells
            ]

        return [(row, values(i)) for i, row in enumerate(rows)]

    return read_with(read, source, options)


class Settings:
    """What the rows of a table name, each read once. `defaults` stand in for empty cells."""

    def __init__(
        self, table: Source | None, defaults: Mapping[str, Any], options: ReadOptions, db: Db
    ) -> None:
        is_file = isinstance(table, str | os.PathLike)
        self.folder = Folder(Path(str(table)).expanduser().parent if is_file else Path(), db)
        self.options, self._defaults, self._db = options, defaults, db
        self._known: dict[str, Setting] = {}

    @solver_errors()
    def of(self, cells: Mapping[str, Any]) -> Setting:
        own = {name: self._located(name, cells[name]) for name in SETTING if name in cells}
        if (key := repr(own)) not in self._known:
            # A row's p replaces a default scenario, and the other way round.
            replaced = dict.fromkeys(["p", "scenario"] if own.keys() & {"p", "scenario"} else [])
            given: dict[str, Any] = (
                {name: self._defaults[name] for name in (*SETTING, *_ENDING)} | replaced | own
            )
            if all(given[name] is None for name in ("instance", "matrix", "profits")):
                raise PtspError("the instance is missing; give it in a column, or with --instance")
            self._known[key] = resolve_setting(self._db, Inputs(**given, options=self.options))
        return self._known[key]

    def lacks(self, instance: object) -> bool:
        """Whether a cell names an instance that is neither a file nor in the store."""
        if not isinstance(instance, str) or instance in self._stored_names:
            return False
        return not (self.folder.has(instance) or Folder(Path(), self._db).has(instance))

    @cached_property
    def _stored_names(self) -> set[str]:
        if not store_path(self._db).exists():
            return set()
        with reading(self._db) as session:
            return {name for (name,) in session.rows("references.instance_names")}

    def _located(self, name: str, cell: Any) -> Any:
        """Paths are relative to the table."""
        if name in {"p", "depot", "metric"} or not isinstance(cell, str):
            return cell
        is_path = name in {"matrix", "profits"} or self.folder.has(cell)
        return self.folder.file(cell) if is_path else cell


def _spellings(*names: str) -> dict[str, tuple[str, ...]]:
    return {name: (name.replace("_", ""),) for name in names}


def _rows(table: Table, used: Collection[int], options: ReadOptions) -> list[Row]:
    source = table.grid.source
    if (others := table.other_columns(used)) is not None:
        warn(source, f"left out the columns {listed(others.columns)}")
    columns = {role: _cells(table, j, role, options) for role, j in table.roles.items()}
    return [
        Row(source, table.place(i), {k: v[i] for k, v in columns.items() if i in v})
        for i in range(len(table))
    ]


def _cells(table: Table, j: int, role: str, options: ReadOptions) -> dict[int, Any]:
    """A column's values by row."""
    grid, column = table.grid, table.column(j)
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


def read_trace(source: Source, options: ReadOptions) -> list[list[float]]:
    """The rows of a table with the columns seconds and objective."""

    def read(loaded: Text | Grid) -> list[list[float]]:
        grid, names = as_grid(loaded, options), ("seconds", "objective")
        if (table := find_table(grid, _spellings(*names), options, set(names))) is None:
            raise no_header(grid, "seconds and objective")
        rows = _rows(table, range(len(table.names)), options)
        return [[row.cells[name] for name in names if name in row.cells] for row in rows]

    return read_with(read, source, options)
