"""One day's list, with the columns that it has besides the customers."""

from collections.abc import Collection, Iterable

import polars as pl

from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import EmptyError
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.orders import OrderRows, own_columns
from ptsp_sql._formats.tables.filters import filtered
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.label_column import Known
from ptsp_sql._formats.tables.labels import table_labels
from ptsp_sql._formats.tables.matching import known_labels, respelt
from ptsp_sql._formats.tables.sources import Source, as_grid, is_table_or_file, read_with
from ptsp_sql._formats.tables.table import no_header
from ptsp_sql._formats.tours.label_lists import _is_other_sheet, from_file, read_labels
from ptsp_sql._formats.tours.label_tables import labelled_table
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.notes import muted


def read_day_list(
    source: Source | Iterable[object], options: ReadOptions, labels: Collection[str]
) -> OrderRows:
    """The rows of a list or table, whose customers are those that `read_labels` finds."""
    if not is_table_or_file(source):
        return OrderRows(pl.Series(read_labels(source, options, labels), dtype=pl.String))
    known = known_labels(labels, options)

    def read(loaded: Text | Grid) -> OrderRows:
        found = from_file(loaded, options, known, ordered=False)
        columns = _beside(found.labels, loaded, options, known)
        return OrderRows(respelt(found.source, found.labels, known), columns)

    def read_fitting(loaded: Text | Grid) -> OrderRows:
        if isinstance(loaded, Grid) and _is_other_sheet(loaded, options, known):
            raise no_header(loaded, "one of labels (--label-column)")
        return read(loaded)

    try:
        return read_with(read_fitting, source, options, guess=read)
    except EmptyError:
        return OrderRows(pl.Series(dtype=pl.String))


def _beside(
    labels: pl.Series, loaded: Text | Grid, options: ReadOptions, known: Known
) -> dict[str, pl.Series]:
    """The other columns, if the labels are one column of a table, and not a plain list."""
    with muted():
        try:
            table = labelled_table(as_grid(loaded, options), options, known, ordered=False)
            if table is None:
                return {}
            table = filtered(table, options)
            j = table.roles["label"]
            return own_columns(table, {j}) if table_labels(table, j).equals(labels) else {}
        except InputError:
            # The labels could be read, so these are lines that only look like a table.
            return {}
