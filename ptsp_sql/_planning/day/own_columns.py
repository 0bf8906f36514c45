"""The columns of the day's list, such as crates and notes, gathered for each stop."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from ptsp_sql._formats.files.messages import listed, warn
from ptsp_sql._formats.orders import OrderRows
from ptsp_sql._formats.tables.headers import CUSTOMERS, normal
from ptsp_sql._formats.writers.itinerary import Fields
from ptsp_sql._model.text import cell_text, distinct_names

_OF_A_ROUTE = {"position", "leg", "total"}
_COMPUTED = _OF_A_ROUTE | {"arrival", "elapsedminutes", "lengthunit"}
_NO_AMOUNT = re.compile("ad+ress|street|stra(ss|ß)e|phone|^tel|mobil|zip|post|plz|date|mail")
"""Headers over text that has digits, and yet means the same however often it is repeated."""
_SAME_PLACE = 1e-5

Cells = list[str | None]
"""A column's cells on the rows of one customer."""


@dataclass(frozen=True, eq=False)
class OwnColumns:
    cells: dict[str, dict[str, Cells]]
    """By customer and column. What a customer's rows merely repeat is there once."""
    names: dict[str, str]
    """The name that each column has in the route's table."""

    @classmethod
    def of(cls, source: str, rows: OrderRows, table: pl.DataFrame, axes: list[str]) -> "OwnColumns":
        """A column that says what one in the route's `table` says is taken for that one.

        Any other whose name is taken gets the ending `_today`.
        """
        cells = _by_customer(rows)
        theirs = {name.lower(): name for name in table.columns}
        for axis in axes:
            theirs |= dict.fromkeys(CUSTOMERS[axis], axis)
        names: dict[str, str] = {}
        for name in rows.columns:
            twin = theirs.get(name.lower())
            if twin is not None:
                says = _is_place if twin in axes else _is_text
                pairs = zip(table["label"], table[twin], strict=True)
                other = [c for c, v in pairs if c in cells and not says(cells[c][name], v)]
                if not other and twin not in _OF_A_ROUTE:
                    names[name] = twin
                    continue
                if twin in axes:
                    cause = f"it has other places for {listed(list(dict.fromkeys(other)))}"
                    warn(source, f"{cause} than the customer list, whose places are used")
            wanted = name if twin is None else f"{name}_today"
            [names[name]] = distinct_names([wanted], [*table.columns, *names.values()])
        return cls(cells, names)

    def added_to(self, table: pl.DataFrame, returns: bool) -> pl.DataFrame:
        """The cells of a customer's several rows stand in one, between semicolons."""
        stops = [self.cells.get(label) for label in table["label"]]
        if returns:
            stops[-1] = None
        return table.with_columns(
            pl.Series(new, [stop and _joined(stop[name]) for stop in stops], dtype=pl.String)
            for name, new in self.names.items()
            if new not in table.columns
        )

    def lines(self, label: str, without: Sequence[str]) -> list[Fields]:
        """What all of a customer's rows share, and then a line for each of them."""
        own = {n: c for n, c in self.cells.get(label, {}).items() if n not in without}
        shared = [(name, cells[0]) for name, cells in own.items() if len(cells) == 1]
        several = {name: cells for name, cells in own.items() if len(cells) > 1}
        rows = (list(zip(several, row, strict=True)) for row in zip(*several.values(), strict=True))
        lines = ([(name, text) for name, text in line if text] for line in [shared, *rows])
        return [line for line in lines if line]


def without_earlier_figures(rows: OrderRows) -> OrderRows:
    """A route that was written before may serve as a list. Its figures and return are no orders."""
    if not set(map(normal, rows.columns)) >= _OF_A_ROUTE:
        return rows
    n = len(rows.labels)
    if n > 1 and rows.labels[0] == rows.labels[-1]:
        rows = rows.filter(pl.int_range(n, eager=True) < n - 1)
    columns = {name: cells for name, cells in rows.columns.items() if normal(name) not in _COMPUTED}
    return OrderRows(rows.labels, columns)


def _by_customer(rows: OrderRows) -> dict[str, dict[str, Cells]]:
    found: dict[str, dict[str, Cells]] = {}
    for label, *row in zip(rows.labels, *rows.columns.values(), strict=True):
        own = found.setdefault(label, {})
        for name, cell in zip(rows.columns, row, strict=True):
            own.setdefault(name, []).append(cell)
    return {label: _without_repeats(own) for label, own in found.items()}


def _without_repeats(own: Mapping[str, Cells]) -> dict[str, Cells]:
    """Two rows of 4 crates are 8 crates, so what may be an amount stays, and so do equal rows."""

    def is_repeat(name: str, cells: Cells) -> bool:
        is_amount = re.search(r"\d", cells[0] or "") and not _NO_AMOUNT.search(name.lower())
        return len(set(cells)) == 1 and not is_amount

    repeats = {name for name, cells in own.items() if is_repeat(name, cells)}
    if repeats == own.keys():
        repeats = {name for name in repeats if _NO_AMOUNT.search(name.lower()) or not own[name][0]}
    return {name: cells[:1] if name in repeats else cells for name, cells in own.items()}


def _joined(cells: Cells) -> str | None:
    """A dash stands for an empty cell, so that the columns of several orders can be matched."""
    return cells[0] if len(cells) == 1 else "; ".join(cell or "–" for cell in cells)


def _is_text(cells: Cells, value: object) -> bool:
    return (_joined(cells) or "").removesuffix(".0") == cell_text(value).removesuffix(".0")


def _is_place(cells: Cells, value: object) -> bool:
    try:
        numbers = [float(cell.replace(",", ".")) for cell in cells if cell]
    except ValueError:
        return False
    return all(abs(number - float(str(value))) <= _SAME_PLACE for number in numbers)
