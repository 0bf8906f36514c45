"""Labels: text that names each node once."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ptsp_sql._formats.files.messages import listed, shown
from ptsp_sql._formats.tables.numbers import Fault
from ptsp_sql._formats.tables.table import Table, first_true
from ptsp_sql._model.errors import InputError

Positions = NDArray[np.int64]


def numbered(n: int) -> list[str]:
    return list(map(str, range(1, n + 1)))


def clean_labels(cells: pl.Series, fault: Fault) -> pl.Series:
    """Accents are composed, since macOS and Windows store the same letter differently."""
    if cells.has_nulls():
        raise fault("the label is empty", first_true(cells.is_null()) or 0)
    plain = (cells.str.len_bytes() == cells.str.len_chars()).all()
    return cells if plain else cells.str.normalize("NFC")


def column_fault(table: Table, j: int) -> Fault:
    return lambda cause, row: table.error(cause, row, j)


def table_labels(table: Table, j: int) -> pl.Series:
    return clean_labels(table.column(j), column_fault(table, j))


def check_distinct(labels: pl.Series, fault: Fault, advice: str = "") -> None:
    # Counting hashes is the quicker way to see that nothing repeats.
    if labels.hash().n_unique() == len(labels):
        return
    if (row := first_true(~labels.is_first_distinct())) is not None:
        raise fault(f"the label {shown(labels[row])} is repeated{advice}", row)


def positions_in(labels: pl.Series, known: Sequence[str]) -> pl.Series:
    """Where each label stands in `known`; null if it doesn't."""
    return labels.cast(pl.Enum(known), strict=False).to_physical().cast(pl.Int64)


def permutation(source: str, found: pl.Series, labels: Sequence[str], fault: Fault) -> Positions:
    """The positions in `labels` of `found`, which must name each of them once."""
    positions = positions_in(found, labels)
    if (row := first_true(positions.is_null())) is not None:
        cause = f"{shown(found[row])} is not a node of the instance, which has {listed(labels, 3)}"
        raise fault(cause, row)
    check_distinct(found, fault)
    if len(found) < len(labels):
        missing = [labels[i] for i in np.setdiff1d(np.arange(len(labels)), positions.to_numpy())]
        count = f"{len(missing):,} of the instance's {len(labels):,} nodes"
        raise InputError(source, f"it is missing {count}: {listed(missing)}")
    return positions.to_numpy(writable=True)
