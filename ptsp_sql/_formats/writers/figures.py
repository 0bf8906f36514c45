"""Lengths and times, rounded for people. Importing this loads neither Polars nor NumPy."""

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from ptsp_sql._model.text import printable

_FAMILIAR = {"s": ("min", 1 / 60), "h": ("min", 60), "m": ("km", 1e-3)}
"""A driver reads minutes and kilometres."""


def decimals_for(values: Iterable[float | None], digits: int) -> int:
    """The number of decimals that gives the largest value so many significant digits."""
    largest = max((abs(v) for v in values if v and math.isfinite(v)), default=0.0)
    return max(0, digits - 1 - math.floor(math.log10(largest))) if largest else 0


def fixed(value: float, decimals: int) -> Decimal:
    """A number that prints with all those decimals, so that a column's points align."""
    return Decimal(f"{value:z.{decimals}f}")


def hours_and_minutes(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


class Scale(NamedTuple):
    """How the lengths of one route are shown: all in one unit, and with the same decimals."""

    unit: str | None
    factor: float
    decimals: int

    @classmethod
    def of(cls, legs: Iterable[float], unit: str | None, *, converts: bool = True) -> "Scale":
        """Tenths of a minute, kilometre or mile, unless all legs are shorter than one."""
        shown, factor = _FAMILIAR.get(unit or "", (unit, 1)) if converts else (unit, 1)
        lengths = [leg * factor for leg in legs]
        if shown in {"min", "km", "mi"}:
            return cls(shown, factor, max(1, decimals_for(lengths, 2)))
        return cls(shown and printable(shown), factor, decimals_for(lengths, 3))

    def number(self, length: float) -> Decimal:
        return fixed(length * self.factor, self.decimals)

    def text(self, length: float) -> str:
        return f"{self.number(length):f} {self.unit or ''}".rstrip()

    def header(self, name: str) -> str:
        return f"{name} ({self.unit})" if self.unit else name

    @property
    def number_format(self) -> str:
        """For a spreadsheet, which can round and add the unit, but not convert."""
        digits = f"0.{'0' * min(self.decimals, 15)}".rstrip(".")
        return f'{digits}" {self.unit}"' if self.unit and self.unit.isalpha() else digits
