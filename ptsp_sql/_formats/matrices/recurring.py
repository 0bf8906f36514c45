"""Finding a square matrix by the labels that recur on two of its sides."""

from dataclasses import replace

from ptsp_sql._formats.files.messages import shown
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices.entries import is_value, is_word
from ptsp_sql._formats.matrices.layout import Cells, Layout
from ptsp_sql._formats.matrices.names import are_default, key, keys
from ptsp_sql._formats.tables.grid import TOP_ROWS, Grid
from ptsp_sql._formats.tables.headers import LABEL, REMARKS, normal
from ptsp_sql._formats.tables.other_rows import is_units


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
    return _with_own_names(Layout(grid, rows, columns, side, header, named, tuple(notes)))


def _with_own_names(layout: Layout) -> Layout:
    """Where both sides only count the nodes, a last column of names gives the labels."""
    last = layout.grid.cells.width - 1
    if layout.header is None or last in {layout.side, *layout.columns, *layout.named}:
        return layout
    name, other = layout.grid.cells.item(layout.header, last), replace(layout, side=last)
    if not (are_default(layout.side_names) and are_default(layout.top_names)):
        return layout
    if normal(name or "") not in LABEL or len(keys(other.side_names)) < len(layout.rows):
        return layout
    note = f"took the labels from {shown(name)}, since the other names only count the nodes"
    return replace(other, notes=(*layout.notes, f"{note}. Remove that column to keep those"))
