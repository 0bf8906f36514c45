"""Tables as text and as files. Importing this loads neither Polars nor NumPy."""

import io
import os
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, Any

from ptsp_sql._formats.writers import latex
from ptsp_sql._formats.writers.atomic import format_suffix, write_file
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.notes import note
from ptsp_sql._model.text import cell_text, distinct_names, json_text, printable

if TYPE_CHECKING:
    import polars as pl

Rows = Iterable[Sequence[Any]]

FORMAT_OF_SUFFIX = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".json": "json",
    ".md": "markdown",
    ".markdown": "markdown",
    ".tex": "latex",
    ".parquet": "parquet",
    ".xlsx": "xlsx",
}

# Every usual separator is quoted, unlike in the csv module, so that no reader detects a wrong one.
_NEEDS_QUOTES = re.compile(r'[,;|\t"\r\n]')
_FORMULA = re.compile(r"[=@]|[+-](?![\d\s.,]*$)")
_MARKDOWN = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def render_table(columns: Sequence[str], rows: Rows, format: str) -> str:
    """A table as csv, tsv, json, markdown or latex, ending in a newline."""
    if format not in _RENDERERS:
        raise PtspError(f"{format!r} is not a text format; choose from: {', '.join(_RENDERERS)}")
    return _RENDERERS[format](columns, rows)


def table_format_of(path: str | os.PathLike[str], *others: str) -> str:
    """The format that a suffix names. `others` are further suffixes for the message to offer."""
    if (suffix := format_suffix(path)) not in FORMAT_OF_SUFFIX:
        choices = ", ".join([*FORMAT_OF_SUFFIX, *others])
        raise PtspError(f"{path}: the name must end in one of {choices}")
    return FORMAT_OF_SUFFIX[suffix]


def write_table(
    frame: "pl.DataFrame", path: str | os.PathLike[str], format: str | None = None
) -> None:
    """Write a table atomically, in the given format or the one that the suffix names."""
    format = format or table_format_of(path)
    if format == "xlsx":
        from ptsp_sql._formats.writers.workbook import workbook_bytes

        write_file(path, workbook_bytes(frame))
    elif format == "parquet":
        buffer = io.BytesIO()
        frame.write_parquet(buffer)
        write_file(path, buffer.getvalue())
    else:
        write_file(path, render_table(frame.columns, frame.iter_rows(), format))
        if format in {"csv", "tsv"}:
            _warn_of_formulas(frame, path)


def _warn_of_formulas(frame: "pl.DataFrame", path: str | os.PathLike[str]) -> None:
    # CSV can't mark a cell as text, and a guarding apostrophe would change what programs read.
    for column in frame:
        for value in [column.name] if column.dtype.is_numeric() else [column.name, *column]:
            if isinstance(value, str) and _FORMULA.match(value):
                message = (
                    f"{path}: a spreadsheet would take {value[:40]!r} for a formula. "
                    "To open the table in one, write it as .xlsx"
                )
                note(message)
                return


def _delimited(separator: str, columns: Sequence[str], rows: Rows) -> str:
    def field(value: Any) -> str:
        text = cell_text(value)
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text

    def line(row: Sequence[Any]) -> str:
        return (separator.join(map(field, row)) or '""') + "\n"

    return line(columns) + "".join(map(line, rows))


def _json(columns: Sequence[str], rows: Rows) -> str:
    keys = [json_text(name) + ": " for name in distinct_names(columns)]
    objects = [
        "  {" + ", ".join(key + json_text(v) for key, v in zip(keys, row, strict=True)) + "}"
        for row in rows
    ]
    return "[\n" + ",\n".join(objects) + "\n]\n" if objects else "[]\n"


def _markdown(columns: Sequence[str], rows: Rows) -> str:
    def line(row: Sequence[Any]) -> str:
        texts = (printable(cell_text(value), keep="\n").translate(_ENTITIES) for value in row)
        cells = (_MARKDOWN.sub(r"\\\g<0>", text).replace("\n", "<br>") for text in texts)
        return "| " + " | ".join(cells) + " |\n"

    body = list(rows)
    rule = " | ".join("---:" if right else "---" for right in _numeric(columns, body))
    return f"{line(columns)}| {rule} |\n" + "".join(map(line, body))


def _latex(columns: Sequence[str], rows: Rows) -> str:
    body = list(rows)
    alignment = "".join("r" if right else "l" for right in _numeric(columns, body))
    head, *cells = ([latex.escaped(cell_text(value)) for value in row] for row in [columns, *body])
    return latex.tabular(alignment, [head], cells)


def _numeric(columns: Sequence[str], rows: list[Sequence[Any]]) -> list[bool]:
    kinds = ({type(row[i]) for row in rows if row[i] is not None} for i in range(len(columns)))
    return [bool(kind) and kind <= {int, float, Decimal} for kind in kinds]


_RENDERERS: dict[str, Callable[[Sequence[str], Rows], str]] = {
    "csv": partial(_delimited, ","),
    "tsv": partial(_delimited, "\t"),
    "json": _json,
    "markdown": _markdown,
    "latex": _latex,
}
