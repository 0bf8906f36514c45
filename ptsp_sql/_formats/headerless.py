"""Places in a table without a header: the shape of its columns tells what each one holds."""

import re
from dataclasses import replace
from itertools import takewhile

import polars as pl

from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import ReadOptions, flag
from ptsp_sql._formats.matrices.entries import are_zero, is_value, is_word
from ptsp_sql._formats.matrices.names import are_default, are_made_up
from ptsp_sql._formats.places.customers import COORDINATES
from ptsp_sql._formats.tables.grid import TOP_ROWS, Grid
from ptsp_sql._formats.tables.roles import PLAIN_POINT
from ptsp_sql._formats.tables.table import Table

_ROLES = ("label", "x", "y", "lat", "lon", "point", "probability", "depot")
_ANGLE = re.compile(r"[NSEW]?[ -]*\d+[°º.:\s][\d\Wº]*[NSEW]?")


def unnamed_places(grid: Grid, options: ReadOptions, *, is_sure: bool) -> Table | None:
    """Perhaps a label, two coordinates, and perhaps a third number. Options number the columns."""
    grid = _without_comments(grid)
    height, width = grid.cells.shape
    start = int(_has_default_header(grid))
    if start == height or (grid.kind == "frame" and not start):
        return None
    diagonal = (grid.cells.item(i, i) for i in range(min(height, width)))
    if not is_sure and min(height, width) > 2 and abs(height - width) <= 1 and are_zero(diagonal):
        # This is a matrix that lacks a row or a column.
        return None
    named = {role: getattr(options, f"{role}_column") for role in _ROLES}
    numbers = {str(number): j for j, number in enumerate(grid.column_numbers)}
    if any(name not in numbers for name in named.values() if name):
        return None
    roles = {role: numbers[name] for role, name in named.items() if name}
    table = Table(grid, [None] * width, roles, start, height)
    is_told = any(axes <= roles.keys() for axes in COORDINATES)
    if not is_told and not _guess_degrees(table) and not _guess_roles(table):
        return None
    first = grid.cells.row(start)
    places = [first[j] or "" for role, j in roles.items() if any(role in c for c in COORDINATES)]
    if not all(
        is_value(cell) or _ANGLE.fullmatch(cell) or PLAIN_POINT.match(cell) for cell in places
    ):
        return None
    if not is_told and width > len(places):
        _announce(table)
    if width == 2 and grid.kind != "frame" and grid.cells.row(0) == ("0", "1"):
        other = ("a place", "put the header x,y above it") if start else ("a header", "delete it")
        taken = "the column numbers that pandas writes" if start else "a place"
        warn(
            grid.source,
            "took the first row, 0 and 1, for {}. If it is {}, {}".format(taken, *other),
        )
    return table


def _without_comments(grid: Grid) -> Grid:
    """NumPy writes a title after a #. A row with numbers may be that of a customer such as #1."""
    rows = grid.cells.head(min(TOP_ROWS, grid.cells.height - 1)).rows()
    are_comments = ((row[0] or "").startswith("#") and not any(map(is_value, row)) for row in rows)
    count = sum(takewhile(bool, are_comments))
    # Benchmark files give the number of places first.
    count += [cell for cell in grid.cells.row(count) if cell] == [str(len(grid.cells) - count - 1)]
    if not count:
        return grid
    used = [j for j, column in enumerate(grid.cells[count:]) if column.count()]
    numbers = [grid.column_numbers[j] for j in used]
    cells, lines = grid.cells[count:, used], grid.row_numbers[count:]
    return replace(grid, cells=cells, row_numbers=lines, column_numbers=numbers)


def _has_default_header(grid: Grid) -> bool:
    """A row of 0 and 1 may be a place too, but hardly if every other number has decimals."""
    names = grid.cells.row(0)
    if are_made_up(names) or (
        not is_value(names[0]) and not is_word(names[0]) and are_default(names[1:])
    ):
        return True
    if not are_default(names) or names[0] != "0":
        return False
    if grid.kind == "frame":
        return True
    if len(names) > 2:
        return not are_default(grid.cells.to_series(0).to_list())
    return all(column[1:].str.contains("[.,]").all() for column in grid.cells)


def _guess_degrees(table: Table) -> bool:
    """Places that show what they are, in one cell or with hemispheres, and a label beside them."""
    first = enumerate(table.grid.cells.row(table.start))
    free = {j: cell or "" for j, cell in first if j not in table.roles.values()}
    found = [("point", j) for j, cell in free.items() if PLAIN_POINT.match(cell)] or [
        ("lat" if set(cell) & set("NS") else "lon", j)
        for j, cell in free.items()
        if _ANGLE.fullmatch(cell) and set(cell) & set("NSEW")
    ]
    if sorted(role for role, _ in found) not in (["point"], ["lat", "lon"]):
        return False
    table.roles.update(found)
    if others := [j for j in free if j not in table.roles.values()]:
        table.roles.setdefault("label", others[0])
    return True


def _guess_roles(table: Table) -> bool:
    """Add the roles that the options leave open. False if the columns don't look like places."""
    roles, width = table.roles, table.grid.cells.width
    if "label" not in roles and width > 2:
        if 0 not in roles.values() and _are_labels(table.column(0), counting=width > 3):
            roles["label"] = 0
        elif width - 1 not in roles.values() and all(map(is_word, table.column(width - 1)[:100])):
            roles["label"] = width - 1
    free = [j for j in range(width) if j not in roles.values()]
    if len(free) not in {2, 3} or roles.keys() & {"x", "y", "lat", "lon"}:
        return False
    if width > 2 and not all(is_value(cell) for j in free[:2] for cell in table.column(j)[:2]):
        return False
    roles.update(x=free[0], y=free[1])
    if len(free) == 3:
        first, third = (_numbers(table.column(j)) for j in (free[0], free[2]))
        is_share = third.is_between(0, 1).all() and not first.is_between(0, 1).all()
        if "probability" not in roles and (
            is_share or table.column(free[2]).str.ends_with("%").any()
        ):
            roles["probability"] = free[2]
        elif not third.has_nulls():
            roles["z"] = free[2]
        else:
            return False
    return True


def _numbers(cells: pl.Series) -> pl.Series:
    return cells.str.replace(",", ".").cast(pl.Float64, strict=False)


def _are_labels(cells: pl.Series, *, counting: bool) -> bool:
    """Words, or whole numbers that ascend: by one each time, if `counting`."""
    if any(map(is_word, cells[:100])):
        return True
    numbers = _numbers(cells)
    if numbers.has_nulls() or (numbers % 1 != 0).any():
        return False
    steps = numbers.diff().drop_nulls()
    return bool((steps == 1).all() if counting else (steps > 0).all())


def _announce(table: Table) -> None:
    grid, roles = table.grid, sorted(table.roles, key=table.roles.__getitem__)
    first = ", ".join(f"{role} {shown(table.column(table.roles[role])[0])}" for role in roles)
    example = " ".join(
        f"{flag(role + '_column')} {grid.column_numbers[table.roles[role]]}"
        for role in roles
        if role != "z"
    )
    note = f"it has no header, so its first row was read as {first}"
    advice = f"To change that, add a header or number the columns, as in {example}"
    degrees = "; degrees take --lat-column and --lon-column" if "x" in roles else ""
    warn(grid.source, f"{note}. {advice}{degrees}")
