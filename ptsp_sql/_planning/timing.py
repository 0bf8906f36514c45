"""How long a day takes: the driving, and the time at each stop."""

import datetime
import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import polars as pl

from ptsp_sql._formats.durations import DurationLike, NoUnitError, seconds_in, unit_in
from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.orders import OrderRows
from ptsp_sql._formats.tables.headers import normal
from ptsp_sql._formats.tables.labels import Positions
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.notes import note
from ptsp_sql._model.text import cell_text

_SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
_METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344}
_SPEEDS = dict.fromkeys(["km/h", "kmh", "kph"], 1000 / 3600) | {"m/s": 1.0}
_SPEEDS |= dict.fromkeys(["mph", "mi/h"], _METRES["mi"] / 3600)
"""In metres a second."""


@dataclass(frozen=True, eq=False)
class Timing:
    """What turns a route into times. All of them are in seconds."""

    data: InstanceData
    pace: float
    """The time that one unit of length takes."""
    service: float | None
    """At a stop for which no column tells it."""
    column: str | None
    decimal: str | None

    @classmethod
    def of(
        cls,
        data: InstanceData,
        speed: str | None,
        service_time: DurationLike | None,
        service_column: str | None,
        decimal: str | None,
    ) -> "Timing":
        service = None if service_time is None else duration(service_time, "--service-time")
        pace = _pace(data, speed)
        if service is None and service_column is None:
            note("the times allow nothing for the stops; see --service-time and --service-column")
        return cls(data, pace, service, service_column, decimal)

    def at_stops(self, nodes: Positions, source: str, rows: OrderRows, stop: Positions) -> Floats:
        """The time at each of some stops, whose customers are `nodes`.

        Row k of the orders belongs to the stop `stop[k]`, or with −1 to none. A stop takes the sum
        of its rows, or else the customer list's value, or else the one value for all.
        """
        times = self.of_customers(nodes)
        if name := self._among(list(rows.columns)):
            rows, stop = rows.filter(pl.Series(stop >= 0)), stop[stop >= 0]
            own = self._parsed(source, name, rows.columns[name], rows.labels)
            stop, own = stop[~np.isnan(own)], own[~np.isnan(own)]
            counts = np.bincount(stop, minlength=len(nodes))
            times = np.where(counts, np.bincount(stop, own, len(nodes)), times)
            if (counts > 1).any():
                several = listed(self._labels(nodes[counts > 1]))
                warn(source, f"added up the service times of several rows for {several}")
        elif self.column is not None and len(nodes) and not self._among(self._listed_columns):
            has = listed([*rows.columns, *self._listed_columns], 12) or "they have none"
            places = f"the other columns of {source} and {self.data.name}"
            raise PtspError(f"--service-column {shown(self.column)} is not among {places}: {has}")
        if np.isnan(times).any():
            lacking = listed(self._labels(nodes[np.isnan(times)]))
            cause = f"the column {shown(self.column)} has no service time for {lacking}"
            raise PtspError(f"{cause}. --service-time gives one for the empty cells")
        return times

    def of_customers(self, nodes: Positions) -> Floats:
        """The time at each node where the orders tell nothing; NaN if it isn't known."""
        if self.column is None:
            return np.full(len(nodes), self.service or 0.0)
        times = np.full(len(nodes), np.nan)
        if self.data.extra is not None and (name := self._among(self._listed_columns)):
            distinct, which = np.unique(nodes, return_inverse=True)
            cells = pl.Series(
                [cell_text(v) for v in self.data.extra[name][distinct]], dtype=pl.String
            )
            labels = pl.Series(self._labels(distinct), dtype=pl.String)
            times = self._parsed(self.data.name, name, cells, labels)[which]
        return times if self.service is None else np.nan_to_num(times, nan=self.service)

    @property
    def _listed_columns(self) -> list[str]:
        return [] if self.data.extra is None else self.data.extra.columns

    def _labels(self, nodes: Positions) -> list[str]:
        return [self.data.labels[node] for node in np.unique(nodes)]

    def _among(self, names: list[str]) -> str | None:
        if self.column is None or self.column in names:
            return self.column
        return next((name for name in names if is_same_header(name, self.column)), None)

    def _parsed(self, source: str, name: str, cells: pl.Series, labels: pl.Series) -> Floats:
        """NaN stands for an empty cell."""
        unit, seconds = unit_in(name) or unit_in(self.column or ""), {}
        for text in cells.drop_nulls().unique(maintain_order=True):
            try:
                is_empty = text.lower() in {"", "-", "–", "na", "n/a", "nan"}
                seconds[text] = np.nan if is_empty else seconds_in(text, unit, self.decimal)
            except ValueError as error:
                cause = str(error)
                if isinstance(error, NoUnitError):
                    one, other = ("(h:mm)", "(m:ss)") if ":" in text else ("(min)", "(s) or (h)")
                    option = shown(f"{name.partition(' (')[0]} {one}")
                    cause += f". Say which, as in --service-column {option}, or with {other}"
                place = f"customer {shown(labels.filter(cells == text)[0])}, column {shown(name)}"
                raise InputError(source, cause, place) from None
        return cells.replace_strict(seconds, default=None, return_dtype=pl.Float64).to_numpy()


def is_same_header(one: str, other: str) -> bool:
    """Case, punctuation and a unit in brackets make no difference."""
    return len({normal(unicodedata.normalize("NFKC", name)) for name in (one, other)}) == 1


def duration(given: DurationLike, option: str, unit: str | None = None) -> float:
    """An option's value in seconds."""
    if isinstance(given, datetime.timedelta):
        if given.days < 0:
            raise PtspError(f"{option} can't be negative")
        return given.total_seconds()
    try:
        return seconds_in(str(given), unit)
    except NoUnitError as error:
        raise PtspError(f"{option}: {error}. Write it like 5min, 90s or 7h30") from None
    except ValueError as error:
        raise PtspError(f"{option}: {error}") from None


def _pace(data: InstanceData, speed: str | None) -> float:
    unit = data.unit
    if unit in _SECONDS:
        if speed is not None:
            raise PtspError(
                f"the lengths of {data.name} are times ({unit}), so it takes no --speed"
            )
        return _SECONDS[unit]
    if unit not in _METRES:
        state = "have no unit" if unit is None else f"are in {shown(unit)}"
        units = "--unit s, min or h, or with --unit m, km or mi and a --speed"
        raise PtspError(f"the lengths of {data.name} {state}. For times, give theirs with {units}")
    if speed is None:
        cause = f"the lengths of {data.name} are in {unit}"
        raise PtspError(f"{cause}, so times need a --speed, such as 40km/h or 25mph")
    match = re.fullmatch(r"(\d{1,4}(?:[.,]\d+)?)(.*)", "".join(str(speed).lower().split()))
    if not match or match[2] not in _SPEEDS or not (value := float(match[1].replace(",", "."))):
        wanted = "a number above 0 with its unit, such as 40km/h or 25mph"
        raise PtspError(f"--speed takes {wanted}, not {shown(speed)}")
    return _METRES[unit] / (value * _SPEEDS[match[2]])
