"""The rows of a table that hold no data: titles, units and totals."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.label_column import Known

TOTAL = re.compile(r"((grand ?|sub)?totals?|sum|summe|gesamt\w*|all):?", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[]\D*[)\]]|[-%°$€£]|deg(rees)?|k?m|mi(les)?|min(s|utes)?|s(ec|econds)?|h|units?|text",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+]?\d")


def note_rows_above(grid: Grid, header: int, roles: dict[str, int]) -> None:
    """A title fills few of the columns. A row that fills more may hold a customer."""
    for row, cells in enumerate(grid.cells.head(header).rows()):
        filled = [cell for j in roles.values() if (cell := cells[j])]
        has_number = len(roles) == 1 or any(map(_NUMBER.match, filled))
        if filled and len(filled) >= min(len(roles.keys() - {"depot", "metric"}), 3) and has_number:
            _note_left_out(grid, row, "which stands above the header")


def skips_units(grid: Grid, row: int, roles: dict[str, int], known: Known) -> bool:
    """Whether a row holds units, and not a customer such as Miles."""
    cells = grid.cells.row(row)
    if not is_units(cells) or any(cell in known for cell in cells):
        return False
    keys = [roles[role] for role in ("label", "from", "to") if role in roles]
    values = [cells[j] for j in roles.values() if j not in keys and cells[j]]
    keys = keys or [j for j in range(len(cells)) if j not in roles.values()]
    labels = [label for j in keys if (label := cells[j])]
    if labels and not values and not labels[0].startswith(("(", "[")):
        return False
    if labels or set(values) == {"-"}:
        _note_left_out(grid, row, "which seems to hold units")
    return True


def _note_left_out(grid: Grid, row: int, why: str) -> None:
    cells = listed([cell for cell in grid.cells.row(row) if cell], 8)
    warn(grid.source, f"left out {grid.place(row)}, {why}: {cells}")


def is_units(row: Sequence[str | None]) -> bool:
    cells = [cell for cell in row if cell]
    return len(row) > 1 and all(_UNIT.fullmatch(cell) for cell in cells)


def ends_in_totals(grid: Grid, start: int, label: int | None, known: Known) -> bool:
    """Whether the last row sums those from `start` on, which a warning then says.

    A customer may be called Total, so the word alone isn't enough.
    """
    body = grid.cells[start:]
    if body.height < 2:
        return False
    last = {j: cell for j, cell in enumerate(body.row(-1)) if cell}
    title = next((j for j, cell in last.items() if TOTAL.fullmatch(cell)), None)
    if title is None or body.width == 1 or last[title] in known:
        return False
    if label is not None and last.get(label) in known:
        return False
    for j in last.keys() - {title}:
        cells = body.to_series(j).str.replace(",", ".").str.strip_suffix("%")
        values = cells.cast(pl.Float64, strict=False).to_numpy()
        with np.errstate(all="ignore"):
            if not np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-3):
                return False
    place = grid.place(grid.cells.height - 1)
    note = f"left out the totals on {place}, under the name {shown(last[title])}"
    warn(grid.source, f"{note}. If that is a customer, use --totals keep")
    return True
