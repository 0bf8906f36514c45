import shlex
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from day_lists import read_labels
from ptsp_sql._formats import ReadOptions, read_orders
from ptsp_sql._model.errors import InputError, PtspError, PtspWarning

SPELLINGS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d. %m. %Y", "%d/%m/%y", "%m/%d/%Y"),
    *("%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%a, %d %b %Y 08:00:00 GMT", "%A %dth of %B %Y"),
    *("%Y-%m-%dT23:30:00.5-05:00", "%Y-%m-%d 00:10:00Z", "%m/%d/%Y 1:05 PM", "%Y年%m月%d日"),
]


def dates(texts, **options):
    frame = pl.DataFrame({"customer": "A", "date": texts})
    return read_orders(frame, ReadOptions(**options))["date"].to_list()


@pytest.mark.filterwarnings("ignore:.*in UTC")
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(spelling):
    days = [date(2024, 2, 1), date(2024, 3, 25), date(2023, 12, 31)]
    assert dates([day.strftime(spelling) for day in days]) == days


@pytest.mark.filterwarnings("ignore:.*(in UTC|--date-order ymd)")
@given(
    st.lists(st.dates(date(1970, 1, 1), date(2060, 1, 1)), min_size=1), st.sampled_from(SPELLINGS)
)
def test_dates_are_right_or_refused_but_never_wrong(days, spelling):
    texts = [day.strftime(spelling) for day in days]
    try:
        found = dates(texts)
    except InputError:
        assert all(day.day <= 12 for day in days)
        found = dates(texts, date_order="mdy" if spelling.startswith("%m") else "dmy")
    assert found == days


def test_order_matters_only_where_it_changes_a_date():
    assert dates(["01/01/2024", "02/02/2024"]) == [date(2024, 1, 1), date(2024, 2, 2)]
    with pytest.raises(InputError, match=r"row 2.*2024-02-01 \(dmy\) or 2024-01-02.*--date-order"):
        dates(["01/01/2024", "01/02/2024"])
    assert dates(["01/02/24"], date_order="mdy") == [date(2024, 1, 2)]
    assert dates(["24/02/01"], date_order="ymd") == [date(2024, 2, 1)]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["13/01/2024", "01/13/2024"], "row 2.*set by '13/01/2024'"),
        (["2024-02-30"], "not a date"),
        (["2024-01-01", None], "row 2.*empty"),
        (["12"], "not a date"),
        (["Monday"], "not a date"),
    ],
)
def test_refusals(texts, message):
    with pytest.raises(InputError, match=message):
        dates(texts)


def test_typed_dates_and_serial_numbers(workbook):
    late = pl.Series([datetime(2024, 3, 1, 23, 30)]).dt.replace_time_zone("America/New_York")
    assert dates(late) == dates([45352.75]) == dates([date(2024, 3, 1)]) == [date(2024, 3, 1)]
    path = workbook(a=[["Customer", "Order date"], [7, date(2024, 3, 1)]])
    assert read_orders(path).rows() == [("7", date(2024, 3, 1))]


def test_the_customer_is_not_the_order_id(file):
    orders = read_orders(file("Customer:,all\nDate,2024\nid,Customer,Date\n1,007,2024-03-01"))
    assert orders.schema == {"label": pl.String, "date": pl.Date}
    assert orders.rows() == [("007", date(2024, 3, 1))]
    with pytest.raises(InputError, match="--date-column"):
        read_orders(file("customer,when\nA,2024-03-01"))


@pytest.mark.parametrize(
    "content",
    [
        "customer,2024-03-01,2024-03-14\nA,x,\nB,0,2.5",
        "Orders to 2024-03-14\nFirma;01.03.2024;14.03.2024\nA;ja;nein\nB;-;2,5",
        '"","id","X2024.03.01","X2024.03.14"\n"1","A",TRUE,NA\n"2","B",FALSE,TRUE',
    ],
)
def test_a_column_for_each_date(file, content):
    orders = read_orders(file(content), known=["A", "B"])
    assert orders.rows() == [("A", date(2024, 3, 1)), ("B", date(2024, 3, 14))]


def test_a_column_for_each_date_loses_nothing(file):
    with pytest.warns(PtspWarning, match="left out the columns '2024-02-30'"):
        read_orders(file("id,2024-02-28,2024-02-30,2024-03-01\nA,1,1,1"))
    with pytest.raises(InputError, match="line 2, column '2024-03-01': 'maybe'"):
        read_orders(file("id,2024-02-28,2024-03-01\nA,1,maybe"))


def test_numbers_beside_the_dates_are_no_days(file):
    orders = read_orders(file("zip,Firma,date\n22140,A,2024-03-10"), known=["A"])
    assert orders.rows() == [("A", date(2024, 3, 10))]
    with pytest.raises(InputError, match="a column for each customer"):
        read_orders(file("date,1,2\n2024-03-10,2,0"), known=["1", "2"])


def test_a_pivot_table_has_its_customers_first(file):
    path = file(",2025-01-06 00:00:00,2025-01-07 00:00:00,All\n1,2.0,,2\n2,,1.0,1")
    with pytest.warns(PtspWarning, match="left out the columns 'All'"):
        orders = read_orders(path, known=["1", "2"])
    assert orders.rows() == [("1", date(2025, 1, 6)), ("2", date(2025, 1, 7))]


def test_a_history_without_a_header(file):
    assert read_orders(file("A,2024-03-01\nB,2024-03-02"), known=["A", "B"]).height == 2


def test_the_choice_among_dates_is_said(file):
    path = file("customer,order date,delivery date\nA,2024-03-01,2024-03-02")
    with pytest.warns(PtspWarning, match="date from 'delivery date', not 'order date'"):
        assert read_orders(path)["date"][0].day == 2
    assert read_orders(path, ReadOptions(date_column="order date"))["date"][0].day == 1


def test_a_year_that_may_come_first_is_said():
    texts = [f"25/03/{day}" for day in range(13, 20)]
    with pytest.warns(PtspWarning, match="--date-order ymd"):
        dates(texts)
    assert dates(texts, date_order="ymd")[0] == date(2025, 3, 13)


STATUSES = "customer,date,qty,status\nA,,0,Cancelled\nB,2024-03-01,3,sent\nC,2024-03-01,1,paid"


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("status!=cancelled", "BC"),
        ("Status = sent, paid", "BC"),
        ("qty>0", "BC"),
        (["qty <= 2", "date!="], "C"),
    ],
)
def test_filters(file, where, kept):
    with pytest.warns(PtspWarning, match=f"left out {3 - len(kept)} of 3 rows"):
        assert read_orders(file(STATUSES), ReadOptions(where=where))["label"].to_list() == [*kept]
    with pytest.warns(PtspWarning, match="left out"):
        assert read_labels(file(STATUSES), ReadOptions(where=where)) == [*kept]


@pytest.mark.parametrize(
    ("column", "cells"),
    [("Order status", ["Cancelled", "sent", ""]), ("is_canceled", ["1", "0", ""])],
)
def test_cancelled_orders_are_no_visits_unless_the_suggested_option_is_given(file, column, cells):
    rows = [f"{label},2024-03-01,7,{cell}" for label, cell in zip("ABC", cells, strict=True)]
    path = file("\n".join([f"customer,date,van,{column}", *rows]))
    # A condition on another column doesn't bring them back.
    for options in (ReadOptions(), ReadOptions(where="van=7")):
        with pytest.warns(PtspWarning, match="left out 1 of 3 rows as cancelled, for 'A'") as notes:
            assert read_orders(path, options)["label"].to_list() == ["B", "C"]
        with pytest.warns(PtspWarning, match="as cancelled"):
            assert read_labels(path, options) == ["B", "C"]
    [condition] = shlex.split(str(notes[0].message).partition("--where")[2])
    assert read_labels(path, ReadOptions(where=condition)) == ["A", "B", "C"]


@pytest.mark.parametrize(
    ("column", "cell"), [("status", "cancellation refused"), ("payment status", "cancelled")]
)
def test_an_order_that_only_may_be_cancelled_is_visited(file, column, cell):
    with pytest.warns(PtspWarning, match="may be cancelled count as visits: 1"):
        assert read_labels(file(f"customer,{column}\nA,{cell}\nB,ok")) == ["A", "B"]


def test_doubtful_orders_and_filters_that_miss_are_pointed_out(file):
    with (
        pytest.warns(PtspWarning, match="--where 'status!=Cancelled by phone'"),
        pytest.warns(PtspWarning, match="--where 'qty!=0'"),
    ):
        read_labels(file(STATUSES.replace("Cancelled", "Cancelled by phone")))
    with (
        pytest.warns(PtspWarning, match="no row has 'canceled'"),
        pytest.warns(PtspWarning, match="--where 'qty!=0'"),
    ):
        read_labels(file(STATUSES), ReadOptions(where="status!=canceled"))
    for content, where, message in [
        (STATUSES, "state=x", "not among its columns"),
        (STATUSES, "status", "takes a condition"),
        (STATUSES, "qty>many", "with a number"),
        ("A\nB", "qty>0", "needs a table with a header"),
    ]:
        with pytest.raises(PtspError, match=message):
            read_labels(file(content), ReadOptions(where=where))


@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2030, 1, 1)),
    st.sampled_from([0, -300, 330, 765]),
    st.sampled_from(["Europe/Vienna", "America/Los_Angeles", "Asia/Kolkata"]),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%f%z", "%d %b %Y %I:%M %p %Z"]),
)
def test_time_zones(moment, minutes, zone, spelling):
    moment = moment.replace(tzinfo=timezone(timedelta(minutes=minutes)))
    expected = [moment.astimezone(ZoneInfo(zone)).date(), date(2024, 3, 1)]
    assert dates([moment.strftime(spelling), "2024-03-01 23:30"], time_zone=zone) == expected


def test_time_zones_are_never_assumed_in_silence():
    with pytest.warns(PtspWarning, match="in UTC.*--time-zone"):
        assert dates(["2024-03-01T23:30Z"]) == [date(2024, 3, 1)]
    with pytest.warns(PtspWarning, match="changes nothing"):
        dates(["2024-03-01 23:30"], time_zone="Asia/Tokyo")
    with pytest.raises(InputError, match="can't be converted"):
        dates(["2024-03-01 23:30 CST"], time_zone="Asia/Tokyo")
    with pytest.raises(PtspError, match="such as Europe/Vienna"):
        dates(["2024-03-01"], time_zone="Vienna")
