"""A table as an xlsx workbook, in which text stays text."""

import datetime
import io
import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import polars as pl

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.extras import require
from ptsp_sql._model.text import cell_text

_MAX_ROWS, _MAX_COLUMNS, _MAX_TEXT = 1_048_575, 16_384, 32_767
_MAX_EXACT_INTEGER = 10**15


def workbook_bytes(frame: pl.DataFrame, number_formats: Mapping[str, str] | None = None) -> bytes:
    """One sheet, with a frozen header and a filter.

    A column's number format changes how its numbers look, while the cells keep every digit.
    """
    if frame.height > _MAX_ROWS or frame.width > _MAX_COLUMNS:
        raise PtspError(
            f"a worksheet holds {_MAX_ROWS:,} rows and {_MAX_COLUMNS:,} columns, and this table "
            f"has {frame.height:,} and {frame.width:,}; write it as .csv or .parquet"
        )
    buffer = io.BytesIO()
    book = require("xlsxwriter", "excel").Workbook(buffer, {"in_memory": True})
    sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
    styles = {
        datetime.date: book.add_format({"num_format": "yyyy-mm-dd"}),
        datetime.datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
    }
    for j, column in enumerate(frame):
        _write_text(sheet, 0, j, column.name, bold)
        widest = max(len(cell_text(value)) for value in [column.name, *column.head(100)])
        look = (number_formats or {}).get(column.name)
        style = look and book.add_format({"num_format": look})
        sheet.set_column(j, j, (max(len(column.name), 9) if look else min(widest, 50)) + 3)
        for i, value in enumerate(column.to_list(), start=1):
            if isinstance(value, bool):
                sheet.write_boolean(i, j, value)
            elif _is_number(value):
                sheet.write_number(i, j, float(value), style)
            elif type(value) in styles and value.year > 1900 and not getattr(value, "tzinfo", None):
                sheet.write_datetime(i, j, value, styles[type(value)])
            elif value is not None:
                _write_text(sheet, i, j, cell_text(value))
    sheet.freeze_panes(1, 0)
    if frame.width:
        sheet.autofilter(0, 0, frame.height, frame.width - 1)
    book.close()
    return buffer.getvalue()


def _is_number(value: Any) -> bool:
    """Whether a spreadsheet can hold it as a number. It would change the digits of a long id."""
    if isinstance(value, int | Decimal):
        return -_MAX_EXACT_INTEGER < value < _MAX_EXACT_INTEGER
    return isinstance(value, float) and math.isfinite(value)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if len(text) > _MAX_TEXT:
        raise PtspError(
            f"a worksheet's cell holds {_MAX_TEXT:,} characters, and one in row {row + 1} has "
            f"{len(text):,}; write the table as .csv or .parquet"
        )
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy such a string into the file as markup.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, style)
