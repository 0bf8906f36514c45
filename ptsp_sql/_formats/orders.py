"""An order history: a customer and a date on each row, or a column for each date."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.dates import are_dates, local_dates
from ptsp_sql._formats.tables.filters import filtered
from ptsp_sql._formats.tables.grid import TOP_ROWS, Grid
from ptsp_sql._formats.tables.headers import FEATURE_ID, ORDERS, is_index_name
from ptsp_sql._formats.tables.label_column import Column, Known, counts_rows
from ptsp_sql._formats.tables.labels import column_fault, table_labels
from ptsp_sql._formats.tables.matching import known_labels, respelt, with_usable_label_column
from ptsp_sql._formats.tables.roles import Header
from ptsp_sql._formats.tables.sources import Source, as_grid, read_with
from ptsp_sql._formats.tables.table import (
    Table,
    choose_labels,
    find_header,
    first_true,
    no_header,
    table_under,
)
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.text import distinct_names

_ORDERED = ["x", "y", "yes", "true", "t", "ja", "wahr", "oui", "✓", "✔"]
_NOT_ORDERED = ["", "-", "–", "n", "no", "false", "f", "nein", "falsch", "non", "na", "nan", "n/a"]
_WANTED = "both a customer (--label-column) and a date (--date-column)"


@dataclass(frozen=True, eq=False)
class OrderRows:
    """A row for each order, repeats included."""

    labels: pl.Series
    columns: dict[str, pl.Series] = field(default_factory=dict)
    """The table's other columns, as text."""

    def filter(self, kept: pl.Series) -> "OrderRows":
        columns = {name: cells.filter(kept) for name, cells in self.columns.items()}
        return OrderRows(self.labels.filter(kept), columns)


def read_orders(
    source: Source, options: ReadOptions = DETECT, known: Collection[str] = ()
) -> pl.DataFrame:
    """The columns `label` and `date`, with a row for each order, repeats included.

    The instance's labels, if `known`, tell the column of customers and how they are spelt.
    """
    rows, dates = read_history(source, options, known)
    return pl.DataFrame({"label": rows.labels, "date": dates})


def read_history(
    source: Source, options: ReadOptions, known: Collection[str]
) -> tuple[OrderRows, pl.Series]:
    """The orders with their other columns, and the date of each."""
    nodes = known_labels(known, options)
    return read_with(lambda got: _orders(as_grid(got, options), options, nodes), source, options)


def own_columns(table: Table, used: Collection[int]) -> dict[str, pl.Series]:
    """The columns that aren't `used`, without the row numbers that pandas and R write."""
    columns = [
        (name or f"column_{table.grid.column_numbers[j]}", table.column(j))
        for j, name in enumerate(table.names)
        if j not in used and name != FEATURE_ID
        if j or not (is_index_name(name) and counts_rows(table.column(j)) and any(table.names))
    ]
    names = distinct_names(name for name, _ in columns)
    return {name: cells for name, (_, cells) in zip(names, columns, strict=True)}


def _orders(grid: Grid, options: ReadOptions, known: Known) -> tuple[OrderRows, pl.Series]:
    options = with_usable_label_column(grid, options, known)
    header = find_header(grid, ORDERS, options, {"label", "date"})
    # A row with dates in it is an order, or heads a column for each day, whatever else it says.
    is_doubtful = not header or any(are_dates(_as_dates(grid.cells.row(header[0]))))
    if known and is_doubtful:
        header = _header_over_dates(grid, options, known) or header
    dated = _first_row_with_dates(grid) if is_doubtful and not options.date_column else None
    if dated and len(dated[1]) > 1 and (not header or dated[0] <= header[0]):
        return _by_columns(grid, *dated, options, known)
    if header:
        table = table_under(grid, header, ORDERS, options, known)
    elif known and dated and dated[0] == 0 and len(dated[1]) == 1 and grid.kind != "frame":
        # The first row is an order already, unless it heads the only day's column.
        if not all(are_dates(grid.cells.to_series(dated[1][0])[:TOP_ROWS].drop_nulls())):
            return _by_columns(grid, *dated, options, known)
        table = Table(grid, [None] * grid.cells.width, {"date": dated[1][0]}, 0, len(grid.cells))
        choose_labels(table, ORDERS, options, known)
    else:
        raise no_header(grid, _WANTED)
    table = _kept_rows(table, options)
    j = table.roles["date"]
    dates = local_dates(grid.source, table.column(j), options, column_fault(table, j))
    labels = respelt(grid.source, table_labels(table, table.roles["label"]), known)
    # A time of day may be when the order is due, so such a column of dates comes along.
    has_times = table.column(j).str.contains(r"[1-9]\d?:\d\d|\d:0?[1-9]").any()
    used = {table.roles["label"]} | (set() if has_times else {j})
    return OrderRows(labels, own_columns(table, used)), dates


def _header_over_dates(grid: Grid, options: ReadOptions, known: Known) -> Header | None:
    """A header that names only the dates, since the customers' column can be told by its cells."""
    if header := find_header(grid, ORDERS, options, {"date"}):
        row, roles = header
        below = grid.cells.to_series(roles["date"])[row + 1 : row + TOP_ROWS]
        if not (options.date_column or any(are_dates(below))):
            return None
        if known.count(pl.Series(grid.cells.row(row), dtype=pl.String)) > 1:
            cause = "it has a column for each customer; give it a row for each customer or order"
            raise grid.error(cause, row)
    return header


def _kept_rows(table: Table, options: ReadOptions) -> Table:
    if "label" not in table.roles:
        raise no_header(table.grid, "one of the instance's customers (--label-column)")
    if not len(table := filtered(table, options)):
        cause = "no row meets the conditions of --where" if options.where else "all are cancelled"
        raise InputError(table.grid.source, f"there is no order: {cause}")
    return table


def _as_dates(names: tuple[str | None, ...]) -> pl.Series:
    """R puts an X before a header that begins with a digit."""
    return pl.Series(names, dtype=pl.String).str.replace(r"^X(\d)", "$1")


def _first_row_with_dates(grid: Grid) -> tuple[int, list[int]] | None:
    """A title may have a date or two, so this is the first row with the most."""
    top = grid.cells.head(1 if grid.kind == "frame" else 10).rows()
    found = [np.flatnonzero(are_dates(_as_dates(names))).tolist() for names in top]
    row = max(range(len(found)), key=lambda i: len(found[i]))
    # Rows of orders with several dates each are no header.
    below = found[row + 1] if row + 1 < len(found) else []
    return (
        (row, found[row]) if found[row] and (len(found[row]) == 1 or below != found[row]) else None
    )


def _customers_lead(grid: Grid, row: int, days: list[int], known: Known) -> bool:
    """Whether they stand before the dates. Row numbers and totals match numbers by chance."""
    names = grid.cells.row(row)
    others = (Column(j, names[j], c[row + 1 :]) for j, c in enumerate(grid.cells) if j not in days)
    matching = [column for column in others if known.count(column.cells)]
    named = [c for c in matching if c.is_id_like or not c.is_numeric]
    return any(c.position < days[0] and not (c.is_index and named) for c in matching)


def _by_columns(
    grid: Grid, row: int, columns: list[int], options: ReadOptions, known: Known
) -> tuple[OrderRows, pl.Series]:
    """A row for each customer, with a mark or a quantity under each date on which they ordered."""
    names, spellings = grid.cells.row(row), {"label": ORDERS["label"]}
    header = find_header(grid, spellings, options, {"label"})
    roles = header[1] if header and header[0] == row else {}
    leads = _customers_lead(grid, row, columns, known)
    beside = range(columns[0], len(names)) if leads and not roles else columns
    days = {f"day {j}": j for j in beside}
    table = table_under(grid, (row, roles | days), spellings, options, known)
    if columns[0] == 1 and (leads or not known):
        table.roles.setdefault("label", 0)
    table = _kept_rows(table, options)
    used = {*columns, table.roles["label"]}
    # Before the dates stand the customer's own columns, but one with digits may be a mistyped day.
    others = [
        name
        for j, name in enumerate(names)
        if j not in used and (j > columns[0] or re.search(r"\d.*\d", name or ""))
    ]
    if others:
        warn(grid.source, f"left out the columns {listed(others)}, whose headers are no dates")
    dates = local_dates(
        grid.source,
        _as_dates(names)[columns],
        options,
        lambda why, k: grid.error(why, row, columns[k]),
    )
    n, cells = len(table), pl.concat([table.column(j) for j in columns])
    marks = cells.fill_null("").str.to_lowercase()
    is_amount = marks.str.contains(r"^[0-9][0-9., ]*(e[-+]?[0-9]+)?$")
    if (k := first_true(~is_amount & ~marks.is_in(_ORDERED + _NOT_ORDERED))) is not None:
        cause = f"{shown(cells[k])} is neither a quantity from 0 nor a mark such as x, yes or no"
        raise table.error(cause, k % n, columns[k // n])
    ordered = marks.is_in(_ORDERED) | (is_amount & marks.str.contains("^[^e]*[1-9]"))
    day, customer = np.divmod(ordered.arg_true().to_numpy(), n)
    if not len(day):
        raise InputError(grid.source, "there is no order under any of its dates")
    labels = respelt(grid.source, table_labels(table, table.roles["label"]), known)
    idle = labels.filter(~labels.is_in(labels[customer].implode()) & ~known.fits(labels))
    if known and len(idle):
        warn(grid.source, f"left out {listed(idle.to_list())}: unknown, and without any order")
    before = own_columns(table, used | set(range(columns[0], len(names))))
    own = {name: column[customer] for name, column in before.items()}
    if is_amount.any():
        own[distinct_names(["quantity"], own)[0]] = cells.filter(ordered)
    return OrderRows(labels[customer], own), dates[day]
