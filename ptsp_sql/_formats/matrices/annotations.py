"""What people write in and around a square matrix: a row of units, and columns of remarks."""

from dataclasses import replace

import numpy as np

from ptsp_sql._formats.tables.grid import TOP_ROWS, Grid
from ptsp_sql._formats.tables.numbers import are_numbers
from ptsp_sql._formats.tables.table import is_units


def without_notes(grid: Grid) -> Grid:
    """The grid without them, if it has a matrix's header. Places in messages stay the same."""
    cells = grid.cells
    if cells.width < 2 or cells.height > 2 * cells.width + TOP_ROWS:
        return grid
    side = cells.to_series(0).str.to_lowercase().to_list()
    for row in range(min(1 if grid.kind == "frame" else TOP_ROWS, cells.height - 2)):
        names = [name and name.lower() for name in cells.row(row)]
        below = set(side[row + 1 :]) - {None}
        first, *rest = following = cells.row(row + 1)
        if len(below.intersection(names)) * 2 > max(len(below), 2):
            is_node = first is not None and first.lower() in names[1:]
            if not is_node and any(rest) and is_units([None, *rest]):
                grid = _without_row(grid, row + 1)
            return _without_remarks(grid, row, [name in below for name in names])
        if all(names) and is_units(following) and cells.height - row - 2 == cells.width:
            return _without_row(grid, row + 1)
    return grid


def _without_row(grid: Grid, row: int) -> Grid:
    kept = np.delete(np.arange(grid.cells.height), row)
    return replace(grid, cells=grid.cells[kept], row_numbers=grid.row_numbers[kept])


def _without_remarks(grid: Grid, header: int, is_node: list[bool]) -> Grid:
    """A column that is mostly numbers stays, so that a node without a row is still named."""

    def has_values(j: int) -> bool:
        body = grid.cells.to_series(j)[header + 1 :]
        return are_numbers(body).sum() * 2 >= len(body)

    kept = [j for j, named in enumerate(is_node) if j == 0 or named or has_values(j)]
    if len(kept) == grid.cells.width:
        return grid
    numbers = [grid.column_numbers[j] for j in kept]
    return replace(grid, cells=grid.cells[:, kept], column_numbers=numbers)
