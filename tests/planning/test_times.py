"""Service times, arrivals and shifts."""

import datetime
import itertools
import math
import zoneinfo

import polars as pl
import pytest

import ptsp_sql
from ptsp_sql import PtspError, PtspWarning
from ptsp_sql._formats.durations import NoUnitError, seconds_in, unit_in
from ptsp_sql._planning.day.clock import Departure

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")


@pytest.mark.parametrize(
    ("text", "header", "seconds"),
    [
        ("5min", "", 300),
        ("5 Min.", "service (s)", 300),
        ("1h30", "", 5400),
        ("1 h 5 min 2 s", "", 3902),
        ("PT1H30M", "", 5400),
        ("1,5 hours", "", 5400),
        ("0:05:30", "", 330),
        ("1899-12-31 00:05:00", "", 300),
        ("0 days 00:05:00", "", 300),
        ("0", "", 0),
        ("2,5", "Service [min]", 150),
        ("90", "service_s", 90),
        ("２．５", "service （min）", 150),
        ("2.5E+00", "Minute(s)", 150),
        ("2", "stopMinutes", 120),
        ("0:05", "Service (h:mm)", 300),
        ("5:30", "Service (mm:ss)", 330),
    ],
)
def test_durations(text, header, seconds):
    assert seconds_in(text, unit_in(header)) == seconds


@pytest.mark.parametrize(
    ("text", "header"), [("5", "service"), ("5", "min service"), ("5", "stop's"), ("0:05", "min")]
)
def test_a_unit_is_never_guessed(text, header):
    with pytest.raises(NoUnitError):
        seconds_in(text, unit_in(header))


def test_a_mark_that_may_group_digits():
    with pytest.raises(ValueError, match="--decimal"):
        seconds_in("1,200", "s")
    assert [seconds_in("1,200", "s", mark) for mark in ".,"] == [1200, 1.2]


@pytest.mark.parametrize(
    ("given", "seconds", "expected"),
    [
        ("7:30", 29, "07:30"),
        ("7.30", 30, "07:31"),
        ("0730", 0, "07:30"),
        ("12:15 a.m.", 0, "00:15"),
        ("12pm", 0, "12:00"),
        ("2025-06-02 7:30", 0, "07:30"),
        (datetime.time(23, 59), 45, "00:00 +1d"),
        ("11 PM", 26 * 3600, "01:00 +2d"),
    ],
)
def test_times_of_day(given, seconds, expected):
    assert Departure.of(given, None, None).after(seconds) == expected


def test_a_night_in_which_the_clocks_change():
    start = datetime.datetime(2025, 3, 29, 23, tzinfo=zoneinfo.ZoneInfo("Europe/Vienna"))
    assert Departure.of(start, None, None).after(4 * 3600) == "04:00 +1d"
    assert Departure.of("23:00", start.date(), "Europe/Vienna").after(4 * 3600) == "04:00 +1d"


def test_arrivals(line):
    """B has its time from two rows, C from the customer list, and A, whose cell is 0, has none."""
    today = pl.DataFrame({"customer": list("CBAB"), "unloading": [None, "2min", "0", "0:06:00"]})
    given = line | {"depart": "22:45", "speed": "40 km/h", "service_column": "unloading"}
    with pytest.warns(PtspWarning, match="added up the service times of several rows for 'B'"):
        route = ptsp_sql.route("line", today, **given)
    assert route.table.select("label", "arrival", "elapsed_minutes", "service_minutes").rows() == [
        ("H", "22:45", 0, 0),
        ("A", "23:00", 15, 0),
        ("B", "23:15", 30, 8),
        ("C", "23:53", 68, 12.5),
        ("H", "01:06 +1d", 140.5, 0),
    ]
    assert route.duration == datetime.timedelta(minutes=140.5)
    # An open route ends after its last service, and the one value fills B's empty cell.
    route = ptsp_sql.route("line", ["A", "B"], open=True, service_time="1min", **given)
    assert route.duration == datetime.timedelta(minutes=30 + 4 + 1)


@pytest.mark.parametrize(
    ("unit", "speed", "seconds"),
    [
        ("s", None, 80),
        ("min", None, 4800),
        ("h", None, 288_000),
        ("m", "2m/s", 40),
        ("mi", "40mph", 7200),
        ("mi", "80kph", 1.609344 * 3600),
    ],
)
def test_units(line, unit, speed, seconds):
    service = datetime.timedelta(seconds=7)
    ptsp_sql.import_instance("line", unit=unit)
    route = ptsp_sql.route("line", ["C"], **line, unit=unit, speed=speed, service_time=service)
    assert (route.unit, route.length) == (unit, 80)
    assert route.duration.total_seconds() == pytest.approx(seconds + 7)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"speed": None, "depart": "8"}, "in km, so times need a --speed"),
        ({"speed": 40}, "with its unit"),
        ({"speed": "0km/h"}, "above 0"),
        ({"unit": "min"}, "takes no --speed"),
        ({"unit": "EUR"}, "are in 'EUR'.*--unit s, min or h"),
        ({"service_time": 5}, "has no unit. Write it like 5min"),
        ({"service_time": "-5min"}, "no duration"),
        ({"service_time": datetime.timedelta(minutes=-1)}, "negative"),
        ({"service_column": "wait"}, "not among.*'crates', 'note', 'Unloading"),
        ({"service_column": "unloading"}, "no service time for 'B'. --service-time"),
        ({"service_column": "crates"}, r"customer 'A'.*'4' has no unit.*'crates \(min\)'"),
        ({"service_column": "note"}, "customer 'A', column 'note': 'gate' is no duration"),
        ({"depart": "24:30"}, "--depart takes a time"),
        ({"depart": "2025-06-02"}, "--depart takes a time"),
        ({"time_limit": 1}, "budget of --reoptimize"),
    ],
)
def test_refusals(line, tmp_path, given, message):
    today, file = pl.DataFrame({"customer": ["A", "B"], "crates": [4, 2]}), tmp_path / "r.csv"
    ptsp_sql.import_instance("line", unit=given.get("unit"))
    with pytest.raises(PtspError, match=message):
        ptsp_sql.route("line", today, output=file, **line | {"speed": "9mph"} | given)
    assert not file.exists()


def test_lengths_without_a_unit_give_no_times(planned):
    with pytest.raises(PtspError, match=r"have no unit.*--unit s, min or h"):
        ptsp_sql.route("customers", "today.csv", depart="8:00")
    with pytest.raises(PtspError, match="have no unit"):
        ptsp_sql.replay("customers", "orders.csv", shift="8h")


def test_the_share_of_days_over_a_shift(line):
    days = {"2025-03-03": "A", "2025-03-04": "AB", "2025-03-05": "BC", "2025-03-06": "AC"}
    orders = pl.DataFrame([(c, d) for d in days for c in days[d]], ["id", "date"], orient="row")
    orders = orders.with_columns(unloading_s=pl.Series([600, *[None] * 6]))
    given = {"speed": "60km/h", "service_time": "6min", "p": 0.5, "current": list("BAC")}
    result = ptsp_sql.replay(
        "line", orders, **line, **given, service_column="unloading", shift="0:50", unit="km"
    )
    # The header unloading_s isn't unloading, so the times are those of the customer list.
    assert result.days["minutes"].to_list() == pytest.approx([24, 50, 98.5, 96.5])
    assert result.days["over_shift"].to_list() == [False, False, True, True]
    assert result.days["current_over_shift"].to_list() == [False, False, True, True]
    real, model = result.summary.filter(tour="planned").to_dicts()
    assert (real["over_shift_percent"], real["length_unit"], result.unit) == (50, "km", "km")
    assert real["mean_minutes"] == pytest.approx(269 / 4)
    stops = {"A": (10, 4), "B": (20, 6), "C": (40, 12.5)}
    subsets = [s for k in range(4) for s in itertools.combinations(stops.values(), k)]
    times = [2 * max([0, *(x for x, _ in s)]) + sum(t for _, t in s) for s in subsets]
    assert model["mean_minutes"] == pytest.approx(math.fsum(times) / 8)
    assert model["over_shift_percent"] == pytest.approx(100 * sum(t > 50 for t in times) / 8, abs=2)

    # The history's own column counts on its day, and by its mean in the model.
    result = ptsp_sql.replay("line", orders, **line, **given, service_column="unloading_s")
    assert result.days["minutes"].to_list() == pytest.approx([30, 52, 92, 92])
    mean = result.summary["mean"][1] + ((10 + 6 + 6) / 3 + 6 + 6) / 2
    assert result.summary["mean_minutes"][1] == pytest.approx(mean)
    assert "over_shift_percent" not in result.summary.columns


def test_another_unit_than_the_stored_one_is_refused(line):
    with pytest.raises(PtspError, match="are in km, and --unit doesn't convert"):
        ptsp_sql.route("line", ["C"], **line, unit="mi", speed="30mph")
