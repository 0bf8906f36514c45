"""Keeping the rows of a table that meet the conditions of --where."""

import operator
import re
import shlex
from dataclasses import replace

import polars as pl

from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.headers import QUANTITIES, normal
from ptsp_sql._formats.tables.numbers import parse_numbers
from ptsp_sql._formats.tables.table import Table
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.text import printable

_CONDITION = re.compile(r"(.+?)(!=|<>|<=|>=|==?|<|>)(.*)", re.DOTALL)
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_STATUS = re.compile(r"status|state$|stav")
_CANCELLED = r"(?i)^(is)?(cancel|storn|void|annul)"
_YES = r"(?i)^(1([.,]0+)?|true|t|yes|y|x|ja|wahr)$"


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
    wanted = _comparable(pl.Series(_values(value, texts)))
    if absent := [text for text in wanted if text not in texts]:
        has = listed(cells.drop_nulls().unique(maintain_order=True).to_list())
        warn(table.grid.source, f"--where: no row has {listed(absent)} in {shown(name)}: {has}")
    found = texts.is_in(wanted.implode())
    return found if sign.startswith("=") else ~found


def _values(text: str, texts: pl.Series) -> list[str]:
    """The values between commas. A comma stays where the column has a value that holds it."""
    parts, values = text.split(","), []
    while parts:
        joined = [",".join(parts[:k]).strip().strip("'\"") for k in range(len(parts), 0, -1)]
        found = _comparable(pl.Series(joined[:-1], dtype=pl.String)).is_in(texts.implode())
        k = [*found, True].index(True)
        values.append(joined[k])
        parts = parts[len(parts) - k :]
    return values


def _comparable(cells: pl.Series) -> pl.Series:
    """Case makes no difference, and 0 equals 0.0."""
    texts = cells.fill_null("").str.normalize("NFC").str.to_lowercase()
    return texts.str.replace(r"^(-?\d+)[.,]0+$", "$1")


def _note_cancelled(table: Table) -> None:
    """Point out rows that seem to be no visits: by a status, a flag or a quantity of 0."""
    for j, name in enumerate(table.names):
        key, cells = normal(name or ""), table.column(j)
        if key in QUANTITIES:
            amounts = cells.cast(pl.Float64, strict=False)
            odd, what = cells.filter(amounts <= 0), "orders of no quantity"
        elif (is_flag := re.match(_CANCELLED, key)) or _STATUS.search(key):
            odd = cells.filter(cells.str.contains(_YES if is_flag else _CANCELLED))
            what = "cancelled orders"
        else:
            continue
        if len(odd):
            values = ",".join(odd.unique(maintain_order=True)[:10])
            option = shlex.quote(printable(f"{name}!={values}"))
            note = f"{what} count as visits: {len(odd):,}"
            warn(table.grid.source, f"{note}. To leave them out, use --where {option}")
