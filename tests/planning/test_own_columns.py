"""What the day's list says besides its customers reaches the driver."""

import json
import zipfile
from collections import Counter

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ptsp_sql
from ptsp_sql import PtspWarning, ReadOptions
from ptsp_sql._formats.orders import OrderRows
from ptsp_sql._formats.writers.figures import Scale
from ptsp_sql._planning.day.own_columns import OwnColumns

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")

RELEASED = ["position", "label", "leg", "total", "x", "y", "note", "Unloading (min)"]


@pytest.fixture
def own(line, tmp_path):
    """The columns that a day's list adds to the route, by customer."""

    def read(text, **given):
        (file := tmp_path / "today.csv").write_text(text, "utf-8")
        table = ptsp_sql.route("line", file, **line, **given).table
        assert table.columns[: len(RELEASED)] == RELEASED
        added = table.drop(*RELEASED).to_dict(as_series=False)
        return {
            name: {label: cell for label, cell in zip(table["label"], cells, strict=True) if cell}
            for name, cells in added.items()
        }

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A\nC\n", {}),
        ("A,C", {}),
        ("customer,crates\n", {"crates": {}}),
        ("customer;crates\nC;02\nA;1,5\n", {"crates": {"A": "1,5", "C": "02"}}),
        ("A,4\nC,2\n", {"column_2": {"A": "4", "C": "2"}}),
        (",customer,crates\n0,A,4\n1,C,2\n", {"crates": {"A": "4", "C": "2"}}),
        ("customer,n,n\nA,1,2\n", {"n": {"A": "1"}, "n_2": {"A": "2"}}),
        # Names that are taken, by the customer list and by the route itself.
        ("customer,Note,total\nA,dog,9\n", {"Note_today": {"A": "dog"}, "total_today": {"A": "9"}}),
        ("customer,note,x\nA,gate,10.0\nB,,20\n", {}),
        # Several rows.
        ("customer,crates\nA,4\nB,1\nA,4\n", {"crates": {"A": "4; 4", "B": "1"}}),
        ("customer,item\nA,milk\nA,milk\n", {"item": {"A": "milk; milk"}}),
        (
            "customer,crates,street,hint,item\nA,4,Main 1,,milk\nA,2,Main 1,cold,milk\n",
            {"crates": {"A": "4; 2"}, "street": {"A": "Main 1"}}
            | {"hint": {"A": "–; cold"}, "item": {"A": "milk"}},
        ),
    ],
)
def test_a_days_list(own, text, expected):
    assert own(text) == expected


def test_rows_stay_with_their_customers_when_others_are_left_out(own):
    text = "customer,crates,status\nZ,9,ok\nB,7,cancelled\nAa,4,ok\nC,2,ok\nA,1,ok\n"
    options = ReadOptions(where="status=ok", aliases={"Aa": "A"})
    assert own(text, options=options, skip_unknown=True)["crates"] == {"A": "4; 1", "C": "2"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("date,customer,n\n2025-03-03,A,1\n2025-03-04,A,2\n", {"n": {"A": "2"}}),
        ("date,customer\n2025-03-04 09:30,A\n", {"date": {"A": "2025-03-04 09:30"}}),
        ("date,customer\n2025-03-04 00:00:00,A\n", {}),
        (
            "customer,van,2025-03-03,2025-03-04\nA,red,1,\nB,blue,5,3\nC,red,,7\n",
            {"van": {"B": "blue", "C": "red"}, "quantity": {"B": "3", "C": "7"}},
        ),
    ],
)
def test_one_day_of_a_history(own, text, expected):
    assert own(text, date="2025-03-04") == expected


def test_another_place_is_pointed_out(own):
    with pytest.warns(PtspWarning, match="other places for 'B' than the customer list"):
        assert own("customer,x\nA,10\nB,25\n") == {"x_today": {"A": "10", "B": "25"}}


@given(st.lists(st.tuples(st.sampled_from("AB"), *[st.sampled_from([None, "4", "2 kg", "x"])] * 2)))
def test_no_amount_and_no_text_is_lost(rows):
    frame = pl.DataFrame(rows, dict.fromkeys(["label", "a", "b"], pl.String), orient="row")
    stops = pl.DataFrame({"label": ["A", "B"]})
    own = OwnColumns.of("", OrderRows(frame["label"], frame.drop("label").to_dict()), stops, [])
    for label, *merged in own.added_to(stops, returns=False).rows():
        lines = [field for line in own.lines(label, without=[]) for field in line]
        for name, text in zip("ab", merged, strict=True):
            wanted = Counter(frame.filter(label=label)[name].drop_nulls())
            in_table = Counter(part for part in (text or "–").split("; ") if part != "–")
            assert in_table == Counter(value for key, value in lines if key == name)
            assert in_table.keys() == wanted.keys()
            assert (in_table["4"], in_table["2 kg"]) == (wanted["4"], wanted["2 kg"])


@pytest.mark.parametrize(
    ("legs", "unit", "expected"),
    [
        ([0, 1834, 95], "s", ["0.0 min", "30.6 min", "1.6 min"]),
        ([123456.7, 40], "m", ["123.5 km", "0.0 km"]),
        ([0.4321, 0.04], "km", ["0.43 km", "0.04 km"]),
        ([0.5], "h", ["30.0 min"]),
        ([0.012345, 0.001], None, ["0.0123", "0.0010"]),
        ([1234567.8], "EUR", ["1234568 EUR"]),
        ([0], None, ["0"]),
    ],
)
def test_rounding(legs, unit, expected):
    assert [Scale.of(legs, unit).text(leg) for leg in legs] == expected


def test_people_get_rounded_figures_and_programs_every_digit(db, ptsp, tmp_path):
    (tmp_path / "c.csv").write_text("id,x,y,depot\nH,0,0,yes\nA,1,1,\n")
    (tmp_path / "today.csv").write_text("customer,crates\nA,4\n")
    words = ["route", "c.csv", "today.csv", "--tour", "c.csv", "--unit", "km"]
    header, _, _, stop, back = ptsp(*words).stdout.splitlines()
    assert header.split("  ")[:5] == ["position", "label", "leg (km)", "total (km)", "crates"]
    assert (stop.split()[2:5], back.split()[2:4]) == (["1.4", "1.4", "4"], ["1.4", "2.8"])
    for format in ("csv", "json", "markdown", "latex"):
        result = ptsp(*words, "--format", format)
        assert str(2**0.5) in result.stdout
        assert result.stderr == "The route follows the given tour, and its length is 2.8 km.\n"
    ptsp(*words, "-o", "route.xlsx")
    assert pl.read_excel("route.xlsx")["leg"][1] == pytest.approx(2**0.5, rel=1e-15)
    with zipfile.ZipFile("route.xlsx") as book:
        assert 'formatCode="0.0&quot; km&quot;"' in book.read("xl/styles.xml").decode()


@pytest.mark.parametrize(
    ("words", "last"),
    [
        (["route", "line", "orders.csv", "--date", "2025-03-03"], "Unloading (min)"),
        (["replay", "line", "orders.csv"], "max"),
        (["gain", "line", "--shortest", "tour.txt"], "gain_percent"),
    ],
)
def test_the_unit_is_shown_but_adds_no_column_unasked(line, ptsp, tmp_path, words, last):
    (tmp_path / "orders.csv").write_text("customer,date\nA,2025-03-03\n")
    (tmp_path / "tour.txt").write_text("A\nB\nC\n")
    words = [*words, "--tour", "tour.txt", "-p", 0.5]
    result = ptsp(*words, "--format", "csv")
    assert result.stdout.splitlines()[0].endswith(f",{last}")
    assert " km." in result.stderr
    assert "km" in ptsp(*words).stdout
    assert json.loads(ptsp(*words, "--format", "json").stdout)[0]["length_unit"] == "km"
    header, first, *_ = ptsp(*words, "--format", "csv", "--unit", "km").stdout.splitlines()
    assert (header.split(",")[-2:], first.split(",")[-1]) == ([last, "length_unit"], "km")
