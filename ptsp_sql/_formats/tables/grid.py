"""The one form that every table takes, whatever its format: trimmed text cells with places."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np
import polars as pl
import polars.selectors as cs
from numpy.typing import NDArray

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import EmptyError, shown
from ptsp_sql._model.errors import InputError

BLANKS = " \t\n\r\x0b\x0c\x00\xa0\u2007\u202f\u200b\u3000\ufeff"
TOP_ROWS = 50
"""How far down a header is looked for."""


@dataclass(frozen=True)
class Grid:
    """A table without its empty rows. An empty cell is null, and the header is just a row."""

    source: str
    cells: pl.DataFrame
    row_numbers: NDArray[np.int64]
    """Each row's number as the user sees it. A frame's column names are row 0."""
    column_numbers: list[int]
    kind: Literal["text", "sheet", "frame"]
    separator: str = ""
    typed: pl.DataFrame | None = field(default=None, repr=False)
    """The frame that the cells were made from."""
    texts: Callable[[], pl.DataFrame] | None = field(default=None, repr=False)
    """Gives the cells that a workbook or frame stores as text. Its true numbers have a point."""

    def place(self, row: int, column: int | None = None, name: str | None = None) -> str:
        number = int(self.row_numbers[row])
        where = f"{'line' if self.kind == 'text' else 'row'} {number}" if number else "header"
        if column is None or (self.cells.width == 1 and self.kind == "text"):
            return where
        if self.kind == "sheet":
            cell = f"cell {_letters(self.column_numbers[column])}{number}"
            return f"{cell} ({shown(name)})" if name else cell
        return f"{where}, column {shown(name) if name else self.column_numbers[column]}"

    def error(self, cause: str, row: int, column: int | None = None) -> InputError:
        return InputError(self.source, cause, self.place(row, column))


def make_grid(
    source: str,
    cells: pl.DataFrame,
    kind: Literal["text", "sheet", "frame"],
    *,
    row_numbers: NDArray[np.int64] | None = None,
    first_column: int = 1,
    separator: str = "",
    typed: pl.DataFrame | None = None,
    texts: Callable[[], pl.DataFrame] | None = None,
    trim: bool = True,
) -> Grid:
    """Trim text columns, and drop the rows and columns that hold nothing."""
    if trim:
        cells = cells.select(_trimmed(pl.all()))
    used = [j for j, column in enumerate(cells) if column.null_count() < cells.height]
    if not used:
        raise EmptyError(source, "the table is empty")
    cells = cells[:, used]
    numbers = np.arange(1, cells.height + 1) if row_numbers is None else row_numbers
    if all(column.has_nulls() for column in cells):
        filled = cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        cells, numbers = cells.filter(filled), numbers[filled.to_numpy()]
    columns = [j + first_column for j in used]
    return Grid(source, cells, numbers, columns, kind, separator, typed, texts)


def from_frame(source: str, frame: pl.DataFrame) -> Grid:
    """Floats print with every digit, so the way through text loses nothing."""
    limits.check_table_size(source, frame.height, frame.width)
    if not frame.width:
        raise EmptyError(source, "the table is empty")
    header = pl.DataFrame([[name.strip(BLANKS) or None] for name in frame.columns])
    body = frame.clone()
    body.columns = header.columns
    body = body.with_columns(_as_text(column) for column in body.select(~cs.numeric()))
    body = body.with_columns(
        _trimmed(cs.string()),
        # A whole number that became a float on the way still matches its label.
        cs.float().cast(pl.String).str.strip_suffix(".0"),
    )
    cells = pl.concat([header.cast(pl.String), body.cast(pl.String)])
    numbers, texts = np.arange(frame.height + 1), partial(frame.select, cs.string())
    return make_grid(
        source, cells, "frame", row_numbers=numbers, typed=frame, texts=texts, trim=False
    )


def _trimmed(cells: pl.Expr) -> pl.Expr:
    return cells.str.strip_chars(BLANKS).replace("", None)


def _as_text(column: pl.Series) -> pl.Series:
    try:
        return column.cast(pl.String)
    except pl.exceptions.PolarsError:
        texts = [value if value is None else str(value) for value in column.to_list()]
        return pl.Series(column.name, texts, dtype=pl.String)


def _letters(number: int) -> str:
    return _letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""
