"""A column of dates in any usual spelling. Times of day are dropped."""

import datetime
import re

import polars as pl

from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.numbers import Fault
from ptsp_sql._formats.tables.table import first_true
from ptsp_sql._model.errors import PtspError

_TIME = r"(?i)(?:T|,?\s+(?:at\s+)?)\d{1,2}:\d\d[\d:.,]*\s*(?:[ap]\.?m\.?)?\s*[a-z]{0,4}[-+\d:]*$"
_ZONED = (
    r"(?i)(?<hour>\d{1,2}):(?<minute>\d\d)[\d:.,]*\s*(?:(?<half>[ap])\.?m\.?)?\s*"
    r"(?<zone>[a-z]{1,4})?(?:(?<sign>[-+])(?<hours>\d\d?):?(?<minutes>\d\d)?)?$"
)
_UTC = r"(?i):\d\d[\d.,]*\s*(z|utc|gmt|\+00(:?00)?)$"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. 年]) ?(\d{1,2}) ?[-/. 月] ?(\d{1,4})[.日]?")
_MONTHS = (
    *("january januar", "february februar", "march märz mrz", "april", "may mai", "june juni"),
    *("july juli", "august", "september", "october oktober", "november", "december dezember"),
)
_DAY_MS = 86_400_000
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_SERIALS = range(20_000, 80_000)
"""Spreadsheets' day numbers from 1954 to 2119."""

Readings = dict[str, datetime.date]
"""The dates that a text can mean, by the order of their parts; 'any' where that is plain."""


def parse_dates(cells: pl.Series, order: str | None, fault: Fault) -> pl.Series:
    """One order of day and month must fit the whole column, unless `order` states it."""
    if (row := first_true(cells.is_null())) is not None:
        raise fault("the date is empty", row)
    days = without_times(cells)

    def error(text: str, cause: str) -> Exception:
        row = first_true(days == text) or 0
        return fault(f"{shown(cells[row])} {cause}", row)

    # A history has few distinct days, however many orders it has.
    readings: dict[str, Readings] = {}
    orders = [order] if order else ["dmy", "mdy", "ymd"]
    because = f"--date-order {order}"
    for text in days.unique(maintain_order=True):
        found = readings[text] = _readings(text, order)
        if not found:
            raise error(text, "is not a date")
        fitting = [o for o in orders if o in found or "any" in found]
        if not fitting:
            raise error(text, f"doesn't fit the order of day and month set by {because}")
        if fitting != orders:
            orders, because = fitting, shown(text)
    for text, found in readings.items():
        if len({found.get(o) for o in orders}) > 1:
            choices = " or ".join(f"{found[o]} ({o})" for o in orders)
            raise error(text, f"may be {choices}. Choose with --date-order")
    dates = {text: found.get("any") or found[orders[0]] for text, found in readings.items()}
    return days.replace_strict(dates, return_dtype=pl.Date)


def local_dates(source: str, cells: pl.Series, options: ReadOptions, fault: Fault) -> pl.Series:
    """The dates in --time-zone, of the times that state their own. Others are local already."""
    dates, zone = parse_dates(cells, options.date_order, fault), options.time_zone
    if not options.date_order:
        _note_year_first(source, cells, dates)
    if not zone:
        sample = cells.gather_every(len(cells) // 1000 + 1)
        if (sample.str.contains(_UTC) & ~sample.str.contains("[T ]00:00")).any():
            warn(
                source, "its times are in UTC, and so are the days. For local ones, use --time-zone"
            )
        return dates
    try:
        pl.Series([0]).cast(pl.Datetime("us", "UTC")).dt.convert_time_zone(zone)
    except pl.exceptions.PolarsError:
        raise PtspError(
            f"--time-zone takes a name such as Europe/Vienna, not {shown(zone)}"
        ) from None
    parts = cells.str.extract_groups(_ZONED).struct.unnest().with_columns(date=dates)
    is_unclear = (
        ~parts["zone"].str.to_lowercase().is_in(["z", "utc", "gmt"]) & parts["sign"].is_null()
    )
    if (row := first_true(is_unclear.fill_null(False))) is not None:
        raise fault(f"{shown(cells[row])} can't be converted; write its zone like +01:00", row)
    is_zoned = parts["zone"].is_not_null() | parts["sign"].is_not_null()
    if not is_zoned.any():
        warn(
            source,
            "no time in it states a zone such as Z or +01:00, so --time-zone changes nothing",
        )
    hour, minute, hours, minutes = (
        pl.col(name).cast(pl.Int64, strict=False).fill_null(0)
        for name in ("hour", "minute", "hours", "minutes")
    )
    half = pl.col("half").str.to_lowercase()
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p").cast(int))
    offset = pl.when(pl.col("sign") == "-").then(-1).otherwise(1) * (60 * hours + minutes)
    utc = pl.col("date").cast(pl.Datetime("us")) + pl.duration(minutes=60 * hour + minute - offset)
    local = utc.dt.replace_time_zone("UTC").dt.convert_time_zone(zone).dt.date()
    return parts.select(pl.when(is_zoned).then(local).otherwise("date")).to_series()


def are_dates(cells: pl.Series) -> list[bool]:
    return [bool(text and _readings(text, None)) for text in without_times(cells)]


def _note_year_first(source: str, cells: pl.Series, dates: pl.Series) -> None:
    """Read with the day first, the days of 25/03/01 to 25/03/31 lie in as many years."""
    if len(cells) and re.match(r"\d\d[/. ]\d\d?[/. ]\d\d?\b", cells[0]):
        days = dates.unique()
        if days.dt.year().n_unique() > max(days.dt.day().n_unique(), 2):
            warn(
                source,
                f"read {shown(cells[0])} as {dates[0]}. --date-order ymd reads the year first",
            )


def without_times(cells: pl.Series) -> pl.Series:
    if cells.str.contains(":", literal=True).any():
        return cells.str.replace(_TIME, "")
    if cells.head(100).str.contains(r"^\d{5}[.,]\d+$").any():
        return cells.str.replace(r"^(\d{5})[.,]\d+$", "$1")
    return cells


def _readings(text: str, order: str | None) -> Readings:
    text = _WEEKDAY.sub("", text[:60].lower())
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and int(text[:5]) in _SERIALS:
        return {"any": _SERIAL_ZERO + datetime.timedelta(int(text[:5]))}
    if re.fullmatch(r"[0-9]{12,13}", text) and int(text) % _DAY_MS == 0:
        # pandas writes a date to JSON as the milliseconds since 1970.
        return {"any": datetime.date(1970, 1, 1) + datetime.timedelta(int(text) // _DAY_MS)}
    parts: dict[str, tuple[str, str, str]] = {}
    if re.fullmatch(r"\d{8}(t\d{4,6}z?)?", text):
        parts["any"] = text[:4], text[4:6], text[6:8]
    elif match := _NUMERIC.fullmatch(text):
        a, mark, b, c = match.groups()
        parts = {"any": (a, b, c)} if len(a) == 4 else {"dmy": (c, b, a), "mdy": (c, a, b)}
        if len(a) == 2 and len(c) <= 2 and (mark == "-" or order == "ymd"):
            parts["ymd"] = a, b, c
    else:
        text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", text)
        words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
        if len(words) == 1 and len(numbers) == 2 and (month := _month(words[0])):
            year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) < 4)
            year, day = numbers if year_first else reversed(numbers)
            parts["any"] = year, str(month), day
    return {name: date for name, ymd in parts.items() if (date := _date(*ymd))}


def _month(word: str) -> int | None:
    for number, names in enumerate(_MONTHS, start=1):
        if len(word) >= 3 and any(name.startswith(word) for name in names.split()):
            return number
    return None


def _date(year: str, month: str, day: str) -> datetime.date | None:
    # Two-digit years turn at 1969, as in POSIX.
    full = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 69 else 1900)
    try:
        return datetime.date(full, int(month), int(day)) if 1900 <= full < 2200 else None
    except (ValueError, OverflowError):
        return None
