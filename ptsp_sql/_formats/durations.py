"""Spans of time as people write them. A bare 5 is refused, as it may be minutes or seconds."""

import datetime
import re
import unicodedata
from typing import TypeAlias

from ptsp_sql._formats.files.messages import shown

DurationLike: TypeAlias = datetime.timedelta | str
"""A span of time, or one written with its unit, such as "5min", "90s" or "7h30"."""

_WORDS = {
    3600: "h|hrs?|hours?|std|stunden?",
    60: "m|mins?|minutes?|minuten",
    1: "s|secs?|seconds?|sek|sekunden?",
}
_CLOCKS = {"h:mm": 60, "hh:mm": 60, "m:ss": 1, "mm:ss": 1}
"""The forms of a duration with one colon, and the seconds that the part after it counts."""
_NUMBER = r"\d*[.,]?\d+(?:e[-+]\d\d)?|\d+\."
_SPELT = re.compile(
    "(?:pt)?" + "".join(rf"(?:({_NUMBER}) ?(?:{words})\.?,? ?)?" for words in _WORDS.values())
)
# Days come from pandas and Python. A workbook's times count from the last day of 1899, or 1904.
_CLOCK = re.compile(
    r"(?:(\d+) days?,? |(?:1899-12-3[01]|1904-01-01) )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?"
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_LONGEST = 366 * 86_400


class NoUnitError(ValueError):
    """A duration that could be read if its unit were known."""


def unit_in(header: str) -> str | None:
    """The unit with which a header ends, as in 'Service (min)', 'service_s' or 'stopMinutes'."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header))
    # In 'minute(s)' and 'hr(s)', the s is a plural.
    spaced = re.sub(r"(?i)(min|minute|hr|hour)\(s\)", r"\1", spaced)
    words = re.findall(r"(?:[^\W\d_]|[:'’])+", spaced.lower().rstrip(": "))
    last = words[-1] if words else ""
    is_unit = last in _CLOCKS or any(re.fullmatch(each, last) for each in _WORDS.values())
    return last if is_unit else None


def seconds_in(text: str, unit: str | None = None, decimal: str | None = None) -> float:
    """A duration in seconds, or a ValueError that says why not. `unit` serves a bare number."""
    plain = " ".join(unicodedata.normalize("NFKC", text[:60]).lower().split())
    if re.fullmatch(_NUMBER, plain):
        if not re.search("[1-9]", plain):
            return 0.0
        if unit is None or unit in _CLOCKS:
            raise NoUnitError(f"{shown(text)} has no unit")
        plain += unit
    plain = re.sub(r"^(\d+ ?h ?[0-5]\d)$", r"\1min", plain)
    if match := _CLOCK.fullmatch(plain):
        days, first, second = (int(part or 0) for part in match.groups()[:3])
        if match[4] is None and unit not in _CLOCKS and first + second:
            raise NoUnitError(f"{shown(text)} may be h:mm or m:ss")
        scale = 60 if match[4] else _CLOCKS.get(unit or "", 0)
        seconds = days * 86_400 + (first * 60 + second) * scale + _number(match[4], None)
    elif (match := _SPELT.fullmatch(plain)) and any(match.groups()):
        # Only seconds run into thousands, so only there may the mark be one that groups digits.
        if not decimal and _EITHER_WAY.fullmatch(match[3] or ""):
            raise ValueError(f"{shown(text)} can be read in two ways; see --decimal")
        parts = zip(match.groups(), _WORDS, strict=True)
        seconds = sum(_number(part, decimal) * scale for part, scale in parts)
    else:
        raise ValueError(f"{shown(text)} is no duration such as 5min, 90s or 1h30")
    if seconds > _LONGEST:
        raise ValueError(f"{shown(text)} is longer than a year")
    return seconds


def _number(text: str | None, decimal: str | None) -> float:
    if text and decimal and decimal not in text and _EITHER_WAY.fullmatch(text):
        return float(re.sub("[.,]", "", text))
    return float((text or "0").replace(",", "."))
