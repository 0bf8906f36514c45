"""A matrix with one row for each ordered pair: from, to, value."""

import numpy as np

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import listed, shown
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices.labelled import Matrix, Meaning, checked_entries
from ptsp_sql._formats.tables.headers import normal
from ptsp_sql._formats.tables.labels import positions_in, table_labels
from ptsp_sql._formats.tables.numbers import are_numbers, parse_numbers
from ptsp_sql._formats.tables.table import Table
from ptsp_sql._model.errors import InputError


def read_long(table: Table, meaning: Meaning, options: ReadOptions) -> Matrix:
    source, column = table.grid.source, _value_column(table, meaning)
    origins, targets = (table_labels(table, table.roles[role]) for role in ("from", "to"))
    labels = origins.unique(maintain_order=True).to_list()
    limits.check_matrix_size(source, len(labels))
    ends = positions_in(targets, labels)
    if ends.has_nulls():
        labels += targets.filter(ends.is_null()).unique(maintain_order=True).to_list()
        limits.check_matrix_size(source, len(labels))
        ends = positions_in(targets, labels)
    n, a, b = len(labels), positions_in(origins, labels).to_numpy(), ends.to_numpy()
    pairs = a * n + b

    def pair(k: int) -> str:
        return f"from {shown(labels[k // n])} to {shown(labels[k % n])}"

    def fault(cause: str, row: int) -> InputError:
        return table.error(f"{pair(pairs[row])}: {cause}", row, column)

    given = np.eye(n, dtype=bool).ravel()
    given[pairs] = True
    if not given.all():
        count, first = n * n - np.count_nonzero(given), int(np.argmin(given))
        more = f", nor for {count - 1:,} other pairs" if count > 1 else ""
        raise InputError(source, f"no {meaning} {pair(first)}{more}; each direction needs a row")
    cells = table.column(column).clone().scatter(np.flatnonzero(a == b), "0")
    entries = parse_numbers(cells, table.grid, options, fault)
    values = np.zeros(n * n)
    values[pairs] = entries
    for clash in np.flatnonzero(values[pairs] != entries)[:1]:
        rows = np.flatnonzero(pairs == pairs[clash])
        other = int(rows[np.argmax(entries[rows] != entries[rows[0]])])
        raise fault(f"{table.place(int(rows[0]))} gives this pair another {meaning}", other)
    square = checked_entries(
        values.reshape(n, n), meaning, lambda cause, k: fault(cause, int(np.argmax(pairs == k)))
    )
    return Matrix(source, square, labels)


def _value_column(table: Table, meaning: Meaning) -> int:
    """The named column, or the only other one, or the only other one that holds numbers."""
    if "value" in table.roles:
        return table.roles["value"]
    others = [j for j in range(len(table.names)) if j not in table.roles.values()]
    exact = [j for j in others if normal(table.names[j] or "") == meaning]
    numeric = [j for j in others if table.names[j] and are_numbers(table.column(j)[:100]).any()]
    for candidates in (others, exact, numeric):
        if len(candidates) == 1:
            return candidates[0]
    names = listed([name for name in table.names if name], 12)
    raise table.error(f"which of {names} holds the {meaning}s? Name it with --value-column", -1)
