"""A list of labels: a tour's stops, or today's customers."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import EmptyError, shown, warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.dates import without_times
from ptsp_sql._formats.tables.delimited import line_grid
from ptsp_sql._formats.tables.grid import BLANKS, Grid
from ptsp_sql._formats.tables.headers import ORDERS, STOPS, normal
from ptsp_sql._formats.tables.labels import clean_labels, column_fault, table_labels
from ptsp_sql._formats.tables.numbers import Fault
from ptsp_sql._formats.tables.sources import Source, as_grid, is_table_or_file, read_with
from ptsp_sql._formats.tables.table import Table, find_header, no_header, table_under
from ptsp_sql._model.errors import InputError


class LabelList(NamedTuple):
    source: str
    labels: pl.Series
    fault: Fault


def read_labels(
    source: Source | Iterable[object],
    options: ReadOptions = DETECT,
    known: Collection[str] = (),
) -> list[str]:
    """The distinct labels of a list or table, in order.

    The instance's labels, if `known`, tell a label from a header or from several labels.
    """
    if is_table_or_file(source):
        read = partial(from_file, options=options, known=set(known), ordered=False)
        try:
            found = read_with(read, source, options)
        except EmptyError:
            return []
    else:
        found = from_sequence(source)
    return found.labels.unique(maintain_order=True).to_list()


def from_sequence(items: Any) -> LabelList:
    def fault(cause: str, k: int) -> InputError:
        return InputError("the list", cause, f"item {k + 1}")

    def text(item: object) -> str | None:
        whole = isinstance(item, float | np.floating) and float(item).is_integer()
        label = "" if item is None else f"{item:.0f}" if whole else str(item)
        return label.encode(errors="replace").decode().strip(BLANKS) or None

    if not isinstance(items, Iterable) or getattr(items, "ndim", 1) != 1:
        raise InputError("the list", "expected a path, a data frame or a flat list of labels")
    cells = pl.Series([text(item) for item in items], dtype=pl.String)
    return LabelList("the list", clean_labels(cells, fault), fault)


def from_file(
    loaded: Text | Grid, options: ReadOptions, known: set[str], *, ordered: bool
) -> LabelList:
    """With `ordered`, a column of positions sorts the rows."""
    if isinstance(loaded, Text):
        # Lines that are labels need no splitting, whatever marks they hold.
        lines = line_grid(loaded)
        if known and lines.cells.to_series().is_in(list(known)).all():
            return _all_cells(lines, known)
        grid = _split(loaded, lines, options, known)
    else:
        grid = loaded
    table = _labelled(grid, options, known, ordered)
    if table is None:
        return _all_cells(grid, known)
    j = table.roles["label"]
    labels, fault = table_labels(table, j), column_fault(table, j)
    if not ordered:
        _note_several_days(table, options)
    if "position" in table.roles:
        ranks = table.column(table.roles["position"]).cast(pl.Float64, strict=False)
        usable = ranks.filter(ranks.is_finite())
        if usable.n_unique() == len(ranks):
            order = ranks.arg_sort()
            return LabelList(grid.source, labels[order], lambda cause, k: fault(cause, order[k]))
        # A return to the depot may repeat its number.
        if not usable[:-1].is_sorted():
            name = shown(table.names[table.roles["position"]])
            warn(grid.source, f"{name} has gaps or repeats, so the rows are read top to bottom")
    return LabelList(grid.source, labels, fault)


def _note_several_days(table: Table, options: ReadOptions) -> None:
    """A history that is taken for one day's list would send the driver to everyone."""
    names = [normal(name or "") for name in table.names]
    wanted = [normal(options.date_column)] if options.date_column else ORDERS["date"]
    j = next((names.index(name) for name in wanted if name in names), None)
    if j is not None and (days := without_times(table.column(j).drop_nulls()).n_unique()) > 1:
        warn(table.grid.source, f"its rows have {days:,} dates, and all count; --date picks one")


def _split(text: Text, lines: Grid, options: ReadOptions, known: set[str]) -> Grid:
    """Spaces may separate labels, as in '1 2 3', or belong to them, as in 'New York'."""
    if options.separator is not None:
        return as_grid(text, options)
    words, rows = set(text.content.split()), lines.cells.to_series()
    mostly_labels = rows.is_in(list(known)).sum() * 2 > len(rows)
    if mostly_labels and not words <= known and not rows.str.starts_with('"').any():
        return lines
    grid = as_grid(text, options)
    if grid.cells.width > 1 and grid.separator != " ":
        return grid
    header = find_header(grid, STOPS, options, {"label"})
    if header and (len(header[1]) > 1 or options.label_column):
        return grid
    if len(words & known) * 2 > len(words) if known else all(map(str.isdigit, words)):
        return as_grid(text, replace(options, separator="space"))
    return grid if grid.cells.width == 1 else lines


def _labelled(grid: Grid, options: ReadOptions, known: set[str], ordered: bool) -> Table | None:
    """The table, if a header or the instance's labels single out one column."""
    spellings, cells = STOPS if ordered else {"label": ORDERS["label"]}, grid.cells
    header = find_header(grid, spellings, options, {"label"})
    if header is None and options.label_column and (known or cells.width == 1):
        # The option may be meant for the customer list of the same call.
        return _labelled(grid, replace(options, label_column=None), known, ordered)
    if header is None or not _is_header(grid, header[0], header[1]["label"], known):
        return _by_content(grid, known)
    if cells.height == 1:
        # Nobody has ordered today.
        return Table(grid, cells.row(0), header[1], 1, 1)
    table = table_under(grid, header, spellings, options)
    if known and not table.column(table.roles["label"]).is_in(list(known)).any():
        return _by_content(grid, known) or table
    return table


def _is_header(grid: Grid, row: int, j: int, known: set[str]) -> bool:
    """Whether a cell such as 'Shop' heads its column, and isn't one customer among others."""
    if grid.kind == "frame":
        return True
    column = grid.cells.to_series(j)
    if len(column) == 1 and grid.cells.width > 1:
        plain = normal(column[0]) in {"label", "id", "customer", "customerid"}
        return known.isdisjoint(grid.cells.row(0)) if known else plain
    if column[row] in known and not (column[row + 1 :] == column[row]).any():
        return False
    if known:
        return known.isdisjoint(column[:row])
    return row == 0 or grid.cells.width > 1


def _by_content(grid: Grid, known: set[str]) -> Table | None:
    """The one column that holds the instance's labels, under an unknown header or none."""
    cells, framed = grid.cells, grid.kind == "frame"
    hits = [int(column.is_in(list(known)).sum()) for column in cells]
    columns = [j for j, count in enumerate(hits) if count * 2 >= cells.height or cells.width == 1]
    if len(columns) > 1 and sum(hits) > len(known) + 1:
        # Too many labels for one list that wraps, so a column may just count the rows.
        columns = [j for j in columns if not _counts_rows(cells.to_series(j))]
    if len(columns) != 1 or (cells.height == 1 and cells.width > 1):
        return None
    [j] = columns
    # A first line may be a mistyped label, unless all labels follow or its row has no digits.
    whole = bool(known) and known <= set(cells.to_series(j))
    wordy = cells.width > 1 and not any(re.search(r"\d", cell or "") for cell in cells.row(0))
    start = int(framed or ((whole or wordy) and cells.item(0, j) not in known))
    names = cells.row(0) if start else [None] * cells.width
    return Table(grid, names, {"label": j}, start, cells.height)


def _counts_rows(column: pl.Series) -> bool:
    numbers = column.cast(pl.Int64, strict=False).drop_nulls()
    return len(numbers) >= len(column) - 1 and (numbers.diff().drop_nulls() == 1).all()


def _all_cells(grid: Grid, known: set[str]) -> LabelList:
    """Labels in reading order, wrapped over rows in any way."""
    cells = grid.cells
    flat = cells.select(pl.concat_list(pl.all())).to_series().explode()
    labels, where = flat.drop_nulls(), flat.is_not_null().arg_true()
    if cells.width > 1 and (cells.height > 1 or grid.kind == "frame"):
        fits = labels.is_in(list(known)) if known else labels.str.contains(r"^\d+$")
        if fits.sum() * 4 < len(labels) * 3 or (not known and grid.separator != " "):
            raise no_header(grid, "one of labels (--label-column)")

    def fault(cause: str, k: int) -> InputError:
        row, column = divmod(where[k], cells.width)
        return grid.error(cause, row, column)

    return LabelList(grid.source, clean_labels(labels, fault), fault)
