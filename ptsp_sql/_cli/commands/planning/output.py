"""Where the planner's tables go, and how they are rounded for people."""

from typing import TYPE_CHECKING, Any

from ptsp_sql._cli.printing import note, print_frame, print_rows
from ptsp_sql._formats.writers.figures import decimals_for, fixed

if TYPE_CHECKING:
    import polars as pl

_DECIMALS = {"stops": 1, "minutes": 0, "gain_percent": 2, "over_shift_percent": 1}
"""By the ending of a column's name. Any other column of fractions holds lengths."""
_LENGTH_DIGITS = 4


def check_outputs(
    db: str | None, given: dict[str, Any], format: str | None, *files: str | None
) -> None:
    """Before any work, and so that no output replaces one of the planner's own files."""
    from ptsp_sql._formats.writers.tables import table_format_of
    from ptsp_sql._solving.output_paths import check_target

    for file in filter(None, files):
        check_target(file, db, *given.values(), given["options"].aliases)
        if format is None:
            table_format_of(file)


def print_table(
    frame: "pl.DataFrame",
    format: str | None,
    output: str | None,
    db: str | None,
    unit: str | None = None,
) -> None:
    """People get rounded figures. Files and programs get every digit.

    The `unit` of the lengths becomes a column only where no program counts on their number.
    """
    from ptsp_sql._formats.writers.tables import table_format_of
    from ptsp_sql._planning.planned_tour import with_unit

    chosen = format or (table_format_of(output) if output else "table")
    if unit is not None and "length_unit" not in frame.columns:
        if chosen in {"table", "json"}:
            frame = with_unit(frame, unit)
        else:
            note(f"The lengths are in {unit}.")
    if chosen != "table":
        print_frame(frame, format, output, db)
        return
    figures = [column for column in frame if column.dtype.is_float()]
    decimals = {c.name: k for c in figures for end, k in _DECIMALS.items() if c.name.endswith(end)}
    # Lengths are compared across the columns, so they all have the same decimals.
    lengths = [column for column in figures if column.name not in decimals]
    common = decimals_for((value for column in lengths for value in column), _LENGTH_DIGITS)
    decimals |= {column.name: common for column in lengths}
    rows = [
        [fixed(v, decimals[name]) if isinstance(v, float) else v for name, v in row.items()]
        for row in frame.iter_rows(named=True)
    ]
    print_rows(frame.columns, rows, "table", output)
