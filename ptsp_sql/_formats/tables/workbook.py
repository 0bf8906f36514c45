"""One sheet of an xlsx workbook."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from typing import Any

import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.content import chunks
from ptsp_sql._formats.files.messages import library_errors, listed, shown
from ptsp_sql._formats.tables.grid import Grid, make_grid
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.extras import require

# A filled cell's reference. One group to a pattern, and a literal first, make the search quick.
_FILLED_CELL = rb"""r=(?<=\sr=)["']%b["'][^<>/]*>"""
_COLUMN = re.compile(_FILLED_CELL % rb"([A-Za-z]{1,7})\d{1,10}")
_ROW = re.compile(_FILLED_CELL % rb"[A-Za-z]{1,7}(\d{1,10})")


def read_sheets(source: str, data: bytes, sheet: str | None, option: str) -> Iterator[Grid]:
    """The named sheet, or else each visible one that holds anything. `option` names sheets."""
    _check_archive(source, data)
    fastexcel = require("fastexcel", "excel")
    with library_errors(source, "this is not a readable xlsx workbook"):
        book = fastexcel.read_excel(data)
    names = book.sheet_names if sheet is None else [_find(source, book, sheet, option)]
    for name in names:
        with library_errors(source, f"the sheet {shown(name)} can't be read"):
            load = partial(book.load_sheet, name, header_row=None, skip_rows=0)
            loaded = load(dtypes="string")
            if not loaded.width or (sheet is None and loaded.visible != "visible"):
                continue
            cells, texts = _cells(pl.DataFrame(loaded), load)
        where = f"{source}, sheet {shown(name)}" if len(book.sheet_names) > 1 else source
        first = loaded.selected_columns[0].absolute_index + 1
        if any(column.count() for column in cells):
            yield make_grid(where, cells, "sheet", first_column=first, texts=texts)


def sheet_names(source: str, data: bytes) -> list[str]:
    """Of a workbook that `read_sheets` has opened. Hidden sheets count."""
    with library_errors(source, "this is not a readable xlsx workbook"):
        return list(require("fastexcel", "excel").read_excel(data).sheet_names)


def _find(source: str, book: Any, sheet: str, option: str) -> str:
    names: list[str] = book.sheet_names
    for name in names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    if sheet in map(str, range(1, len(names) + 1)):
        return names[int(sheet) - 1]
    raise InputError(
        source, f"{option} {shown(sheet)} is not among its sheets: {listed(names, 20)}"
    )


def _cells(
    cells: pl.DataFrame, load: Callable[..., Any]
) -> tuple[pl.DataFrame, Callable[[], pl.DataFrame]]:
    """All cells with every digit, and what gives those that are stored as text.

    Read as strings, numbers are cut to nine decimals. Read as booleans, only text is null. Each
    reading parses the sheet again, so that one waits until it is needed.
    """
    text = pl.concat(cells.get_columns())
    exact = pl.concat(pl.DataFrame(load(dtypes="float")).get_columns())

    @cache
    def is_text() -> pl.Series:
        return pl.concat(pl.DataFrame(load(dtypes="boolean")).get_columns()).is_null()

    cut = (text.cast(pl.Float64, strict=False) != exact).fill_null(False)
    if cut.any():
        whole, n = exact.cast(pl.String).zip_with(cut & ~is_text(), text), cells.height
        cells = pl.DataFrame({name: whole.slice(j * n, n) for j, name in enumerate(cells.columns)})
    return cells, lambda: text.filter(is_text()).drop_nulls().to_frame()


def _check_archive(source: str, data: bytes) -> None:
    """Refuse what would expand hugely, before the reader sees it."""
    damaged = library_errors(source, "the workbook is damaged or cut off")
    with damaged, zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not any(member.filename.lower().endswith("workbook.xml") for member in members):
            raise InputError(source, "this archive is not an xlsx workbook; unpack or convert it")
        size = sum(member.file_size for member in members)
        limits.check_count(source, size, limits.MAX_BYTES, "bytes, once decompressed,")
        for member in members:
            with archive.open(member) as stream:
                _check_extent(source, chunks(source, stream))


def _check_extent(source: str, xml: Iterator[bytes]) -> None:
    """The reader allocates a sheet's whole rectangle, however few of its cells are filled."""
    rows, columns, tail = 0, 0, b""
    for chunk in xml:
        if letters := set(_COLUMN.findall(tail + chunk)):
            numbers = set(_ROW.findall(tail + chunk))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
            limits.check_table_size(source, rows, columns)
            limits.check_count(source, rows * columns, limits.MAX_SHEET_CELLS, "cells in a sheet")
        tail = chunk[-200:]


@lru_cache(maxsize=limits.MAX_COLUMNS)
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters.upper())))
