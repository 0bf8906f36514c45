"""One day's list, with the columns that it has besides the customers."""

from collections.abc import Collection, Iterable

from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.orders import OrderRows, own_columns
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._formats.tours.label_lists import read_listed


def read_day_list(
    source: Source | Iterable[object], options: ReadOptions, labels: Collection[str]
) -> OrderRows:
    """The instance's `labels` tell the customers from a header and from the other columns."""
    found = read_listed(source, options, labels)
    if (table := found.table) is None:
        return OrderRows(found.labels)
    return OrderRows(found.labels, own_columns(table, {table.roles["label"]}))
