from datetime import date, datetime

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ptsp_sql._formats import ReadOptions, read_orders
from ptsp_sql._model.errors import InputError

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
