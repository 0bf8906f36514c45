"""What a matrix's cell may hold: a number, a duration, or a sign that the pair has no value."""

import re
from collections.abc import Iterable

import numpy as np
import polars as pl

from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.numbers import Fault, Floats, parse_numbers
from ptsp_sql._formats.tables.table import first_true

_MISSING = ["-", "–", "—", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "None", "NaT"]
_INFINITE = ["inf", "Inf", "INF", "Infinity", "∞"]
_GAPS = {*_MISSING, *_INFINITE}
_NUMBER = r"[-+−]?[\d.,'’\s]*\d[.,]?(?:[eE][-+]?\d+)?"
# Days come from pandas and Python. A workbook's times count from the last day of 1899, or 1904.
_DURATION = (
    r"(?:(?P<days>\d+) days?,? |(?:1900-01-(?P<date>\d\d)|1899-12-3[01]|1904-01-01) )?"
    r"(?:(?P<hours>\d+):)?(?P<minutes>\d+):(?P<seconds>[0-5]\d(?:[.,]\d+)?)"
)
_SECONDS = {"days": 86_400, "date": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}
_ENTRY = re.compile(f"{_NUMBER}|{_DURATION}")
_NO_TIME = re.compile(r"(1899-12-3[01]|1904-01-01) 00:00:00")


def is_value(cell: str | None) -> bool:
    return cell is not None and len(cell) < 100 and bool(_ENTRY.fullmatch(cell))


def is_word(cell: str | None) -> bool:
    """Whether a cell holds what no entry can."""
    return cell is not None and cell not in _GAPS and not is_value(cell)


def are_zero(cells: Iterable[str | None]) -> bool:
    """Whether none of the cells gives a value other than 0."""
    return not any(re.search("[1-9]", cell) and not _NO_TIME.match(cell) for cell in cells if cell)


def parse_entries(
    cells: pl.Series, grid: Grid, options: ReadOptions, fault: Fault
) -> tuple[Floats, str | None]:
    """The entries, and their unit if their form tells it.

    NaN stands for a missing entry, and infinity for a pair that is said to have no road.
    """
    gaps = cells.is_in(list(_GAPS)).fill_null(True).arg_true()
    signs = cells.gather(gaps)
    if len(gaps):
        cells = cells.clone().scatter(gaps, "0")
    # Searching millions of cells would be slow, and among numbers a stray duration is refused.
    sample = cells.gather_every(len(cells) // 5000 + 1)
    if (sample if (sample != "0").any() else cells).str.contains(f"^{_DURATION}$").any():
        values, unit = _seconds(cells, grid.source, fault)
    else:
        values, unit = parse_numbers(cells, grid, options, fault), None
    infinite = signs.is_in(_INFINITE).fill_null(False).to_numpy()
    values[gaps.to_numpy()] = np.where(infinite, np.inf, np.nan)
    return values, unit


def _seconds(cells: pl.Series, source: str, fault: Fault) -> tuple[Floats, str | None]:
    parts = cells.str.extract_groups(f"^{_DURATION}$").struct.unnest()
    timed = parts["seconds"].is_not_null()
    if (k := first_true(~timed & ~cells.str.contains(r"^0+([.,]0*)?$"))) is not None:
        raise fault(f"{shown(cells[k])} is no duration, as the other entries are", k)
    numbers = parts.select(pl.all().str.replace(",", ".").cast(pl.Float64, strict=False))
    total = sum(numbers[name].fill_null(0).to_numpy() * unit for name, unit in _SECONDS.items())
    # Adding the parts leaves binary dust, which the same matrix in seconds doesn't have.
    values: Floats = np.round(total, 6)
    k = int(np.argmax(values))
    unit = "seconds" if parts["hours"].count() else "seconds (or minutes, if they are h:mm)"
    example = (
        "" if cells[k].startswith(("1899-", "190")) else f": {shown(cells[k])} is {values[k]:.12g}"
    )
    warn(source, f"read the durations as {unit}{example}")
    return values, "s" if parts["hours"].count() else None
