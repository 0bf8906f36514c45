"""Which days of a history count."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ptsp_sql._model.errors import PtspError

Days: TypeAlias = NDArray[np.int64]
"""Dates, as days since 1970-01-01."""
DateLike: TypeAlias = datetime.date | str
"""A date, or its ISO spelling."""
Weekdays: TypeAlias = str | Iterable[str]
"""Names and ranges, such as "mon", "Tuesday", "mon-fri" or "sat,sun"."""

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_EPOCH = datetime.date(1970, 1, 1)
WEEK = tuple(range(7))


@dataclass(frozen=True)
class Period:
    """A choice of days. Both ends are included."""

    weekdays: tuple[int, ...] = WEEK
    since: int | None = None
    until: int | None = None
    empty_days: bool = False
    """Whether a day without any order counts, and isn't taken for a day off."""

    @classmethod
    def of(
        cls,
        weekdays: Weekdays | None,
        since: DateLike | None,
        until: DateLike | None,
        empty_days: bool,
    ) -> "Period":
        first = None if since is None else day_number(since, "--since")
        last = None if until is None else day_number(until, "--until")
        if first is not None and last is not None and first > last:
            raise PtspError(f"--since {since} is after --until {until}")
        return cls(WEEK if weekdays is None else _parsed(weekdays), first, last, empty_days)

    def span(self, ordered: Days) -> Days:
        """The days that count, on any weekday, given the sorted days that have orders."""
        first = ordered[0] if self.since is None else self.since
        last = ordered[-1] if self.until is None else self.until
        within = ordered[(ordered >= first) & (ordered <= last)]
        return np.arange(first, last + 1) if self.empty_days and len(within) else within


def day_number(given: DateLike, option: str) -> int:
    try:
        date = given if isinstance(given, datetime.date) else datetime.date.fromisoformat(given)
    except (TypeError, ValueError):
        raise PtspError(f"{option} takes a date such as 2025-03-14, not {given!r}") from None
    return date.toordinal() - _EPOCH.toordinal()


def as_date(day: int) -> datetime.date:
    return _EPOCH + datetime.timedelta(int(day))


def weekday_of(days: Days) -> NDArray[np.int64]:
    """Monday is 0."""
    return (days + _EPOCH.weekday()) % 7


def weekday_names(weekdays: Iterable[int]) -> list[str]:
    return [_NAMES[weekday][:3] for weekday in weekdays]


def _parsed(given: Weekdays) -> tuple[int, ...]:
    text = given if isinstance(given, str) else ",".join(map(str, given))
    chosen: set[int] = set()
    for part in re.split(r"[,;]", text):
        start, dash, end = part.replace("–", "-").partition("-")
        first, last = _weekday(start), _weekday(end if dash else start)
        chosen.update((first + k) % 7 for k in range((last - first) % 7 + 1))
    return tuple(sorted(chosen))


def _weekday(word: str) -> int:
    prefix = word.strip().lower()
    matches = [k for k, name in enumerate(_NAMES) if name.startswith(prefix)]
    if len(matches) != 1:
        raise PtspError(f"{word!r} is not a weekday; write them like mon, sat,sun or mon-fri")
    return matches[0]
