"""A matrix laid out as a square or a triangle, with labels on two sides, one or none."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices.entries import are_zero, is_value, parse_entries
from ptsp_sql._formats.matrices.labelled import Matrix
from ptsp_sql._formats.matrices.layout import Layout
from ptsp_sql._formats.matrices.names import are_default, are_made_up, key, keys
from ptsp_sql._formats.tables.labels import check_distinct, clean_labels
from ptsp_sql._formats.tables.numbers import Fault
from ptsp_sql._formats.tables.other_rows import TOTAL
from ptsp_sql._model.errors import InputError


def read_square(layout: Layout, options: ReadOptions) -> Matrix:
    layout = layout if options.totals else _without_totals(layout)
    grid, height = layout.grid, len(layout.rows)
    limits.check_matrix_size(grid.source, layout.size)
    labels, nodes = _labels(layout, is_stated=options.matrix_labels == "both")
    n, body = layout.size, grid.cells[layout.rows.start : layout.rows.stop].get_columns()
    # The cells run down each column in turn. `at` tells which of them belongs to each pair.
    cells = pl.concat([body[j] for j in layout.columns], rechunk=True)
    if triangle := layout.triangle:
        at = np.full((n, n), -1, dtype=np.int32)
        half = np.tri(n, k=0 if triangle.has_diagonal else -1, dtype=bool)
        at[half if triangle.lower else half.T] = triangle.cells[1] * height + triangle.cells[0]
    else:
        starts = np.argsort(nodes).astype(np.int32) * height
        at = starts + np.arange(n, dtype=np.int32)[:, None]

    def fault(cause: str, a: int, b: int) -> InputError:
        if at[a, b] < 0:
            return InputError(grid.source, cause)
        j, i = divmod(int(at[a, b]), height)
        return grid.error(cause, layout.rows[i], layout.columns[j])

    def cell_fault(cause: str, k: int) -> InputError:
        a, b = map(int, np.argwhere(at == k)[0])
        return Matrix(grid.source, np.empty((n, 0)), labels, fault).error(cause, a, b)

    diagonal = at.diagonal()[at.diagonal() >= 0]
    own = cells.gather(diagonal).to_list()
    entries, unit = parse_entries(cells.scatter(np.sort(diagonal), "0"), grid, options, cell_fault)
    values = entries[at]
    if triangle:
        values[at < 0] = np.nan
    for note in layout.notes:
        warn(grid.source, note)
    odd = [(i, cell) for i, cell in enumerate(own) if cell and not are_zero([cell])]
    uneven = odd[0] if odd and len(set(own)) > 1 else None
    return Matrix(grid.source, values, labels, fault, uneven_diagonal=uneven, unit=unit)


def _without_totals(layout: Layout) -> Layout:
    """A node may be called Total, but then it has a row and a column, which meet in a zero."""
    row, column = (
        bool(names) and len(names) > 2 and bool(TOTAL.fullmatch(names[-1] or ""))
        for names in (layout.side_names, layout.top_names)
    )
    if not (layout.side_names and layout.top_names) or not (row or column):
        return layout
    if len(layout.rows) - row != len(layout.named) - column:
        return layout
    corner = layout.entries(-1)[-1]
    if row and column and are_zero([corner]) and (corner or not _sums_last_row(layout)):
        return layout
    what = " and ".join(["row"] * row + ["column"] * column)
    name = (layout.side_names if row else layout.top_names)[-1]
    note = f"left out the {what} {shown(name)} as totals. If that is a node, use --totals keep"
    return replace(
        layout,
        rows=layout.rows[: len(layout.rows) - row],
        columns=layout.columns[: len(layout.named) - column],
        named=layout.named[: len(layout.named) - column],
        notes=(*layout.notes, note),
    )


def _sums_last_row(layout: Layout) -> bool:
    column = layout.grid.cells.to_series(layout.columns[0])[layout.rows.start :]
    numbers = column.str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(0).to_numpy()
    return is_value(column[-1]) and bool(np.isclose(numbers[:-1].sum(), numbers[-1], rtol=1e-3))


def _labels(layout: Layout, *, is_stated: bool) -> tuple[list[str] | None, Sequence[int]]:
    """The nodes' labels in the order of the rows, and the node of each column."""
    grid, in_order = layout.grid, range(layout.size)

    def side_fault(cause: str, i: int) -> InputError:
        return grid.error(cause, layout.rows[i], layout.side)

    def top_fault(cause: str, j: int) -> InputError:
        return grid.error(cause, layout.header or 0, layout.named[j])

    rows, columns = _clean(layout.side_names, side_fault), _clean(layout.top_names, top_fault)
    if grid.kind == "frame" and are_made_up(columns) and columns[0].startswith("column_"):
        columns = [] if rows != columns else columns
    if not rows or not columns:
        return rows or columns or None, in_order
    nodes = _positions(columns, rows)
    if layout.triangle and layout.size > min(len(rows), len(columns)):
        # Without a diagonal, the first or last node has only a row, or only a column.
        first, second = (columns, rows) if layout.triangle.lower else (rows, columns)
        labels = first + second[-1:] if len(first) < layout.size else first
        if list(map(key, labels[-len(second) :])) == list(map(key, second)):
            return labels, in_order
    elif len(rows) == len(columns) and nodes != list(in_order):
        is_matched = None not in nodes
        if (own := _own_names(rows, columns)) is not None and (
            not is_matched or layout.has_plain_diagonal
        ):
            return own or None, in_order
        if nodes.count(None) * 2 > len(nodes):
            if is_stated:
                return rows, in_order
            cause = f"the matrix has no row for {shown(columns[nodes.index(None)])}. If its columns"
            advice = "are the rows' nodes in the same order, use --matrix-labels both"
            raise top_fault(f"{cause} {advice}", nodes.index(None))
    for i in sorted(set(range(len(rows))) - set(nodes))[:1]:
        raise side_fault(f"the matrix has no column for {shown(rows[i])}", i)
    if None in nodes:
        j = nodes.index(None)
        raise top_fault(f"the matrix has no row for {shown(columns[j])}", j)
    if layout.triangle and nodes != list(in_order):
        raise top_fault("a triangle needs its rows and columns in the same order", 0)
    if not layout.triangle and len(layout.columns) < len(columns):
        raise top_fault(f"there are no entries under {shown(columns[-1])}", len(columns) - 1)
    return rows, [node or 0 for node in nodes]


def _own_names(rows: list[str], columns: list[str]) -> list[str] | None:
    """The side whose names say more, if the other's are default names. Empty if neither's do."""

    def rank(names: list[str]) -> int:
        return 0 if are_made_up(names) else 1 + (key(names[0]) == "1") if are_default(names) else 3

    low, high = sorted([rows, columns], key=rank)
    if rank(low) == 3:
        return None
    return [] if rank(low) == 0 and rank(high) < 3 else high


def _clean(names: Sequence[str | None], fault: Fault) -> list[str]:
    labels = clean_labels(pl.Series(names, dtype=pl.String), fault)
    check_distinct(labels, fault)
    return labels.to_list()


def _positions(names: list[str], labels: list[str]) -> list[int | None]:
    """Where each name stands among the labels, as it is or else respelt."""
    exact = {label: i for i, label in enumerate(labels)}
    spare = list(exact.keys() - set(names))
    loose = {key(label): exact[label] for label in spare} if len(keys(spare)) == len(spare) else {}
    return [exact[name] if name in exact else loose.pop(key(name), None) for name in names]
