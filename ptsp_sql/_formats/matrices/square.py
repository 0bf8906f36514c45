"""A matrix laid out as a square, with labels on two sides, one or none."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import shown
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices.labelled import Matrix, Meaning, checked_entries
from ptsp_sql._formats.tables.grid import TOP_ROWS, Grid
from ptsp_sql._formats.tables.labels import check_distinct, clean_labels, positions_in
from ptsp_sql._formats.tables.numbers import Fault, are_numbers, parse_numbers
from ptsp_sql._formats.tables.table import ends_in_totals, first_true
from ptsp_sql._model.errors import InputError


class Layout(NamedTuple):
    top: int
    """The first row of values."""
    left: int
    """The first column of values; 1 if the rows have labels."""
    header: int | None = None
    """The column at which labels start in the row above the values, if it has any."""


def labelled_layout(grid: Grid, known: Sequence[str] | None) -> Layout | None:
    """The layout, if most labels of some row recur down the first column."""
    cells = grid.cells
    n = cells.width - 1
    if not n or cells.height > 2 * n + TOP_ROWS:
        return None
    for row in range(min(1 if grid.kind == "frame" else TOP_ROWS, cells.height - 1)):
        names, side = _row(grid, row), cells.to_series(0)[row + 1 :]
        # R leaves out the corner, which shifts the header to the left.
        start = int(names[-1] is not None or names[0] is None)
        top = names[start : start + n]
        shared = len(set(top.drop_nulls().str.to_lowercase()) & set(side.str.to_lowercase()))
        if shared * 2 > max(n, len(side)) and _is_header(grid, row, start, known):
            return Layout(row + 1, 1, start)
    return None


def plain_layout(grid: Grid, known: Sequence[str] | None) -> Layout | None:
    """The layout, if the grid is a square of numbers with labels on at most one side."""
    cells = grid.cells
    width = cells.width
    if cells.height > width + TOP_ROWS or (width == 1 and not are_numbers(cells[:, 0])[-1]):
        return None
    full = (row for row in range(cells.height) if _row(grid, row).null_count() <= (width > 2))
    top = next(full, 0)
    height = cells.height - top
    first_row, first_column = _row(grid, top), cells.to_series(0)[top:]
    if height == width + 1 and (grid.kind == "frame" or _are_labels(first_row, known)):
        return Layout(top + 1, 0, None if _are_made_up(first_row) else 0)
    if grid.kind == "frame" and height == width and _are_labels(first_column[1:], known):
        return Layout(1, 1) if _are_made_up(first_row[1:]) else None
    if grid.kind == "frame" or not are_numbers(first_row[2:]).all():
        return None
    if height == width - 1 and _are_labels(first_column, known):
        return Layout(top, 1)
    return Layout(top, 0) if height == width and are_numbers(first_row[1:]).all() else None


def has_empty_diagonal(grid: Grid, layout: Layout) -> bool:
    """Whether no cell on the diagonal holds a digit other than zero."""
    n = grid.cells.width - layout.left
    cells = (grid.cells.item(layout.top + i, layout.left + i) for i in range(n))
    return not any(re.search("[1-9]", cell or "") for cell in cells)


def read_square(grid: Grid, layout: Layout, meaning: Meaning, options: ReadOptions) -> Matrix:
    top, left, header = layout
    n = grid.cells.width - left
    limits.check_matrix_size(grid.source, n)

    def side_fault(cause: str, i: int) -> InputError:
        return grid.error(cause, top + i, 0)

    def top_fault(cause: str, j: int) -> InputError:
        return grid.error(cause, top - 1, (header or 0) + j)

    if grid.cells.height - top == n + 1 and ends_in_totals(grid, top):
        grid = replace(grid, cells=grid.cells[:-1])
    rows = _labels(grid.cells.to_series(0)[top:], side_fault) if left else None
    columns = None if header is None else _labels(_row(grid, top - 1)[header:][:n], top_fault)
    order = np.arange(n)
    if rows is not None and columns is not None:
        # A header in capitals still names the rows, unless case is all that tells them apart.
        spelled = dict(zip(rows.str.to_lowercase(), rows, strict=True))
        if len(spelled) == len(rows):
            columns = _labels(pl.Series([spelled.get(c.lower(), c) for c in columns]), top_fault)
        _positions(rows, columns, side_fault, "column")
        rank = _positions(columns, rows, top_fault, "row")
        order = np.argsort(rank.to_numpy())
    labels = columns if rows is None else rows
    names = None if labels is None else labels.to_list()

    def fault(cause: str, i: int, j: int) -> InputError:
        a, b = (shown(names[k]) if names else k + 1 for k in (i, j))
        return grid.error(f"from {a} to {b}: {cause}", top + i, left + int(order[j]))

    body = grid.cells[top:].get_columns()
    cells = pl.concat([body[left + j] for j in order], rechunk=True)
    cells.scatter(np.arange(n) * (n + 1), "0")
    values = parse_numbers(cells, grid, options, lambda cause, k: fault(cause, k % n, k // n))
    values = np.ascontiguousarray(values.reshape(n, n).T)
    checked_entries(values, meaning, lambda cause, k: fault(cause, k // n, k % n))
    return Matrix(grid.source, values, names)


def _row(grid: Grid, row: int) -> pl.Series:
    return pl.Series(grid.cells.row(row), dtype=pl.String)


def _labels(cells: pl.Series, fault: Fault) -> pl.Series:
    labels = clean_labels(cells, fault)
    check_distinct(labels, fault)
    return labels


def _positions(labels: pl.Series, others: pl.Series, fault: Fault, side: str) -> pl.Series:
    positions = positions_in(labels, others.to_list())
    if (k := first_true(positions.is_null())) is not None:
        raise fault(f"the matrix has no {side} for {shown(labels[k])}", k)
    return positions


def _are_labels(cells: pl.Series, known: Sequence[str] | None) -> bool:
    """Numbers count only if they are the instance's labels or count up, as values seldom do."""
    if cells.has_nulls():
        return False
    counting = [{str(i + first) for i in range(len(cells))} for first in (0, 1)]
    return set(cells) in [set(known or ()), *counting] or not are_numbers(cells[1:]).all()


def _are_made_up(names: pl.Series) -> bool:
    """Whether these are the names that Polars gives to columns without any."""
    return all(re.fullmatch(r"column_\d+", name or "") for name in names)


def _is_header(grid: Grid, row: int, start: int, known: Sequence[str] | None) -> bool:
    """A symmetric matrix without labels also repeats its first row down its first column."""
    names = _row(grid, row)
    if grid.kind == "frame" or not are_numbers(names[1:].drop_nulls()).all():
        return True
    if start == 0:
        return set(names[:-1]) == set(grid.cells.to_series(0)[row + 1 :])
    if are_numbers(names[:1])[0]:
        return False
    if grid.cells.item(row + 1, 1) != names[0]:
        return True
    # The corner is as blank as the diagonal, so this may be a row of values.
    if known is not None:
        return len(known) != len(names)
    if not _are_labels(names[1:], None):
        cause = "these numbers may be labels or distances. If labels, put a word in the first "
        raise grid.error(cause + "cell; if distances, put 0 there", row)
    return True
