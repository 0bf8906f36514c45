"""Finding the column of labels in a day's list or a tour, under any header or none."""

import difflib
import re
from dataclasses import replace

from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.headers import ORDERS, REMARKS, STOPS, normal
from ptsp_sql._formats.tables.label_column import Known, counts_rows
from ptsp_sql._formats.tables.matching import with_usable_label_column
from ptsp_sql._formats.tables.table import Table, choose_labels, find_header, table_under


def labelled_table(
    grid: Grid, options: ReadOptions, known: Known, *, ordered: bool
) -> Table | None:
    """The table, if a header or the instance's labels single out one column."""
    spellings, cells = STOPS if ordered else {"label": ORDERS["label"]}, grid.cells
    options = with_usable_label_column(grid, options, known)
    header = find_header(grid, spellings, options, {"label"})
    if header and (options.label_column or _is_header(grid, header[0], header[1]["label"], known)):
        if cells.height == header[0] + 1 and (cells.width > 1 or cells.height == 1):
            # Nobody has ordered today.
            return Table(grid, cells.row(header[0]), header[1], cells.height, cells.height)
        return table_under(grid, header, spellings, options, known)
    if cells.width == 1:
        return _under_first_row(grid, 0, known)
    if not known or cells.height == 1:
        return None
    grid = _without_title(grid, known)
    cells = grid.cells
    has_names = _has_names(grid) and not any(cell in known for cell in cells.row(0))
    if grid.kind == "frame" or has_names or _has_row_numbers(grid):
        # Several columns may match, and the names help to choose.
        roles = (find_header(grid, spellings, options, set()) or (0, {})) if ordered else (0, {})
        table = Table(grid, cells.row(0), roles[1] if roles[0] == 0 else {}, 1, cells.height)
        choose_labels(table, spellings, options, known)
        if "label" in table.roles:
            return _under_first_row(grid, table.roles["label"], known, table.roles)
    hits = [known.count(column) for column in cells]
    columns = [j for j, count in enumerate(hits) if count * 2 >= cells.height]
    if len(columns) > 1 and sum(hits) > len(known) + 1:
        # Too many labels for one list that wraps, so a column may just count the rows.
        columns = [j for j in columns if not counts_rows(cells.to_series(j))]
    if len(columns) != 1:
        return None
    own = set(cells.to_series(columns[0]))
    if strays := [cell for c in cells for cell in c.filter(known.fits(c)) if cell not in own]:
        number = grid.column_numbers[columns[0]]
        note = f"took the labels from column {number}, without {listed(strays)}"
        warn(grid.source, f"{note}. To settle it, write a label on each line")
    return _under_first_row(grid, columns[0], known)


def _is_header(grid: Grid, row: int, j: int, known: Known) -> bool:
    """Whether a cell such as 'Shop' heads its column, and isn't one customer among others."""
    if grid.kind == "frame":
        return True
    column = grid.cells.to_series(j)
    if len(column) == 1 and grid.cells.width > 1:
        plain = normal(column[0]) in {"label", "id", "customer", "customerid"}
        return not any(cell in known for cell in grid.cells.row(0)) if known else plain
    if column[row] in known and not (column[row + 1 :] == column[row]).any():
        return False
    if known:
        return not known.count(column[:row]) and not _is_beside_customer(grid, row, j, known)
    return row == 0 or grid.cells.width > 1


def _is_beside_customer(grid: Grid, row: int, j: int, known: Known) -> bool:
    """In 'Jones,Shop' the word Shop is a remark, since the customers are in the other column."""
    word, below = grid.cells.item(row, j), grid.cells.to_series(j)[row + 1 :]
    if grid.cells.width == 1 or known.count(below.filter(below != word)):
        return False
    for column in grid.cells:
        cell = column[row]
        if not cell or normal(cell) in ORDERS["label"] or not known.count(column):
            continue
        # A header doesn't recur, has no customer above it, and isn't spelt nearly like one.
        if word in below or known.count(column[: row + 1]) or _is_typo(cell, known):
            return True
    return False


def _without_title(grid: Grid, known: Known) -> Grid:
    """A lone cell over a row of unusual headers is a title."""
    top = [cell for cell in grid.cells.row(0) if cell]
    rest = replace(grid, cells=grid.cells[1:], row_numbers=grid.row_numbers[1:])
    if grid.kind == "frame" or len(top) != 1 or not _has_names(rest):
        return grid
    if any(cell in known for cell in [*top, *rest.cells.row(0)]):
        return grid
    warn(grid.source, f"took {grid.place(0)} ({shown(top[0])}) for a title")
    return rest


def _has_row_numbers(grid: Grid) -> bool:
    """Whether it is as pandas and R write a table, with an empty corner over 0, 1, 2 or 1, 2, 3."""
    side = grid.cells.to_series(0)
    return len(side) > 1 and side[0] is None and side[1] in {"0", "1"} and counts_rows(side)


def _has_names(grid: Grid) -> bool:
    """Whether the first row stands out: with words over numbers, or with a usual header."""
    first, below = grid.cells.row(0), grid.cells[1:]
    if any(re.fullmatch(r"[\d\W]+", cell) and cell != "#" for cell in first if cell):
        return False
    return any(
        normal(name) in REMARKS or (column.count() and column.str.contains(r"^[\d\W]+$").all())
        for name, column in zip(first, below, strict=True)
        if name
    )


def _under_first_row(
    grid: Grid, j: int, known: Known, roles: dict[str, int] | None = None
) -> Table:
    """The table, whose first row is a customer unless there are good signs of a header."""
    cells, first = grid.cells, grid.cells.item(0, j)
    is_header = grid.kind == "frame" or (j > 0 and _has_row_numbers(grid))
    if not is_header and known and first not in known:
        place = f"{grid.place(0)} ({shown(first)})"
        is_whole = set(known.labels) <= set(cells.to_series(j))
        is_whole = is_whole and all(column[1:].count() for column in cells)
        if first is None or (is_whole and normal(first) in STOPS["position"]):
            is_header = True
        elif _is_default_name(grid, known) or (
            (is_whole or (cells.width > 1 and _has_names(grid))) and not _is_typo(first, known)
        ):
            is_header = True
            warn(grid.source, f"took {place} for a header. --label-column confirms that")
        elif not any(map(str.isdigit, first)):
            warn(grid.source, f"took {place} for a customer. If it is a header, use --label-column")
    if not is_header:
        return Table(grid, [None] * cells.width, {"label": j}, 0, cells.height)
    return Table(grid, cells.row(0), roles or {"label": j}, 1, cells.height)


def _is_default_name(grid: Grid, known: Known) -> bool:
    """R writes a vector under the header x, and pandas a series under 0."""
    column = grid.cells.to_series()
    if grid.cells.width > 1 or len(column) < 2 or not known.fits(column[1:]).all():
        return False
    # Among numbers or letters, either may as well be a mistyped customer.
    return column[0] in {"0", "x"} and all(len(x) > 1 and not x.isdigit() for x in known.labels)


def _is_typo(cell: str, known: Known) -> bool:
    labels = [label.casefold() for label in known.labels]
    return bool(difflib.get_close_matches(cell.casefold(), labels, n=1, cutoff=0.7))
