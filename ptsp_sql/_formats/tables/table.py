"""A grid with a header: finding the header, and the column that plays each role."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.files.options import ReadOptions, flag
from ptsp_sql._formats.tables.grid import TOP_ROWS, Grid
from ptsp_sql._formats.tables.headers import Spellings, normal
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.text import distinct_names

_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|summe:?|gesamt:?", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[]\D*[)\]]|[-%°$€£]|deg(rees)?|k?m|mi(les)?|min(s|utes)?|s(ec|econds)?|h|units?|text",
    re.IGNORECASE,
)


class NoTableError(InputError):
    """A grid isn't the kind of table that was looked for. Another sheet may be."""


@dataclass(frozen=True)
class Table:
    """The rows `start` to `stop` of a grid, under the names of its header."""

    grid: Grid
    names: Sequence[str | None]
    roles: dict[str, int]
    start: int
    stop: int

    def __len__(self) -> int:
        return self.stop - self.start

    def column(self, j: int) -> pl.Series:
        return self.grid.cells.to_series(j)[self.start : self.stop]

    def place(self, row: int, j: int | None = None) -> str:
        return self.grid.place(self.start + row, j, None if j is None else self.names[j])

    def error(self, cause: str, row: int, j: int | None = None) -> InputError:
        return InputError(self.grid.source, cause, self.place(row, j))

    def other_columns(self, used: Collection[int]) -> pl.DataFrame | None:
        """The remaining columns: a frame's with their own types, and a file's as text."""
        grid = self.grid
        others = [j for j in range(len(self.names)) if j not in used]
        names = distinct_names(self.names[j] or f"column_{grid.column_numbers[j]}" for j in others)
        if grid.typed is None:
            columns = [self.column(j) for j in others]
        else:
            rows = grid.row_numbers[self.start : self.stop] - 1
            columns = [grid.typed.to_series(grid.column_numbers[j] - 1)[rows] for j in others]
        return pl.DataFrame(dict(zip(names, columns, strict=True))) if others else None


def find_header(
    grid: Grid, spellings: Spellings, options: ReadOptions, *needs: set[str]
) -> tuple[int, dict[str, int]] | None:
    """The row that names every role of one of the `needs`, and the column of each role in it."""
    found = []
    for row, names in enumerate(grid.cells.head(1 if grid.kind == "frame" else TOP_ROWS).rows()):
        roles = _roles(names, spellings, options)
        if any(need <= roles.keys() for need in needs):
            found.append((row, roles))
            # A line such as "Customer: all" above the table is narrower than the true header.
            if sum(name is not None for name in names) > max(2, grid.cells.width / 2):
                break
    return max(found, key=lambda candidate: len(candidate[1]), default=None)


def find_table(
    grid: Grid, spellings: Spellings, options: ReadOptions, *needs: set[str]
) -> Table | None:
    header = find_header(grid, spellings, options, *needs)
    return None if header is None else table_under(grid, header, spellings, options)


def table_under(
    grid: Grid, header: tuple[int, dict[str, int]], spellings: Spellings, options: ReadOptions
) -> Table:
    """The table under a header, without its rows of units or totals."""
    row, roles = header
    names = grid.cells.row(row)
    for role in spellings:
        if role not in roles and (wanted := _named(options, role)):
            cause = f"{flag(role + '_column')} {shown(wanted)} is not among its columns"
            raise grid.error(f"{cause}: {listed([name for name in names if name], 12)}", row)
    for role, j in roles.items():
        if names.count(names[j]) > 1:
            raise grid.error(f"two columns are named {shown(names[j])}; which is the {role}?", row)
    start, stop = row + 1, grid.cells.height
    if stop - start > 1 and is_units(grid.cells.row(start)):
        start += 1
    if ends_in_totals(grid, start):
        stop -= 1
    if start == stop:
        raise grid.error("there are no rows under the header", row)
    table = Table(grid, names, roles, start, stop)
    _check_width(table)
    return table


def no_header(grid: Grid, wanted: str) -> InputError:
    """The error for a table that lacks the `wanted` columns, showing those that it has."""
    rows = [[name for name in row if name] for row in grid.cells.head(TOP_ROWS).rows()]
    row = max(range(len(rows)), key=lambda i: len(rows[i]))
    cause = f"found the columns {listed(rows[row], 12)}, but not {wanted}"
    return NoTableError(grid.source, cause, grid.place(row))


def first_true(mask: pl.Series) -> int | None:
    return int(mask.arg_true()[0]) if mask.any() else None


def _named(options: ReadOptions, role: str) -> str | None:
    return getattr(options, f"{role}_column", None)


def _roles(
    names: Sequence[str | None], spellings: Spellings, options: ReadOptions
) -> dict[str, int]:
    def columns(key: Callable[[str], str]) -> dict[str, int]:
        return {key(name): j for j, name in reversed(list(enumerate(names))) if name}

    exact, loose, roles = columns(str), columns(normal), {}
    loose.pop("", None)
    for role in spellings:
        wanted = _named(options, role)
        if wanted and (j := exact.get(wanted, loose.get(normal(wanted)))) is not None:
            roles[role] = j
    for role, usual in spellings.items():
        free = [loose[name] for name in usual if name in loose]
        free = [j for j in free if j not in roles.values()]
        if free and not _named(options, role):
            roles[role] = free[0]
    return roles


def is_units(row: Sequence[str | None]) -> bool:
    cells = [cell for cell in row if cell]
    return len(row) > 1 and all(_UNIT.fullmatch(cell) for cell in cells)


def ends_in_totals(grid: Grid, start: int) -> bool:
    """Whether the last row sums those from `start` on, which a warning then says.

    A customer may be called Total, so the word alone isn't enough.
    """
    body = grid.cells[start:]
    if body.height < 2:
        return False
    last = {j: cell for j, cell in enumerate(body.row(-1)) if cell}
    title = next((j for j, cell in last.items() if _TOTAL.fullmatch(cell)), None)
    if title is None or body.width == 1:
        return False
    for j in last.keys() - {title}:
        cells = body.to_series(j).str.replace(",", ".").str.strip_suffix("%")
        values = cells.cast(pl.Float64, strict=False).to_numpy()
        with np.errstate(all="ignore"):
            if not np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-3):
                return False
    warn(grid.source, f"left out the totals on {grid.place(grid.cells.height - 1)}")
    return True


def _check_width(table: Table) -> None:
    """A field beyond the header means that the row's fields may have shifted."""
    named = max(j for j, name in enumerate(table.names) if name) + 1
    for j in range(named, len(table.names)) if table.grid.kind == "text" else ():
        if (row := first_true(table.column(j).is_not_null())) is not None:
            cause = (
                "the row has more fields than the header. Put quotes around a value that "
                f"holds {shown(table.grid.separator)}, or set --separator"
            )
            raise table.error(cause, row)
