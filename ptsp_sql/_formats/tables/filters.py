"""Keeping the rows of a table that meet the conditions of --where, and aren't cancelled."""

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
_OWN_STATUS = re.compile(r"(order|delivery|auftrags|bestell)?(status|state|stav)")
_SURELY_CANCELLED = r"(?i)^(is)?(cancell?ed|storno|storniert|void(ed)?|annul[eé]e?)$"
"""Unlike 'cancellation refused', or a cancelled payment, this leaves no doubt about the visit."""
_ANY = "*"


def filtered(table: Table, options: ReadOptions) -> Table:
    """The table with only those rows. They keep their places in messages.

    A condition on a column takes the place of all guesses about that column.
    """
    conditions = [options.where] if isinstance(options.where, str) else options.where or ()
    kept, settled = pl.repeat(True, len(table), eager=True), {table.roles["label"]}
    for condition in conditions:
        j, meets = _meets(table, condition, options)
        kept, settled = kept & meets, settled | {j}
    if not kept.all():
        warn(table.grid.source, f"--where left out {(~kept).sum():,} of {len(table):,} rows")
    columns = [j for j, name in enumerate(table.names) if name and j not in settled]
    for j in columns:
        kept &= ~_cancelled(table, j, kept)
    for j in columns:
        _note_doubtful(table, j, kept)
    if kept.all():
        return table
    grid, rows = table.grid, kept.arg_true().to_numpy() + table.start
    grid = replace(grid, cells=grid.cells[rows], row_numbers=grid.row_numbers[rows])
    return replace(table, grid=grid, start=0, stop=len(rows))


def _meets(table: Table, condition: str, options: ReadOptions) -> tuple[int, pl.Series]:
    """The condition's column, and whether each row meets it."""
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
        return j, pl.Series(_COMPARISONS[sign](values, bound))
    texts = _comparable(cells)
    if sign.startswith("=") and value == _ANY and _ANY not in texts:
        return j, texts.is_not_null()
    wanted = _comparable(pl.Series(_values(value, texts)))
    if absent := [text for text in wanted if text not in texts]:
        has = listed(cells.drop_nulls().unique(maintain_order=True).to_list())
        warn(table.grid.source, f"--where: no row has {listed(absent)} in {shown(name)}: {has}")
    found = texts.is_in(wanted.implode())
    return j, found if sign.startswith("=") else ~found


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


def _cancelled(table: Table, j: int, kept: pl.Series) -> pl.Series:
    """Those of the kept rows whose status or flag in a column says so. A note names them."""
    name = table.names[j] or ""
    is_flag = re.match(_SURELY_CANCELLED, normal(name))
    if not (is_flag or _OWN_STATUS.fullmatch(normal(name))):
        return pl.repeat(False, len(table), eager=True)
    says = table.column(j).str.contains(_YES if is_flag else _SURELY_CANCELLED)
    if (found := kept & says.fill_null(False)).any():
        customers = table.column(table.roles["label"]).filter(found).drop_nulls()
        whose = listed(customers.unique(maintain_order=True).to_list())
        note = f"left out {found.sum():,} of {len(table):,} rows as cancelled, for {whose}"
        warn(table.grid.source, f"{note}. To count them, use {_option(name, '=' + _ANY)}")
    return found


def _note_doubtful(table: Table, j: int, kept: pl.Series) -> None:
    """Point out rows that may be no visits: by a status, a flag or a quantity of 0."""
    name = table.names[j] or ""
    if (key := normal(name)) in QUANTITIES:
        cells = table.column(j)
        odd, what = cells.cast(pl.Float64, strict=False) <= 0, "orders of no quantity"
    elif (is_flag := re.match(_CANCELLED, key)) or _STATUS.search(key):
        cells = table.column(j)
        odd = cells.str.contains(_YES if is_flag else _CANCELLED)
        what = "orders that may be cancelled"
    else:
        return
    if len(values := cells.filter(odd & kept)):
        # A condition ends the guessing, so it has to name the rows that are left out already too.
        option = _option(name, "!=" + ",".join(cells.filter(odd).unique(maintain_order=True)[:10]))
        note = f"{what} count as visits: {len(values):,}"
        warn(table.grid.source, f"{note}. To leave them out, use {option}")


def _option(name: str, condition: str) -> str:
    return f"--where {shlex.quote(printable(name + condition))}"
