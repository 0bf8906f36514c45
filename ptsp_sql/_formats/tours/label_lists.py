"""A list of labels: a tour's stops, or today's customers."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import EmptyError, shown, warn
from ptsp_sql._formats.files.options import ReadOptions, remembered
from ptsp_sql._formats.tables.dates import are_dates, without_times
from ptsp_sql._formats.tables.delimited import line_grid
from ptsp_sql._formats.tables.filters import filtered
from ptsp_sql._formats.tables.grid import BLANKS, Grid
from ptsp_sql._formats.tables.headers import ORDERS, STOPS, normal
from ptsp_sql._formats.tables.label_column import Known
from ptsp_sql._formats.tables.labels import clean_labels, column_fault, table_labels
from ptsp_sql._formats.tables.matching import known_labels, respelt
from ptsp_sql._formats.tables.numbers import Fault
from ptsp_sql._formats.tables.sources import Source, as_grid, is_table_or_file, read_with
from ptsp_sql._formats.tables.table import Table, find_header, first_true, no_header
from ptsp_sql._formats.tours.label_tables import labelled_table
from ptsp_sql._model.errors import InputError


class LabelList(NamedTuple):
    source: str
    labels: pl.Series
    fault: Fault
    table: Table | None = None
    """The table whose rows these are, if the labels are a column of one."""


def read_listed(
    source: Source | Iterable[object], options: ReadOptions, known: Collection[str]
) -> LabelList:
    """The labels of a list or table, in order and with their repeats.

    The instance's labels, if `known`, tell a label from a header or from several labels.
    """
    nodes = known_labels(known, options)
    if is_table_or_file(source):
        read = partial(from_file, options=options, known=nodes, ordered=False)

        def read_fitting(loaded: Text | Grid) -> LabelList:
            if isinstance(loaded, Grid) and _is_other_sheet(loaded, options, nodes):
                raise no_header(loaded, "one of labels (--label-column)")
            return read(loaded)

        try:
            found = read_with(read_fitting, source, options, guess=read)
        except EmptyError:
            return from_sequence([])
    else:
        _refuse_filter("the list", options)
        found = from_sequence(source)
    return found._replace(labels=respelt(found.source, found.labels, nodes))


def _is_other_sheet(grid: Grid, options: ReadOptions, known: Known) -> bool:
    """A sheet without customers or their header, such as a cover, gives way to a later one."""
    if grid.kind != "sheet" or not known or any(map(known.count, grid.cells)):
        return False
    return not find_header(grid, STOPS, options, {"label"})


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
    loaded: Text | Grid, options: ReadOptions, known: Known, *, ordered: bool
) -> LabelList:
    """With `ordered`, a column of positions sorts the rows."""
    if isinstance(loaded, Text):
        # Lines that are labels need no splitting, whatever marks they hold.
        lines = line_grid(loaded)
        is_plain = not options.label_column and _are_labels(lines.cells.to_series(), known)
        grid = lines if is_plain else _split(loaded, lines, options, known)
    else:
        grid, is_plain = loaded, False
    table = None if is_plain else labelled_table(grid, options, known, ordered=ordered)
    if not ordered and (table is None or not table.start):
        _refuse_filter(grid.source, options)
    if table is None:
        return _all_cells(grid, known, ordered=ordered)
    if not ordered:
        table = filtered(table, options)
        _note_several_days(table, options)
    j = table.roles["label"]
    labels, fault = table_labels(table, j), column_fault(table, j)
    if ordered and "position" not in table.roles:
        _check_legs(table)
    if "position" in table.roles:
        ranks = table.column(table.roles["position"]).cast(pl.Float64, strict=False)
        usable = ranks.filter(ranks.is_finite())
        if usable.n_unique() == len(ranks):
            order, header = ranks.arg_sort(), table.names[table.roles["position"]]
            if normal(header or "") in {"order", "rank"} and not ranks.is_sorted():
                warn(
                    grid.source,
                    f"sorted the stops by {shown(header)}. Rename it to keep the rows' order",
                )
            return LabelList(grid.source, labels[order], lambda cause, k: fault(cause, order[k]))
        # A return to the depot may repeat its number.
        if not usable[:-1].is_sorted():
            name = shown(table.names[table.roles["position"]])
            warn(grid.source, f"{name} has gaps or repeats, so the rows are read top to bottom")
    return LabelList(grid.source, labels, fault, table)


def _are_labels(lines: pl.Series, known: Known) -> bool:
    """Where 0 is a label, '3,0' is two customers, and no number with a decimal comma."""
    is_pair = lines.str.contains(r"^\d+,0$") & ~lines.is_in(known.spellings.implode())
    return bool(known) and known.fits(lines).all() and not (is_pair.any() and "0" in known)


def _refuse_filter(source: str, options: ReadOptions) -> None:
    if options.where:
        raise InputError(source, "--where needs a table with a header, and this has none")


def _check_legs(table: Table) -> None:
    """Rows of from and to are a tour only if each starts where the one before ended."""
    names, j = [normal(name or "") for name in table.names], table.roles["label"]
    if names[j] == "from" and "to" in names:
        starts, ends = table.column(j), table.column(names.index("to"))
        if (row := first_true(starts[1:] != ends[:-1])) is not None:
            cause = f"this leg starts at {shown(starts[row + 1])}, not at {shown(ends[row])}"
            raise table.error(f"{cause}; list the legs in driving order", row + 1, j)


def _note_several_days(table: Table, options: ReadOptions) -> None:
    """A history that is taken for one day's list would send the driver to everyone."""
    names = [normal(name or "") for name in table.names]
    usual = [*map(normal, remembered(options, "date_column")), *ORDERS["date"]]
    wanted = [normal(options.date_column)] if options.date_column else usual
    j = next((names.index(name) for name in wanted if name in names), None)
    dates = None if j is None else without_times(table.column(j).drop_nulls()).unique()
    if dates is not None and (days := sum(are_dates(dates))) > 1:
        warn(table.grid.source, f"its rows have {days:,} dates, and all count; --date picks one")
    elif (days := sum(are_dates(pl.Series(table.names, dtype=pl.String)))) > 1:
        warn(
            table.grid.source,
            f"it has columns for {days:,} dates, and all rows count; --date picks one",
        )


def _split(text: Text, lines: Grid, options: ReadOptions, known: Known) -> Grid:
    """Spaces may separate labels, as in '1 2 3', or belong to them, as in 'New York'."""
    if options.separator is not None:
        return as_grid(text, options)
    words, rows = pl.Series(text.content.split()).unique(), lines.cells.to_series()
    hits, mostly_labels = known.count(words), known.count(rows) * 2 > len(rows)
    if mostly_labels and hits < len(words) and not rows.str.starts_with('"').any():
        return lines
    grid = as_grid(text, options)
    if grid.cells.width > 1 and (grid.separator != " " or text.content.startswith('"')):
        return grid
    header = find_header(grid, STOPS, options, {"label"})
    if header and (len(header[1]) > 1 or options.label_column):
        return grid
    if hits * 2 > len(words) or all(map(str.isdigit, words)):
        return as_grid(text, replace(options, separator="space"))
    return grid if grid.cells.width == 1 else lines


def _all_cells(grid: Grid, known: Known, *, ordered: bool) -> LabelList:
    """Labels in reading order, wrapped over rows in any way."""
    cells = grid.cells
    flat = cells.select(pl.concat_list(pl.all())).to_series().explode()
    labels, where = flat.drop_nulls(), flat.is_not_null().arg_true()
    if cells.width > 1 and (cells.height > 1 or grid.kind == "frame"):
        fits = known.fits(labels) if known else labels.str.contains(r"^\d+$")
        has_header = not fits[: sum(map(bool, cells.row(0)))].any()
        if has_header or fits.sum() * 4 < len(labels) * 3 or (not known and grid.separator != " "):
            raise no_header(grid, "one of labels (--label-column)")
        if known and not ordered:
            advice = "If only one column names customers, give it the header 'customer'"
            warn(grid.source, f"read every cell as a customer. {advice}")

    def fault(cause: str, k: int) -> InputError:
        row, column = divmod(where[k], cells.width)
        return grid.error(cause, row, column)

    return LabelList(grid.source, clean_labels(labels, fault), fault)
