"""Every way in which a grid could be a square or a triangle, with labels around it."""

from collections.abc import Iterator

from ptsp_sql._formats.matrices.entries import is_value, is_word
from ptsp_sql._formats.matrices.layout import Layout
from ptsp_sql._formats.matrices.names import are_made_up
from ptsp_sql._formats.matrices.recurring import first_row_under
from ptsp_sql._formats.tables.grid import TOP_ROWS, Grid


def top_rows(grid: Grid) -> Iterator[int]:
    """The rows at which the matrix may start. Those above are titles or comments."""
    height, width = grid.cells.shape
    if height > width + TOP_ROWS:
        return
    if grid.kind == "frame":
        # An array of arrays gets made-up column names, so its own first row may be the header.
        yield from range(1 + (are_made_up(grid.cells.row(0)) and height > 2))
        return
    for row in range(min(height, TOP_ROWS)):
        yield row
        cells = grid.cells.row(row)
        is_title = cells.count(None) > (width > 2) and sum(map(is_value, cells)) <= 2
        if not is_title and not (cells[0] or "").startswith("#"):
            return


def layouts_from(grid: Grid, top: int) -> Iterator[Layout]:
    """Each way to take labels off the sides that leaves a square or a triangle of entries."""
    height, names = grid.cells.height, grid.cells.row(top)
    for has_header in (True,) if grid.kind == "frame" and not top else (False, True):
        used = [j for j, c in enumerate(grid.cells[top + has_header :]) if c.null_count() < len(c)]
        for side in dict.fromkeys([None, *used[:1], *used[-1:]]):
            start = first_row_under(grid, top, side) if has_header else top
            columns = [j for j in used if j != side]
            named = [j for j, name in enumerate(names) if name and name != "#"] * has_header
            if side in named and (side != used[0] or named[-1] >= used[-1]):
                named.remove(side)
            if start < height and columns and bool(named) == has_header:
                header = top if has_header else None
                layout = Layout(grid, range(start, height), columns, side, header, named)
                if _has_shape(layout):
                    yield layout


def _has_shape(layout: Layout) -> bool:
    sides = [names for names in (layout.side_names, layout.top_names) if names]
    if any(None in names or len(set(names)) < len(names) for names in sides):
        return False
    first, last = layout.columns[0], layout.columns[-1]
    body = layout.grid.cells[layout.rows.start :]
    edges = [
        layout.entries(0),
        layout.entries(-1),
        body[:, first].to_list(),
        body[:, last].to_list(),
    ]
    if any(sum(map(is_word, edge)) > max(len(edge) / 2, len(edge) > 1) for edge in edges):
        return False
    n = len(layout.rows)
    if layout.triangle:
        return all(len(names) >= layout.size - (len(sides) == 2) for names in sides)
    return len(layout.columns) == n and len(layout.named) in {0, n}
