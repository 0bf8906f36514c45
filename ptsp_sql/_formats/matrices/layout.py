"""Where a square matrix's labels and entries stand in a grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ptsp_sql._formats.matrices.entries import are_zero
from ptsp_sql._formats.matrices.names import keys
from ptsp_sql._formats.tables.grid import Grid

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
