"""Opening whatever a user hands over. The content tells the format, not the name."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from numpy.typing import NDArray

from ptsp_sql._formats.files.content import read_bytes
from ptsp_sql._formats.files.decoding import Text, decode
from ptsp_sql._formats.files.messages import EmptyError, listed, warn
from ptsp_sql._formats.files.options import ReadOptions, flag
from ptsp_sql._formats.tables.delimited import read_delimited
from ptsp_sql._formats.tables.grid import Grid, from_frame
from ptsp_sql._formats.tables.json_tables import is_json, is_object, read_json
from ptsp_sql._formats.tables.parquet import is_parquet, read_parquet
from ptsp_sql._formats.tables.table import NoTableError
from ptsp_sql._formats.tables.workbook import read_sheets, sheet_names
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.frames import FRAME, Frame, as_frame, is_frame

Source: TypeAlias = str | os.PathLike[str] | Frame | NDArray[Any]

Result = TypeVar("Result")

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as plain xlsx",
    b"%PDF-": "a PDF document, not a table",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
}


def is_table_or_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or is_frame(source)


def read_with(
    read: Callable[[Text | Grid], Result],
    source: object,
    options: ReadOptions,
    *,
    matrix: bool = False,
    objects: bool = False,
    guess: Callable[[Grid], Result | None] = lambda _: None,
) -> Result:
    """Apply `read` to a file or frame; in a workbook, to the first sheet that it recognises.

    With `matrix`, the option `matrix_sheet` names the sheet in place of `sheet`. With `objects`,
    a JSON object reaches `read` as text. `guess` gets the sheets if `read` recognises none.
    """
    if is_frame(source):
        return read(from_frame(FRAME, as_frame(source)))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"the {type(source).__name__}", "expected a path or a data frame")
    name = os.fsdecode(source)
    # No variable here holds the bytes of a text, so they are freed before it is parsed.
    loaded = _load(name, read_bytes(name), options, objects)
    if not isinstance(loaded, bytes):
        return read(loaded)
    option = "matrix_sheet" if matrix else "sheet"
    wanted, refusals = getattr(options, option), []

    def announced(grid: Grid, result: Result) -> Result:
        if grid.source != name and wanted is None:
            sheets = listed(sheet_names(name, loaded), 10)
            note = f"read this sheet, the first that fits. {flag(option)} names another of {sheets}"
            warn(grid.source, note)
        return result

    for grid in read_sheets(name, loaded, wanted, flag(option)):
        try:
            return announced(grid, read(grid))
        except NoTableError as error:
            refusals.append((grid, error))
    if not refusals:
        raise EmptyError(name, "there is nothing in the sheet")
    for grid, _ in refusals:
        if (guessed := guess(grid)) is not None:
            return announced(grid, guessed)
    raise max(refusals, key=lambda refusal: refusal[0].cells.width)[1]


def _load(name: str, data: bytes, options: ReadOptions, objects: bool) -> Text | Grid | bytes:
    """Text or a table; a workbook stays as bytes."""
    if data.startswith(b"PK\x03\x04"):
        return data
    if is_parquet(data):
        return from_frame(name, read_parquet(name, data))
    for magic, cause in _UNREAD.items():
        if data.startswith(magic):
            raise InputError(name, f"this is {cause}")
    text = decode(name, data, options.encoding)
    return read_json(text) if is_json(text) and not (objects and is_object(text)) else text


def as_grid(loaded: Text | Grid, options: ReadOptions) -> Grid:
    return read_delimited(loaded, options) if isinstance(loaded, Text) else loaded


def source_name(source: object) -> str:
    """What messages call a file, frame or list."""
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    return FRAME if is_frame(source) else "the list"


def stem(source: object) -> str | None:
    """A file's name without its format: rat783 for rat783.tsp.gz."""
    if not isinstance(source, str | os.PathLike):
        return None
    path = Path(os.fsencode(source).decode(errors="replace"))
    path = Path(path.stem) if path.suffix.lower() == ".gz" else path
    return path.stem if path.suffix[1:2].isalpha() else path.name
