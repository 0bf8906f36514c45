"""Finding a table's header, and the column that plays each role in it."""

import re
from collections.abc import Callable, Sequence

import polars as pl

from ptsp_sql._formats.files.options import ReadOptions, remembered
from ptsp_sql._formats.tables.grid import TOP_ROWS, Grid
from ptsp_sql._formats.tables.headers import FEATURE_ID, POINT, Spellings, normal
from ptsp_sql._formats.tables.label_column import counts_rows

Header = tuple[int, dict[str, int]]
"""A row, and the column of each role in it."""

PLAIN_POINT = re.compile(
    r"(?i)(srid=\d+;\s*)?point\b.*\(|[(\[]?\s*[-+]?\d+\.\d+°?[,;\s]+[-+]?\d+\.\d+"
    r"|[nsew]\s*\d[\d\W]*[nsew]\s*\d[\d\W]*$|\d[\d\W]*[ns][\d\W]*[ew]$|\d[\d\W]*[ew][\d\W]*[ns]$"
)
_TWO_NUMBERS = re.compile(r"\W*\d[\d.,]*[,;\s]+[-+]?\d[\d.,]*\W*$")


def find_header(
    grid: Grid, spellings: Spellings, options: ReadOptions, *needs: set[str]
) -> Header | None:
    """The row that names every role of one of the `needs`, and the column of each role in it."""
    found = []
    for row, names in enumerate(grid.cells.head(1 if grid.kind == "frame" else TOP_ROWS).rows()):
        roles = _roles(names, spellings, options)
        if {"point"} in needs and not any(need <= roles.keys() for need in needs):
            roles = _with_point(grid, row, roles, spellings, options)
        if any(need <= roles.keys() for need in needs):
            found.append((row, roles))
            # A line such as "Customer: all" above the table is narrower than the true header.
            if sum(name is not None for name in names) > max(2, grid.cells.width / 2):
                break
    return max(found, key=lambda candidate: len(candidate[1]), default=None)


def named_column(options: ReadOptions, role: str) -> str | None:
    return getattr(options, f"{role}_column", None)


def usual_columns(
    names: Sequence[str | None], role: str, spellings: Spellings, options: ReadOptions
) -> list[int]:
    """The columns whose header suggests a role, the most telling first."""
    usual = [*map(normal, remembered(options, f"{role}_column")), *spellings[role]]
    keys = [normal(name or "") for name in names]
    fitting = [j for j, key in enumerate(keys) if key and key in usual]
    return sorted(fitting, key=lambda j: usual.index(keys[j]))


def is_row_number(name: str | None, cells: pl.Series) -> bool:
    """R names its row numbers X when it reads them back, and they are no x coordinates."""
    return name == "X" and counts_rows(cells) and cells[0] in {"0", "1"}


def _roles(
    names: Sequence[str | None], spellings: Spellings, options: ReadOptions
) -> dict[str, int]:
    def columns(key: Callable[[str], str]) -> dict[str, int]:
        return {key(name): j for j, name in reversed(list(enumerate(names))) if name}

    exact, loose, roles = columns(str), columns(normal), {}
    loose.pop("", None)
    if FEATURE_ID in exact:
        exact.setdefault("id", exact[FEATURE_ID])
    for role in spellings:
        wanted = named_column(options, role)
        if wanted and (j := exact.get(wanted, loose.get(normal(wanted)))) is not None:
            roles[role] = j
    for role, usual in spellings.items():
        earlier = map(normal, remembered(options, f"{role}_column"))
        free = [loose[name] for name in [*earlier, *usual] if name in loose]
        free = [j for j in free if j not in roles.values()]
        if free and not named_column(options, role):
            roles[role] = free[0]
    return roles


def _with_point(
    grid: Grid, row: int, roles: dict[str, int], spellings: Spellings, options: ReadOptions
) -> dict[str, int]:
    """A header such as 'location' may stand over names or places, so the cells must tell."""
    names = grid.cells.row(row)
    for j, name in enumerate(names[:TOP_ROWS]):
        is_usual = normal(name or "") in POINT
        if (
            not name
            or PLAIN_POINT.match(name[:200])
            or not (is_usual or roles.get("label", j) != j)
        ):
            continue
        below = [cell[:200] for cell in grid.cells.to_series(j)[row + 1 : row + 21] if cell]
        if any(PLAIN_POINT.match(c) or (is_usual and _TWO_NUMBERS.match(c)) for c in below):
            others = [None if k == j else other for k, other in enumerate(names)]
            return _roles(others, spellings, options) | {"point": j}
    return roles
