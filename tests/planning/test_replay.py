import json
import statistics

import polars as pl
import pytest

import ptsp_sql
import truth
from ptsp_sql import PtspError, PtspWarning

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")


def column(path, j):
    return [line.split(",")[j] for line in path.read_text().split()[1:]]


def probabilities():
    return dict(ptsp_sql.get_probabilities("customers", "orders").rows())


def test_replay_against_plain_python(planned, minutes):
    days, orders = {}, planned / "orders.csv"
    for date, customer in zip(column(orders, 0), column(orders, 1), strict=True):
        days.setdefault(date, {"Depot"}).add(customer)
    result = ptsp_sql.replay("customers", "orders.csv", current="current-route.csv")
    assert result.days["date"].cast(pl.String).to_list() == sorted(days)
    assert (result.scenario, set(result.unknown["label"])) == ("orders", {"C91", "C92"})
    for name, header, tour in [
        ("planned", "length", ptsp_sql.get_tour(1)["label"].to_list()),
        ("current", "current_length", ["Depot", *column(planned / "current-route.csv", 1)]),
    ]:
        lengths = [truth.length(minutes, [c for c in tour if c in days[d]]) for d in sorted(days)]
        assert result.days[header].to_list() == pytest.approx(lengths)
        real, model = result.summary.filter(tour=name).to_dicts()
        cuts = statistics.quantiles(lengths, n=20, method="inclusive")
        assert [real[key] for key in ("mean", "std", "p05", "median", "p95")] == pytest.approx(
            [statistics.mean(lengths), statistics.stdev(lengths), cuts[0], cuts[9], cuts[18]]
        )
        assert model["mean"] == pytest.approx(truth.expected_length(minutes, probabilities(), tour))
        assert model["stops"] == pytest.approx(real["stops"])


def test_customers_who_order_together_spread_more_than_the_model(db):
    corners = pl.DataFrame({"id": list("HAB"), "x": [0, 3, -3], "y": [0, 0, 0]})
    orders = pl.DataFrame({"customer": ["A", "B"], "date": "2025-03-03"})
    given = {"tour": ["A", "B"], "depot": "H"}
    result = ptsp_sql.replay(corners, orders, empty_days=True, until="2025-03-04", **given)
    assert result.days.select("weekday", "stops", "length").rows() == [
        ("mon", 2, 12),
        ("tue", 0, 0),
    ]
    # Independently, the days would be 0, 6, 6 and 12 long.
    model = result.summary.row(1, named=True)
    assert (result.scenario, model["mean"], model["median"]) == (None, 6, 6)
    assert model["std"] == pytest.approx(18**0.5, rel=0.03)
    assert ptsp_sql.replay(corners, orders, **given).summary["std"].to_list() == [None, 0]


def test_a_scenario_for_other_days_is_noted(planned):
    with pytest.warns(PtspWarning, match="other days"):
        result = ptsp_sql.replay("customers", "orders.csv", weekdays="mon")
    assert set(result.days["weekday"]) == {"mon"}


def test_gain_against_plain_python(planned, minutes, ptsp):
    words = "gain customers --current current-route.csv --iterations 50 --format json"
    rows = {row["tour"]: row for row in json.loads(ptsp(*words.split()).stdout)}
    tours = {name: ptsp_sql.get_tour(r["tour_id"])["label"].to_list() for name, r in rows.items()}
    assert tours["current"] == ["Depot", *column(planned / "current-route.csv", 1)]
    for name in ("shortest", "current"):
        assert tours[f"{name} reversed"] == ["Depot", *tours[name][:0:-1]]
    values = {name: truth.expected_length(minutes, probabilities(), t) for name, t in tours.items()}
    for name, row in rows.items():
        saved = values[name] - values["planned"]
        expected = [truth.length(minutes, tours[name]), values[name], saved]
        assert list(row.values())[2:] == pytest.approx([*expected, 100 * saved / values[name]])
    assert rows["shortest"]["tour_length"] == min(row["tour_length"] for row in rows.values())
    assert ptsp_sql.check().is_empty()


def test_gain_on_symmetric_distances(db, customers):
    labels = pl.read_csv(customers, infer_schema=False)["name"].to_list()
    table = ptsp_sql.gain(customers, tour=labels)
    matrix = truth.distance_matrix("euclidean", pl.read_csv(customers).select("x", "y").rows())
    assert table["tour"].to_list() == ["planned", "shortest"]
    assert table["tour_length"][1] == pytest.approx(truth.optimum(matrix, [1] * 6))
    assert ptsp_sql.gain(customers, tour=labels, shortest=labels[::-1])["gain"].to_list() == [0, 0]


def test_gain_needs_probabilities(planned):
    with pytest.raises(PtspError, match="--scenario or -p"):
        ptsp_sql.gain("customers", tour="current-route.csv")
