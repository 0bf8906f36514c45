"""Where a square matrix's labels and entries stand in a grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ptsp_sql._formats.files.messages import shown
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices.entries import are_zero, is_value, is_word
from ptsp_sql._formats.matrices.names import are_default, key, keys
from ptsp_sql._formats.tables.grid import TOP_ROWS, Grid
from ptsp_sql._formats.tables.headers import REMARKS, normal
from ptsp_sql._formats.tables.table import is_units

Cells = Sequence[str | None]


@dataclass(frozen=True)
class Triangle:
    """Entries in rows that grow, or shrink, by one. Empty rows and columns may have been lost."""

    lower: bool
    has_diagonal: bool
    size: int
    """The number of nodes."""
    cells: tuple[NDArray[np.intp], ...]
    """The row and column of each entry among the layout's, in reading order."""


@dataclass(frozen=True)
class Layout:
    grid: Grid
    rows: range
    columns: Sequence[int]
    """With `rows`, where the entries stand."""
    side: int | None = None
    """The column of the rows' labels."""
    header: int | None = None
    """The row of the columns' labels."""
    named: Sequence[int] = ()
    """The columns of those labels. R leaves out the corner, which shifts them to the left."""
    notes: tuple[str, ...] = ()

    @cached_property
    def side_names(self) -> Cells:
        if self.side is None:
            return []
        return self.grid.cells.to_series(self.side)[self.rows.start : self.rows.stop].to_list()

    @cached_property
    def top_names(self) -> Cells:
        if self.header is None:
            return []
        names = list(map(self.grid.cells.row(self.header).__getitem__, self.named))
        # NumPy writes its header as a comment.
        return [names[0].removeprefix("# ") if names[0] else None, *names[1:]] if names else []

    def entries(self, i: int) -> Cells:
        return list(map(self.grid.cells.row(self.rows[i]).__getitem__, self.columns))

    @property
    def size(self) -> int:
        return self.triangle.size if self.triangle else len(self.rows)

    @cached_property
    def triangle(self) -> Triangle | None:
        counts = (sum(map(bool, self.entries(i))) for i in (0, -1))
        if len(self.columns) < 2 or len(self.rows) < 2 or min(counts) > 1:
            return None
        block = self.grid.cells[self.rows.start : self.rows.stop].get_columns()
        filled = np.column_stack([block[j].is_not_null().to_numpy() for j in self.columns])
        rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
        shape, steps = filled[np.ix_(rows, columns)], np.tri(len(rows), dtype=bool)
        lower = np.array_equal(shape, steps)
        if len(rows) < 2 or not any(
            np.array_equal(shape, s) for s in (steps, steps.T, steps[::-1])
        ):
            return None
        edge = (
            filled.shape[1] - 1 - filled[:, ::-1].argmax(axis=1) if lower else filled.argmax(axis=1)
        )
        zero = are_zero(block[self.columns[edge[i]]][int(i)] for i in rows)
        size = max(
            len(self.side_names), len(self.top_names), len(rows) + (not zero) * self._may_lack
        )
        has_diagonal = size == len(rows)
        # The node without entries is the first of a lower triangle, and the last of an upper one.
        spare = len(self.rows) - len(rows)
        placed = np.array_equal(rows, np.arange(len(rows)) + spare * lower)
        if not placed or not (has_diagonal or (size == len(rows) + 1 and not zero)):
            return None
        return Triangle(lower, has_diagonal, size, np.nonzero(filled))

    @property
    def _may_lack(self) -> bool:
        """Whether the labels leave room for a node that has no row or no column of its own."""
        if self.side_names and self.top_names:
            return self.side_names[0] != self.top_names[0] and bool(
                keys(self.side_names[:1]) & keys(self.top_names[1:2])
                or keys(self.top_names[:1]) & keys(self.side_names[1:2])
            )
        return not self.side_names and not self.top_names

    @cached_property
    def has_plain_diagonal(self) -> bool:
        """Whether the diagonal is absent, holds only zeros and blanks, or repeats one entry."""
        if self.triangle and not self.triangle.has_diagonal:
            return True
        pairs: zip[tuple[int, int]] = zip(
            range(len(self.rows)), range(len(self.columns)), strict=False
        )
        if self.triangle:
            rows, columns = self.triangle.cells
            ends = np.searchsorted(
                rows, np.arange(self.size), "right" if self.triangle.lower else "left"
            )
            pairs = zip(range(self.size), columns[ends - self.triangle.lower].tolist(), strict=True)
        cells = {self.grid.cells.item(self.rows[i], self.columns[j]) for i, j in pairs}
        return are_zero(cells) or (len(cells) == 1 and self.size > 2)


def recurring_layout(grid: Grid, options: ReadOptions) -> Layout | None:
    """The layout, if most names in some row recur down the first, last or second column."""
    cells = grid.cells
    n = cells.width - 1
    if options.matrix_labels not in {None, "both", "right"} or options.from_column:
        return None
    if not n or cells.height > 2 * n + TOP_ROWS:
        return None
    for side in dict.fromkeys([0, n, 1]):
        column = [name and key(name) for name in cells.to_series(side)]
        for row in range(min(1 if grid.kind == "frame" else TOP_ROWS, cells.height - 1)):
            names, below = cells.row(row), [name for name in column[row + 1 :] if name]
            nodes, spelt = set(below), keys(names)
            shared = min(
                sum(name in spelt for name in below), sum(key(c) in nodes for c in names if c)
            )
            # In a list of pairs, both ends of a row recur below it, but its value doesn't.
            is_pair = column[row] in nodes and any(
                is_value(c) and key(c) not in nodes for c in names if c
            )
            is_most = shared * 2 > max(len(below), 2 * (n > 1))
            if is_most and not is_pair and _is_header(grid, row, side, nodes):
                return _under(grid, row, side, nodes)
            if sum(map(is_value, names)) > max(2, n / 2):
                break
    return None


def first_row_under(grid: Grid, header: int, side: int | None) -> int:
    """Past a row of units, unless it is a node's."""
    row = header + 1
    if row + 1 < grid.cells.height:
        cells = list(grid.cells.row(row))
        label = None if side is None else cells.pop(side)
        if label is None or key(label) not in keys(grid.cells.row(header)):
            return row + ((label is None or any(map(is_word, cells))) and _are_units(cells, side))
    return row


def _are_units(cells: Cells, side: int | None) -> bool:
    """Without a column of labels, a row of dashes is the first of a triangle."""
    return (
        any(cells) and (side is not None or any(map(is_word, cells))) and is_units([None, *cells])
    )


def _is_header(grid: Grid, row: int, side: int, nodes: set[str]) -> bool:
    """A symmetric matrix without labels also repeats its first row down its first column."""
    names = grid.cells.row(row)
    corner = names[side]
    if side and corner and (key(corner) in nodes or is_value(corner)):
        return False
    if any(is_word(name) and key(name) in nodes for name in names if name) or (
        grid.kind == "frame" and not is_value(corner)
    ):
        return True
    if side:
        return is_word(corner)
    if names[-1] is None and is_value(corner):
        return set(names[:-1]) == set(grid.cells.to_series(0)[row + 1 :])
    return not is_value(corner) and grid.cells.item(row + 1, 1) != corner


def _under(grid: Grid, header: int, side: int, nodes: set[str]) -> Layout:
    """Without columns of remarks. One of numbers stays, so that a node without a row is named."""
    names, width = grid.cells.row(header), grid.cells.width
    rows = range(first_row_under(grid, header, side), grid.cells.height)

    def body(j: int) -> Cells:
        return grid.cells.to_series(j)[rows.start :].to_list() if j < width else []

    first = names[0] and key(names[0])
    is_short = (
        first in nodes and names[0] not in names[1:] and len(keys(names)) <= len(nodes)
    ) or (names[-1] is None and not any(map(is_word, body(width - 1))))
    shift = int(not side and names[0] is not None and is_short)
    named, notes = [], []
    row = grid.cells.row(rows[0])
    if (
        len(rows) > 2
        and sum(map(bool, row)) == 1
        and row[side]
        and key(row[side]) not in keys(names)
    ):
        # Here pandas names the index of a pivot table.
        notes.append(f"left out {grid.place(rows[0])}, which has only {shown(row[side])} in it")
        rows = rows[1:]
    for j, name in enumerate(names):
        if j + shift == side:
            continue
        if name and key(name) in nodes:
            named.append(j)
            continue
        cells = body(j + shift)
        if side and not j and (side == 1 or are_default(cells)):
            # Row numbers, or another name for each node.
            continue
        if sum(map(is_value, cells)) > sum(map(is_word, cells)):
            named.append(j)
        elif name and not any(map(is_word, cells)) and normal(name) not in REMARKS:
            notes.append(f"left out the column {shown(name)}, which has no entries and no row")
    columns = [j + shift for j in named if j + shift < width]
    return Layout(grid, rows, columns, side, header, named, tuple(notes))
