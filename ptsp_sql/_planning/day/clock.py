"""The time of departure, and the times of day after it."""

import datetime
import re
import zoneinfo
from dataclasses import dataclass
from typing import TypeAlias

from ptsp_sql._formats.files.messages import shown
from ptsp_sql._model.errors import PtspError

TimeLike: TypeAlias = datetime.time | datetime.datetime | str
"""A time of day, such as "7:30" or "2 pm", or a date with one, such as "2025-06-02 07:30"."""

_TIME = re.compile(r"(\d\d?)(?:[:.h]?(\d\d)(?::(\d\d))?)? ?(?:([ap])\.?m\.?)?")
_ANY_DAY = datetime.date(2000, 1, 1)


@dataclass(frozen=True)
class Departure:
    moment: datetime.datetime
    date: datetime.date | None
    """None if only the time of day is known."""

    @classmethod
    def of(cls, given: TimeLike, date: datetime.date | None, zone: str | None) -> "Departure":
        """With a date and a time zone, the times follow a change of the clocks."""
        moment = given if isinstance(given, datetime.time | datetime.datetime) else _parsed(given)
        if isinstance(moment, datetime.datetime):
            date = moment.date()
        else:
            moment = datetime.datetime.combine(date or _ANY_DAY, moment)
        if zone and date:
            try:
                local = zoneinfo.ZoneInfo(zone)
            except (LookupError, ValueError, OSError):
                wanted = "a name such as Europe/Vienna"
                raise PtspError(f"--time-zone takes {wanted}, not {shown(zone)}") from None
            moment = moment.astimezone(local) if moment.tzinfo else moment.replace(tzinfo=local)
            date = moment.date()
        return cls(moment, date)

    def after(self, seconds: float) -> str:
        """The time of day to the nearest minute, such as '14:05', or past midnight '00:20 +1d'."""
        start, zone = self.moment, self.moment.tzinfo
        # Python adds to a local time as if the clocks never changed.
        steady = start.astimezone(datetime.UTC) if zone else start
        later = steady + datetime.timedelta(seconds=seconds + 30)
        later = later.astimezone(zone) if zone else later
        days = (later.date() - start.date()).days
        return f"{later:%H:%M} +{days}d" if days else f"{later:%H:%M}"


def _parsed(given: object) -> datetime.time | datetime.datetime:
    text = str(given).strip()
    try:
        if isinstance(given, str) and (match := _TIME.fullmatch(text.lower())):
            hour, minute, second = (int(part or 0) for part in match.groups()[:3])
            if not match[4]:
                return datetime.time(hour, minute, second)
            if 1 <= hour <= 12:
                return datetime.time(hour % 12 + 12 * (match[4] == "p"), minute, second)
        elif ":" in text:
            return datetime.datetime.fromisoformat(re.sub(r"[ T](?=\d:)", "T0", text))
    except ValueError:
        pass
    wanted = "a time such as 7:30, 2pm or '2025-06-02 07:30'"
    raise PtspError(f"--depart takes {wanted}, not {shown(text)}")
