"""One sheet of an xlsx workbook."""

import io
import re
import zipfile
import zlib
from typing import Any

import polars as pl

from ptsp_sql._errors import InputError
from ptsp_sql._formats import limits
from ptsp_sql._formats.extras import require
from ptsp_sql._formats.files import chunks
from ptsp_sql._formats.grid import Grid, make_grid
from ptsp_sql._formats.messages import listed, shown, warn

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>/]*>""")
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)


def read_workbook(source: str, data: bytes, sheet: str | None, option: str) -> Grid:
    """The named sheet, or else the first visible one that holds anything."""
    _check_archive(source, data)
    fastexcel = require("fastexcel", "excel")
    try:
        book = fastexcel.read_excel(data)
        for name in book.sheet_names if sheet is None else [_find(source, book, sheet, option)]:
            loaded = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            if loaded.width and (sheet is not None or loaded.visible == "visible"):
                break
        else:
            raise InputError(source, f"the {'workbook' if sheet is None else 'sheet'} is empty")
        cells = _with_all_digits(book, name, pl.DataFrame(loaded))
    except InputError:
        raise
    except BaseException as error:
        # A panic in the Rust reader is no Exception, and its class can't be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        cause = str(error).partition("\n")[0]
        raise InputError(source, f"this is not a readable xlsx workbook ({cause})") from None
    if len(book.sheet_names) > 1:
        if sheet is None:
            sheets = listed(book.sheet_names)
            warn(source, f"read the sheet {shown(name)} of {sheets}. {option} chooses another")
        source = f"{source}, sheet {shown(name)}"
    first = loaded.selected_columns[0].absolute_index + 1
    return make_grid(source, cells, "sheet", first_column=first)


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


def _with_all_digits(book: Any, name: str, cells: pl.DataFrame) -> pl.DataFrame:
    """Read as text, numbers are cut to nine decimals; the same cells as floats restore them."""
    floats = pl.DataFrame(book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float"))
    columns = []
    for text, exact in zip(cells, floats, strict=True):
        cut = (text.cast(pl.Float64, strict=False) != exact).fill_null(False)
        columns.append(exact.cast(pl.String).zip_with(cut, text) if cut.any() else text)
    return pl.DataFrame(columns)


def _check_archive(source: str, data: bytes) -> None:
    """Refuse what would expand hugely: the reader allocates a sheet's whole rectangle at once."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if not any(member.filename.lower().endswith("workbook.xml") for member in members):
                raise InputError(
                    source, "this archive is not an xlsx workbook; unpack or convert it"
                )
            size = sum(member.file_size for member in members)
            limits.check_count(source, size, limits.MAX_BYTES, "bytes, once decompressed,")
            for member in members:
                with archive.open(member) as stream:
                    rows, columns, tail = 0, 0, b""
                    for chunk in chunks(source, stream):
                        if found := _FILLED_CELL.findall(tail + chunk):
                            letters, numbers = map(set, zip(*found, strict=True))
                            rows = max(rows, *map(int, numbers))
                            columns = max(columns, *map(_column_number, letters))
                            limits.check_table_size(source, rows, columns)
                        tail = chunk[-200:]
    except _ZIP_ERRORS as error:
        raise InputError(source, f"the workbook is damaged or cut off ({error})") from None


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters.upper())))
