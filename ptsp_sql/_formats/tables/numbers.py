"""Numbers in cells, as people in different countries write them."""

from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.table import Table, first_true
from ptsp_sql._model.errors import InputError

Floats = NDArray[np.float64]
Fault = Callable[[str, int], InputError]
"""Makes the error for a cause and the index of the value at fault."""

_GROUPED = r"^[+-]?[1-9]\d{{0,2}}(?:[{marks}]\d{{3}})+(?:[{decimal}]\d*)?$"
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"


def parse_numbers(
    cells: pl.Series, grid: Grid, options: ReadOptions, fault: Fault, *, small: bool = False
) -> Floats:
    """The finite number in each cell. `small` values can't reach 1,000, which settles '1,234'."""
    values = cells.cast(pl.Float64, strict=False)
    if grid.texts is None:
        grouped = grid.separator == ";" and not small and cells.str.contains(_EITHER_WAY).any()
        if values.has_nulls() or options.decimal == "," or grouped:
            values = _by_locale(cells, grid, options, fault, small)
    elif values.has_nulls() or options.decimal == ",":
        # True numbers have a point, whatever the text cells beside them use.
        texts = _text_cells(grid)
        unclear = cells.is_in(texts.filter(texts.str.contains(_EITHER_WAY)).to_list())
        local = values.is_null() | unclear.fill_null(False)
        spelled = _by_locale(cells.clone().set(~local, None), grid, options, fault, small)
        values = spelled.zip_with(local, values)
    if (bad := first_true(~values.is_finite().fill_null(False))) is not None:
        cell = cells[bad]
        mark = f" with --decimal '{options.decimal}'" if options.decimal else ""
        cause = f"{shown(cell)} is not a finite number{mark}" if cell else "a number is missing"
        raise fault(cause, bad)
    return values.to_numpy(writable=True)


def table_numbers(
    table: Table, columns: Sequence[int], options: ReadOptions, *, small: bool = False
) -> Floats:
    """Columns of a table, as the columns of an array."""
    cells, n = pl.concat([table.column(j) for j in columns]), len(table)
    values = parse_numbers(
        cells,
        table.grid,
        options,
        lambda cause, k: table.error(cause, k % n, columns[k // n]),
        small=small,
    )
    return np.ascontiguousarray(values.reshape(len(columns), n).T)


def table_probabilities(table: Table, options: ReadOptions, depot: int | None = None) -> Floats:
    """The probability column, of fractions or percentages. The depot's cell may be empty."""
    j = table.roles["probability"]
    cells = table.column(j)
    if depot is not None and cells[depot] is None:
        cells = cells.clone().scatter(depot, "100%")

    def fault(cause: str, row: int) -> InputError:
        return table.error(cause if cells[row] else "the probability is empty", row, j)

    percent = cells.str.contains("[%％]$").fill_null(False).to_numpy(writable=True)
    bare = cells.str.replace(r"(\S)\s*[%％]$", "$1")
    values = parse_numbers(bare, table.grid, options, fault, small=True)
    if "%" in (table.names[j] or "") and not percent.all():
        if (values[~percent] > 1).any():
            percent[:] = True
        elif table.grid.kind == "text":
            raise table.error("under a header with %, write 0.5% to show that it isn't 50%", 0, j)
    # In binary, 12.3 / 100 is not the number that 0.123 gives.
    values[percent] = [float(Decimal(repr(v)).scaleb(-2)) for v in values[percent].tolist()]
    check_probabilities(values, fault)
    return values


def check_probabilities(values: Floats, fault: Fault) -> None:
    for row in np.flatnonzero(~((values >= 0) & (values <= 1)))[:1]:
        value = values[row]
        hint = f"; for a percentage, write {value:g}%" if 1 < value <= 100 else ""
        raise fault(f"a probability must be from 0 to 1, not {value:.12g}{hint}", int(row))


def check_range(values: Floats, low: float, high: float, what: str, fault: Fault) -> None:
    """`fault` gets the index into the flattened array. NaN is in no range."""
    for k in np.flatnonzero(~((values >= low) & (values <= high)))[:1]:
        raise fault(f"{what} must be from {low:g} to {high:g}, not {values.flat[k]:.12g}", int(k))


def are_numbers(cells: pl.Series) -> pl.Series:
    """Which cells hold a number in any spelling."""
    return _read_with(cells, ".").is_not_null() | _read_with(cells, ",").is_not_null()


def _text_cells(grid: Grid) -> pl.Series:
    """Cells that show how the table's author writes numbers."""
    frame = grid.cells.head(1000) if grid.texts is None else grid.texts()
    return pl.concat([pl.Series(dtype=pl.String), *frame.get_columns()])


def _by_locale(
    cells: pl.Series, grid: Grid, options: ReadOptions, fault: Fault, small: bool
) -> pl.Series:
    if options.decimal:
        return _read_with(cells, options.decimal)
    if not cells.str.contains(r"[^0-9,]|^[1-9]\d{0,2},\d{3}$").any():
        # The usual file with decimal commas needs only one pass.
        return cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    point, comma = _read_with(cells, "."), _read_with(cells, ",")
    unclear = ((point != comma) & point.is_finite()).fill_null(False)
    if (k := first_true(unclear)) is None:
        return point.fill_null(comma)
    if small:
        return point.zip_with(point.abs() < comma.abs(), comma).fill_null(point).fill_null(comma)
    marks = _proven_marks(point, comma)
    if not marks:
        sample = _text_cells(grid)
        marks = _proven_marks(_read_with(sample, "."), _read_with(sample, ","))
    if not marks and grid.separator == ";":
        if not cells.str.contains(".", literal=True).any():
            marks = {","}
        elif (unclear | (point == 0)).all() and not cells.str.contains(",").any():
            warn(grid.source, f"read {shown(cells[k])} with a decimal point; see --decimal")
            marks = {"."}
    if len(marks) != 1:
        readings = f"{point[k]:.12g} or {comma[k]:.12g}"
        raise fault(f"{shown(cells[k])} may be {readings}. Name the decimal mark with --decimal", k)
    return point.fill_null(comma) if marks == {"."} else comma.fill_null(point)


def _proven_marks(point: pl.Series, comma: pl.Series) -> set[str]:
    """The decimal marks without which some cell would be no number."""
    only = {".": point.is_not_null() & comma.is_null(), ",": comma.is_not_null() & point.is_null()}
    return {mark for mark, cells in only.items() if cells.any()}


def _read_with(cells: pl.Series, decimal: str) -> pl.Series:
    """The values under one decimal mark; null where a cell doesn't fit it."""
    other = "," if decimal == "." else "."
    if cells.str.contains(r"[^\x00-\x7f]").any():
        # NFKC would also turn the footnote in 12² into a digit.
        cells = cells.str.replace_all(r"\p{No}", "?").str.normalize("NFKC")
        cells = cells.str.replace_many(["−", "’", "°"], ["-", "'", ""])
    grouped = cells.str.contains(_GROUPED.format(marks=other + " '", decimal=decimal))
    if grouped.any():
        cells = cells.str.replace_all(f"[{other} ']", "").zip_with(grouped.fill_null(False), cells)
    if decimal == ",":
        cells = cells.str.replace_many([".", ","], ["?", "."])
    return cells.cast(pl.Float64, strict=False)
