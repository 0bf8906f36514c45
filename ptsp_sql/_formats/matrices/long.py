"""A matrix with one row for each ordered pair: from, to, value."""

import numpy as np
import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices.entries import is_value, parse_entries
from ptsp_sql._formats.matrices.labelled import Matrix, Meaning
from ptsp_sql._formats.matrices.units import unit_in_header
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.headers import PAIRS, normal
from ptsp_sql._formats.tables.label_column import Known
from ptsp_sql._formats.tables.labels import positions_in, table_labels
from ptsp_sql._formats.tables.matching import respelt
from ptsp_sql._formats.tables.roles import Header, find_header
from ptsp_sql._formats.tables.table import Table
from ptsp_sql._model.errors import InputError

_STACKED = {(None, None, "0"), ("level_0", "level_1", "0")}
"""The headers that pandas writes over a stacked matrix."""


def read_long(table: Table, meaning: Meaning, options: ReadOptions) -> Matrix:
    source, column = table.grid.source, _value_column(table, meaning)
    origins, targets = (table_labels(table, table.roles[role]) for role in ("from", "to"))
    labels = origins.unique(maintain_order=True).to_list()
    limits.check_matrix_size(source, len(labels))
    ends = positions_in(targets, labels)
    if ends.has_nulls():
        # pandas may have turned just one of the two columns into floats.
        targets = respelt(source, targets, Known(labels))
        ends = positions_in(targets, labels)
        labels += targets.filter(ends.is_null()).unique(maintain_order=True).to_list()
        limits.check_matrix_size(source, len(labels))
        ends = positions_in(targets, labels)
    n, a, b = len(labels), positions_in(origins, labels).to_numpy(), ends.to_numpy()
    pairs = a * n + b

    def fault(cause: str, i: int, j: int) -> InputError:
        rows = np.flatnonzero(pairs == i * n + j)
        if len(rows):
            return table.error(cause, int(rows[0]), column)
        return InputError(source, f"no {meaning} " + cause.replace("a number is", "the row is", 1))

    def row_fault(cause: str, row: int) -> InputError:
        pair = f"from {shown(labels[a[row]])} to {shown(labels[b[row]])}"
        return table.error(f"{pair}: {cause}", row, column)

    cells = table.column(column).clone().scatter(np.flatnonzero(a == b), "0")
    entries, unit = parse_entries(cells, table.grid, options, row_fault)
    # Durations such as 1:30 are no longer in the unit of their header, once they are read.
    if not cells.head(1000).str.contains(":").any():
        unit = unit or unit_in_header(table.names[column])
    values = np.full(n * n, np.nan)
    values[pairs] = entries
    # Compared by their bits, so that two missing entries agree.
    bits = entries.view(np.int64)
    for clash in np.flatnonzero(values.view(np.int64)[pairs] != bits)[:1]:
        rows = np.flatnonzero(pairs == pairs[clash])
        other = int(rows[np.argmax(bits[rows] != bits[rows[0]])])
        raise row_fault(f"{table.place(int(rows[0]))} gives this pair another {meaning}", other)
    return Matrix(source, values.reshape(n, n), labels, fault, unit=unit)


def pairs_header(grid: Grid, options: ReadOptions) -> Header | None:
    """The row that names both ends, unless it is the pair of two nodes called From and To."""
    header = find_header(grid, PAIRS, options, {"from", "to"})
    is_pair = header and header[0] and is_value(grid.cells.row(header[0])[-1])
    return None if is_pair and unnamed_pairs(grid) else header


def unnamed_pairs(grid: Grid) -> Table | None:
    """Three columns under no header or a tool's own, of which the first two name the same nodes."""
    if grid.cells.width != 3 or grid.cells.height < 3:
        return None
    first = grid.cells.row(0)
    start = int(grid.kind == "frame" or not is_value(first[2]) or first in _STACKED)
    table = Table(grid, first if start else [None] * 3, {}, start, grid.cells.height)
    origins, targets = table.column(0), table.column(1)
    if origins.has_nulls() or targets.has_nulls() or not any(map(is_value, table.column(2)[:100])):
        return None
    nodes = pl.concat([origins, targets]).n_unique()
    # Each node is in some pair with nearly every other, which places seldom are.
    if min(origins.n_unique(), targets.n_unique()) < nodes - 1 or 2 * len(table) < nodes * (
        nodes - 1
    ):
        return None
    table.roles.update({"from": 0, "to": 1, "value": 2})
    return table


def _value_column(table: Table, meaning: Meaning) -> int:
    """The named column, or the only other one, or the only other one that holds numbers."""
    if "value" in table.roles:
        return table.roles["value"]
    others = [j for j in range(len(table.names)) if j not in table.roles.values()]
    exact = [j for j in others if normal(table.names[j] or "") == meaning]
    numeric = [j for j in others if table.names[j] and any(map(is_value, table.column(j)[:100]))]
    for candidates in (others, exact, numeric):
        if len(candidates) == 1:
            [j] = candidates
            if rivals := [table.names[k] for k in numeric if k != j]:
                note = f"took the {meaning}s from {shown(table.names[j])}, not {listed(rivals)}"
                warn(table.grid.source, f"{note}. --value-column names another")
            return j
    names = listed([name for name in table.names if name], 12)
    raise table.error(f"which of {names} holds the {meaning}s? Name it with --value-column", -1)
