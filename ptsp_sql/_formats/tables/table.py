"""A grid with a header: its rows of data, and the column that plays each role."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import polars as pl

from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.files.options import ReadOptions, flag
from ptsp_sql._formats.tables.grid import TOP_ROWS, Grid
from ptsp_sql._formats.tables.headers import FEATURE_ID, Spellings, normal
from ptsp_sql._formats.tables.label_column import (
    UNKNOWN,
    Column,
    Known,
    matching_column,
    naming_column,
)
from ptsp_sql._formats.tables.other_rows import ends_in_totals, note_rows_above, skips_units
from ptsp_sql._formats.tables.roles import Header, is_row_number, named_column, usual_columns
from ptsp_sql._formats.tables.roles import find_header as find_header
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.text import distinct_names

_DATA = re.compile(r"^[-+]?\d[\d.,:/ -]*%?$|\d[.,°]\d")
"""A cell that no header holds: a number, a date, or a place in any form."""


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
        others = [j for j, name in enumerate(self.names) if j not in used and name != FEATURE_ID]
        names = distinct_names(self.names[j] or f"column_{grid.column_numbers[j]}" for j in others)
        if grid.typed is None:
            columns = [self.column(j) for j in others]
        else:
            rows = grid.row_numbers[self.start : self.stop] - 1
            columns = [grid.typed.to_series(grid.column_numbers[j] - 1)[rows] for j in others]
        return pl.DataFrame(dict(zip(names, columns, strict=True))) if others else None


def find_table(
    grid: Grid, spellings: Spellings, options: ReadOptions, *needs: set[str]
) -> Table | None:
    header = find_header(grid, spellings, options, *needs)
    return None if header is None else table_under(grid, header, spellings, options)


def table_under(
    grid: Grid,
    header: Header,
    spellings: Spellings,
    options: ReadOptions,
    known: Known | None = None,
) -> Table:
    """The table under a header, without its rows of units or totals, and with its labels chosen.

    The `known` labels tell a customer from a unit, and the column of labels from others. Without
    them the table makes a new instance, whose labels must differ.
    """
    row, roles = header[0], dict(header[1])
    names = grid.cells.row(row)
    for role in spellings:
        if role not in roles and (wanted := named_column(options, role)):
            cause = f"{flag(role + '_column')} {shown(wanted)} is not among its columns"
            raise grid.error(f"{cause}: {listed([name for name in names if name], 12)}", row)
    for role, j in roles.items():
        if names.count(names[j]) > 1:
            raise grid.error(f"two columns are named {shown(names[j])}; which is the {role}?", row)
    note_rows_above(grid, row, roles)
    start, stop = row + 1, grid.cells.height
    if stop - start > 1 and skips_units(grid, start, roles, known or UNKNOWN):
        start += 1
    if not options.totals and ends_in_totals(grid, start, roles.get("label"), known or UNKNOWN):
        stop -= 1
    if start == stop:
        raise grid.error("there are no rows under the header", row)
    table = Table(grid, names, roles, start, stop)
    _check_width(table)
    for role in [role for role in roles if role != "label" and not named_column(options, role)]:
        _choose_among_rivals(table, role, spellings, options)
    if "label" in spellings and not options.label_column:
        choose_labels(table, spellings, options, known)
    return table


def choose_labels(
    table: Table, spellings: Spellings, options: ReadOptions, known: Known | None
) -> None:
    """Give the role of label to the column that fits it best, if any does."""
    table.roles.pop("label", None)
    # Without a y, a column X is no coordinate. R gives that name to row numbers.
    unpaired = {"x"} if "y" not in table.roles else set()
    taken = {j for role, j in table.roles.items() if role not in unpaired}
    source = table.grid.source
    free = {j: Column(j, n, table.column(j)) for j, n in enumerate(table.names) if j not in taken}
    usual = [
        free.pop(j) for j in usual_columns(table.names, "label", spellings, options) if j in free
    ]
    others = list(free.values())
    if known is None:
        best = naming_column(source, usual, others)
    else:
        best = matching_column(source, usual, others, known)
    if best is not None:
        table.roles["label"] = best.position


def no_header(grid: Grid, wanted: str) -> InputError:
    """The error for a table that lacks the `wanted` columns, showing those that it has."""
    top = grid.cells.head(1 if grid.kind == "frame" else TOP_ROWS).rows()
    rows = [[name for name in row if name] for row in top]
    # A title is narrower than the header, which itself may lack a name or two.
    width = max(map(len, rows))
    row = next(i for i, names in enumerate(rows) if len(names) * 2 >= width + (len(names) == 1))
    wider = [i for i in range(row, len(rows)) if len(rows[i]) > len(rows[row])]
    if wider and not any(map(_DATA.search, rows[wider[0]])):
        row = wider[0]
    if grid.kind != "frame" and top[row][0] and any(map(_DATA.search, rows[row])):
        # No option can name a column that has no name.
        wanted = wanted.replace("one of ", "")
        columns = re.sub(r" \(--[a-z]+-column[^()]*\)", "", wanted)
        cause = f"this row holds data, and the table needs a header with the columns for {columns}"
    else:
        cause = f"found the columns {listed(rows[row], 12)}, but not {wanted}"
    return NoTableError(grid.source, cause, grid.place(row))


def first_true(mask: pl.Series) -> int | None:
    return int(mask.arg_true()[0]) if mask.any() else None


def _choose_among_rivals(
    table: Table, role: str, spellings: Spellings, options: ReadOptions
) -> None:
    """Say which of several fitting columns was taken, such as of an order and a delivery date."""
    if role not in {"x", "y", "lat", "lon", "probability", "date"}:
        return
    names, taken = table.names, {j for other, j in table.roles.items() if other != role}
    fitting = [j for j in usual_columns(names, role, spellings, options) if j not in taken]
    # Beside a date, a day is its weekday.
    fitting = [j for j in fitting if normal(names[j] or "") != "day"]
    if (
        role == "probability"
        and len(fitting) == 1
        and normal(names[fitting[0]] or "") not in spellings[role]
    ):
        note = f"took the probability from {shown(names[fitting[0]])}, as before"
        warn(table.grid.source, f"{note}. --probability-column overrides that")
    if len(fitting) > 1:
        j, *others = sorted(fitting, key=lambda j: is_row_number(names[j], table.column(j)))
        table.roles[role] = j
        if rivals := [names[k] for k in others if not table.column(k).equals(table.column(j))]:
            note = f"took the {role} from {shown(names[j])}, not {listed(rivals)}"
            warn(table.grid.source, f"{note}. {flag(role + '_column')} overrides that")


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
