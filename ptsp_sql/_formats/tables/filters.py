"""Keeping the rows of a table that meet the conditions of --where."""

import operator
import re
from dataclasses import replace

import polars as pl

from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.headers import normal
from ptsp_sql._formats.tables.numbers import parse_numbers
from ptsp_sql._formats.tables.table import Table
from ptsp_sql._model.errors import PtspError

_CONDITION = re.compile(r"(.+?)(!=|<>|<=|>=|==?|<|>)(.*)", re.DOTALL)
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_STATUS = re.compile(r"status|state$|stav")
_CANCELLED = r"(?i)^(cancel|storn|void|annul)"


def filtered(table: Table, options: ReadOptions) -> Table:
    """The table with only those rows. They keep their places in messages."""
    conditions = [options.where] if isinstance(options.where, str) else options.where
    if not conditions:
        _note_cancelled(table)
        return table
    kept = pl.repeat(True, len(table), eager=True)
    for condition in conditions:
        kept &= _meets(table, condition, options)
    grid, rows = table.grid, kept.arg_true().to_numpy() + table.start
    if len(rows) < len(table):
        warn(grid.source, f"--where left out {len(table) - len(rows):,} of {len(table):,} rows")
    grid = replace(grid, cells=grid.cells[rows], row_numbers=grid.row_numbers[rows])
    return replace(table, grid=grid, start=0, stop=len(rows))


def _meets(table: Table, condition: str, options: ReadOptions) -> pl.Series:
    if not (match := _CONDITION.fullmatch(condition)):
        forms = "'status!=cancelled', 'status=sent,paid' or 'quantity>0'"
        raise PtspError(f"--where takes a condition such as {forms}, not {shown(condition)}")
    name, sign, value = (part.strip() for part in match.groups())
    columns = [j for j, own in enumerate(table.names) if own and normal(own) == normal(name)]
    if not columns:
        names = listed([own for own in table.names if own], 12)
        raise table.error(f"--where {shown(name)} is not among its columns: {names}", -1)
    j = next((j for j in columns if table.names[j] == name), columns[0])
    cells = table.column(j)
    if sign in _COMPARISONS:
        if (bound := pl.Series([value]).cast(pl.Float64, strict=False)[0]) is None:
            raise PtspError(f"--where {shown(condition)}: {sign} compares with a number")
        values = parse_numbers(cells, table.grid, options, lambda why, k: table.error(why, k, j))
        return pl.Series(_COMPARISONS[sign](values, bound))
    texts = _comparable(cells)
    wanted = _comparable(pl.Series([part.strip().strip("'\"") for part in value.split(",")]))
    if absent := [text for text in wanted if text not in texts]:
        has = listed(cells.drop_nulls().unique(maintain_order=True).to_list())
        warn(table.grid.source, f"--where: no row has {listed(absent)} in {shown(name)}: {has}")
    found = texts.is_in(wanted.implode())
    return found if sign.startswith("=") else ~found


def _comparable(cells: pl.Series) -> pl.Series:
    """Case makes no difference, and 0 equals 0.0."""
    texts = cells.fill_null("").str.normalize("NFC").str.to_lowercase()
    return texts.str.replace(r"^(-?\d+)[.,]0+$", "$1")


def _note_cancelled(table: Table) -> None:
    for j, name in enumerate(table.names):
        if name and _STATUS.search(normal(name)):
            cells = table.column(j)
            if len(words := cells.filter(cells.str.contains(_CANCELLED))):
                option = shown(f"{name}!={','.join(words.unique(maintain_order=True)[:3])}")
                note = f"{len(words):,} cancelled orders count as visits"
                warn(table.grid.source, f"{note}. To leave them out, use --where {option}")
