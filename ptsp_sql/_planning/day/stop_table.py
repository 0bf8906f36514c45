"""A day's stops with their legs, times and columns, for programs and rounded for people."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ptsp_sql._formats.exports import node_columns
from ptsp_sql._formats.orders import OrderRows
from ptsp_sql._formats.tables.labels import Positions
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._formats.writers.figures import Scale, fixed
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.text import distinct_names
from ptsp_sql._planning.day.clock import Departure
from ptsp_sql._planning.day.own_columns import OwnColumns
from ptsp_sql._planning.legs import Ends
from ptsp_sql._planning.timing import is_same_header

_LONGEST = 3e9
"""In seconds, about a century. Such a route has a matrix's placeholder for "no road" in it."""


class Times(NamedTuple):
    """For each row of a route, in seconds."""

    service: Floats
    elapsed: Floats
    """From the departure to the arrival."""
    departure: Departure | None
    column: str | None
    """The column of service times, as the user named it."""

    @classmethod
    def of(
        cls, driving: Floats, service: Floats, departure: Departure | None, column: str | None
    ) -> "Times":
        elapsed = np.cumsum(driving + service) - service
        if elapsed.max(initial=0) > _LONGEST:
            raise PtspError("the route would take a century; check its legs and their --unit")
        return cls(service, elapsed, departure, column)

    @property
    def duration(self) -> float:
        """An open route ends when its last stop has been served."""
        return float(self.elapsed[-1] + self.service[-1]) if len(self.elapsed) else 0.0


@dataclass(frozen=True, eq=False)
class StopTable:
    """A row for the start, for each stop, and for the return or the end."""

    data: InstanceData
    ends: Ends
    nodes: Positions
    legs: Floats
    """The way to each row's node."""
    times: Times | None
    date: datetime.date | None
    frame: pl.DataFrame
    """With every digit."""
    own: OwnColumns
    axes: list[str]
    listed: list[str]
    """The names that the coordinates and the customer list's other columns have in the frame."""

    @classmethod
    def of(
        cls,
        data: InstanceData,
        ends: Ends,
        nodes: Positions,
        legs: Floats,
        times: Times | None,
        date: datetime.date | None,
        source: str,
        rows: OrderRows,
    ) -> "StopTable":
        places = {name: column.gather(nodes) for name, column in node_columns(data).items()}
        columns = {
            "position": pl.Series(np.arange(1, len(nodes) + 1)),
            "label": places.pop("label"),
            "leg": pl.Series(legs),
            "total": _tidy(np.cumsum(legs)),
        }
        if times is not None:
            if times.departure is not None:
                arrivals = [times.departure.after(seconds) for seconds in times.elapsed]
                columns["arrival"] = pl.Series(arrivals, dtype=pl.String)
            columns["elapsed_minutes"] = _tidy(times.elapsed / 60)
            columns["service_minutes"] = _tidy(times.service / 60)
        columns |= places
        extra = pl.DataFrame() if data.extra is None else data.extra
        listed = distinct_names(extra.columns, columns)
        columns |= {name: own.gather(nodes) for name, own in zip(listed, extra, strict=True)}
        frame = pl.DataFrame(columns)
        own = OwnColumns.of(source, rows, frame, list(places))
        frame = own.added_to(frame, len(nodes) > 1 and nodes[0] == nodes[-1])
        return cls(data, ends, nodes, legs, times, date, frame, own, list(places), listed)

    @property
    def returns(self) -> bool:
        """Whether the last row repeats the first."""
        return len(self.nodes) > 1 and bool(self.nodes[0] == self.nodes[-1])

    @property
    def length(self) -> float:
        return float(self.frame["total"][-1]) if len(self.nodes) else 0.0

    def is_service(self, name: str) -> bool:
        """Whether a column only repeats the service times, which people need to read once."""
        column = self.times.column if self.times else None
        return column is not None and is_same_header(name, column)

    @cached_property
    def scale(self) -> Scale:
        return Scale.of(self.legs, self.data.unit)

    def rounded(self) -> tuple[list[str], list[tuple[Any, ...]]]:
        """The headers and rows for reading. What the driver needs comes before the coordinates."""
        frame, scale = self.frame, self.scale
        columns: list[tuple[str, Any]] = [(name, frame[name]) for name in ("position", "label")]
        columns += [(scale.header(n), map(scale.number, frame[n])) for n in ("leg", "total")]
        if self.times is not None:
            if self.times.departure is not None:
                columns.append(("arrival", frame["arrival"]))
            else:
                columns.append(("elapsed (min)", [round(v) for v in frame["elapsed_minutes"]]))
            if (service := self.times.service / 60).any():
                decimals = int((service % 1).any())
                columns.append(("service (min)", [fixed(v, decimals) for v in service]))
        own = [new for name, new in self.own.names.items() if not self.is_service(name)]
        columns += [(name, frame[name]) for name in own if name not in self.axes + self.listed]
        columns += [(n, frame[n].round(6) if self.data.geographic else frame[n]) for n in self.axes]
        columns += [(name, frame[name]) for name in self.listed if not self.is_service(name)]
        return [name for name, _ in columns], list(zip(*(c for _, c in columns), strict=True))


def _tidy(values: Floats) -> pl.Series:
    """Legs of 0.1 and 0.2 should add up to 0.3."""
    return pl.Series([float(f"{value:.14g}") for value in values], dtype=pl.Float64)
