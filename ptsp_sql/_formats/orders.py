"""An order history: a customer and a date on each row."""

import polars as pl

from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.dates import parse_dates
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.headers import ORDERS
from ptsp_sql._formats.tables.labels import column_fault, table_labels
from ptsp_sql._formats.tables.sources import Source, as_grid, read_with
from ptsp_sql._formats.tables.table import find_table, no_header


def read_orders(source: Source, options: ReadOptions = DETECT) -> pl.DataFrame:
    """The columns `label` and `date`, with a row for each order, repeats included."""
    return read_with(lambda loaded: _orders(as_grid(loaded, options), options), source, options)


def _orders(grid: Grid, options: ReadOptions) -> pl.DataFrame:
    table = find_table(grid, ORDERS, options, {"label", "date"})
    if table is None:
        raise no_header(grid, "both a customer (--label-column) and a date (--date-column)")
    j = table.roles["date"]
    dates = parse_dates(table.column(j), options.date_order, column_fault(table, j))
    return pl.DataFrame({"label": table_labels(table, table.roles["label"]), "date": dates})
