import datetime
import runpy

import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import ptsp_sql
from ptsp_sql import PtspError, PtspWarning
from ptsp_sql._planning.period import Period

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")

MONDAY = datetime.date(2025, 3, 3)
CUSTOMERS = pl.DataFrame(
    {
        "id": ["HQ", "A", "007", "C"],
        "x": [0, 1, 2, 3],
        "y": [0, 2, 1, 3],
        "depot": ["yes", "", "", ""],
        "Customer since": ["", "", "2025-03-10", "2026-01-01"],
    }
)


def day(k):
    return MONDAY + datetime.timedelta(k)


def history(*orders):
    return pl.DataFrame([(c, day(k)) for c, k in orders], ["customer", "date"], orient="row")


# Monday, Tuesday, Monday, Tuesday, and a Wednesday with only a stranger.
ORDERS = history(
    ("A", 0), ("A", 0), ("A", 1), ("HQ", 1), ("A", 7), ("007", 7), ("007", 8), ("7", 9), ("7", 9)
)


def estimates(orders=ORDERS, smoothing=0, **given):
    result = ptsp_sql.estimate_scenarios(CUSTOMERS, orders, smoothing=smoothing, **given)
    (name,) = result.scenarios["name"]
    stored = ptsp_sql.get_probabilities(result.instance, name)["probability"].to_list()
    assert stored == result.customers["probability"].to_list()
    return stored


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, [3 / 5, 2 / 5, 0]),
        ({"empty_days": True}, [3 / 10, 2 / 10, 0]),
        ({"empty_days": True, "weekdays": "mon-fri"}, [3 / 8, 2 / 8, 0]),
        ({"empty_days": True, "until": "2025-03-16"}, [3 / 14, 2 / 14, 0]),
        ({"weekdays": "Monday"}, [1, 1 / 2, 0]),
        ({"since": day(1), "until": "2025-03-10"}, [1, 1 / 2, 0]),
        # C has no days yet, and so is an average customer.
        ({"joined_column": "customer since"}, [3 / 5, 2 / 3, 5 / 8]),
        ({"from_first_order": True}, [2 / 4, 1 / 2, 0]),
        ({"from_first_order": True, "since": day(1)}, [2 / 4, 1 / 2, 0]),
        # The average customer has 5 of 15 days.
        ({"smoothing": 3}, [4 / 8, 3 / 8, 1 / 8]),
        # Mondays are 1.5 times as busy as that, so the priors are 3/4, 9/16 and 3/16.
        ({"smoothing": 3, "weekdays": "mon"}, [17 / 20, 43 / 80, 9 / 80]),
    ],
)
def test_which_days_count(db, given, expected):
    assert estimates(**given) == pytest.approx([1, *expected])


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.sampled_from(["A", "007", "C", "?"]), st.integers(0, 20))))
def test_weekdays_against_plain_python(db, orders):
    orders = [("A", 3), *orders]
    result = ptsp_sql.estimate_scenarios(CUSTOMERS, history(*orders), by_weekday=True, smoothing=0)
    expected = []
    for weekday in sorted({k % 7 for c, k in orders if c != "?"}):
        days = {k for _, k in orders if k % 7 == weekday}
        shares = [sum((c, k) in orders for k in days) / len(days) for c in ("A", "007", "C")]
        expected += [1, *shares]
    assert result.customers["probability"].to_list() == pytest.approx(expected)


def test_unknown_and_silent_customers_are_reported(db):
    with pytest.warns(PtspWarning) as notes:
        result = ptsp_sql.estimate_scenarios(CUSTOMERS, ORDERS)
    assert result.unknown.rows() == [("7", 2, day(9), day(9))]
    assert "2 of 9 orders" in str(notes[0].message)
    assert "is '7' meant to be '007'?" in str(notes[0].message)
    assert "no order from 'C'" in str(notes[1].message)


def test_only_true_newcomers_are_noted(planned):
    with pytest.warns(PtspWarning) as notes:
        ptsp_sql.estimate_scenarios("customers", "orders.csv")
    assert "orders.csv: 'C07', 'C22', 'C33' began to order late" in str(notes[1].message)


def test_names(db):
    def names(**given):
        return ptsp_sql.estimate_scenarios(CUSTOMERS, ORDERS, **given).scenarios["name"].to_list()

    assert names() == names() == ["orders"]
    assert names(smoothing=0) == ["orders-2"]
    assert names(weekdays="mon,tue") == ["orders-mon-tue"]
    assert names(name="spring", by_weekday=True) == ["spring-mon", "spring-tue"]
    with pytest.raises(PtspError, match="taken"):
        names(name="orders", smoothing=9)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"weekdays": "sun"}, "no order is on the chosen days.*2025-03-12, on mon, tue, wed"),
        ({"since": "2026-01-01"}, "no order is on the chosen days"),
        ({"weekdays": "wed"}, "none of the instance's customers"),
        ({"weekdays": "t"}, "not a weekday"),
        ({"since": "1/2/2025"}, "--since takes a date"),
        ({"since": day(2), "until": day(1)}, "is after"),
        ({"smoothing": float("nan")}, "smoothing"),
        ({"smoothing": -1}, "smoothing"),
        ({"joined_column": "start"}, "not among its other columns: 'Customer since'"),
        ({"joined_column": "x", "from_first_order": True}, "not both"),
        ({"orders": history(("Z", 0))}, "none of its customers"),
    ],
)
def test_refusals_store_nothing(tmp_path, given, message):
    with pytest.raises(PtspError, match=message):
        estimates(**given)
    assert not (tmp_path / "ptsp.duckdb").exists()


def test_weekday_ranges_wrap():
    assert Period.of(["Fri-Mon", "we"], None, None, False).weekdays == (0, 2, 4, 5, 6)


def test_the_script_makes_the_bundled_files(planned):
    (fresh := planned / "fresh").mkdir()
    runpy.run_path("make_data.py")["main"](fresh)
    made = {file.name: file.read_text() for file in fresh.iterdir()}
    assert made == {file.name: file.read_text() for file in planned.glob("*.csv")}
