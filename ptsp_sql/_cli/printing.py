"""Results go to stdout, and everything else to stderr. Users' text never acts on a terminal."""

import dataclasses
import sys
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from ptsp_sql._formats.writers.tables import render_table, write_table
from ptsp_sql._model.text import cell_text, json_text, printable

if TYPE_CHECKING:
    import polars as pl

_WIDEST_LIST = 100


def note(message: str) -> None:
    """Print a message on stderr."""
    print(printable(message, keep="\n"), file=sys.stderr, flush=True)


def emit(text: str) -> None:
    """Print on stdout. Programs get the text as it is."""
    sys.stdout.write(printable(text, keep="\n\t") if sys.stdout.isatty() else text)
    sys.stdout.flush()


def print_rows(
    columns: Sequence[str],
    rows: Sequence[Sequence[Any]],
    format: str | None,
    output: str | None = None,
) -> None:
    """Print a table, by default aligned for reading, or write the same text to a file."""
    is_aligned = format in {None, "table"}
    text = _aligned(columns, rows) if is_aligned else render_table(columns, rows, str(format))
    if output is None:
        emit(text)
    else:
        from ptsp_sql._formats.writers.atomic import write_file

        write_file(output, text)


def print_frame(
    frame: "pl.DataFrame", format: str | None, output: str | None, db: str | None
) -> None:
    """Print a frame, or write it to a file, by default in the format that its suffix names."""
    if output is None:
        print_rows(frame.columns, frame.rows(), format)
        return
    from ptsp_sql._solving.output_paths import check_target

    check_target(output, db)
    if format == "table":
        print_rows(frame.columns, frame.rows(), format, output)
    else:
        write_table(frame, output, format)


def print_fields(fields: Mapping[str, Any], format: str) -> None:
    """Print one object as JSON, or with a field to a line and without the empty ones."""
    if format == "json":
        emit(json_text(dict(fields)) + "\n")
        return
    shown = {name: _shown(value) for name, value in fields.items() if value not in (None, [], {})}
    width = max(map(len, shown), default=0)
    emit("".join(f"{name:<{width}}  {text}\n" for name, text in shown.items()))


def measured(length: float, unit: str | None) -> str:
    """A length, with its unit if that is known."""
    return f"{_shown(length)} {unit}" if unit else _shown(length)


def fields_of(result: Any, *without: str) -> dict[str, Any]:
    """The fields of one of the API's results."""
    names = (field.name for field in dataclasses.fields(result))
    return {name: getattr(result, name) for name in names if name not in without}


def print_results(results: Sequence[Any], format: str | None) -> None:
    """Print some of the API's results, all of one type, as a table."""
    records = [fields_of(result) for result in results]
    print_rows(list(records[0]), [list(record.values()) for record in records], format)


def _aligned(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    # A rich Table would wrap or crop values, and takes seconds for a few thousand rows.
    from rich.cells import cell_len

    padded = []
    for i, name in enumerate(columns):
        values = [row[i] for row in rows]
        is_numeric = all(v is None or type(v) in {int, float, Decimal} for v in values)
        cells = [printable(name), *map(_shown, values)]
        width = max(map(cell_len, cells))
        cells.insert(1, "-" * width)
        gaps = (" " * (width - cell_len(cell)) for cell in cells)
        padded.append([g + c if is_numeric else c + g for c, g in zip(cells, gaps, strict=True)])
    return "".join("  ".join(line).rstrip() + "\n" for line in zip(*padded, strict=True))


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}" if not 1e9 <= abs(value) < 1e16 else f"{value:.0f}"
    if isinstance(value, list) and len(value) > _WIDEST_LIST:
        return f"{cell_text(value[:10])[:-1]}, … {len(value):,} in all]"
    return printable(cell_text(value))
