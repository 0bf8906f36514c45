import itertools
import json

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ptsp_sql
import truth
from ptsp_sql import PtspError, PtspWarning
from ptsp_sql._planning.legs import Visits, driven_legs


@given(st.data(), st.integers(1, 6), st.booleans())
def test_legs_against_plain_python(data, n, has_depot):
    tour, depot = data.draw(st.permutations(range(n))), 0 if has_depot else None
    days = data.draw(st.lists(st.sets(st.integers(0, n - 1)), min_size=1))
    pairs = [(k, v) for k, nodes in enumerate(days) for v in nodes if v != depot]
    visits = Visits(len(days), *np.array(pairs, dtype=np.int64).reshape(-1, 2).T)
    start, expected = tour.index(0) if has_depot else 0, []
    for k, nodes in enumerate(days):
        stops = [v for v in tour[start:] + tour[:start] if v in nodes or v == depot]
        expected += [(k, a, b) for a, b in zip(stops, stops[1:] + stops[:1], strict=True)]
    assert list(zip(*driven_legs(np.array(tour), depot, visits), strict=True)) == expected


@pytest.mark.parametrize("more", [[], ["Depot"], ["C05", "C05"]])
def test_legs_totals_and_own_columns(planned, minutes, more):
    today = ["C30", "C05", "C17", "C02"]
    stops = [c for c in ptsp_sql.get_tour(1)["label"] if c in [*today, "Depot"]]
    legs = [0, *(minutes[a][b] for a, b in itertools.pairwise([*stops, "Depot"]))]
    route = ptsp_sql.route("customers", today + more)
    assert (route.tour_id, route.stops, stops[0]) == (1, stops, "Depot")
    assert route.table["label"].to_list() == [*stops, "Depot"]
    assert route.table["leg"].to_list() == legs
    assert route.table["total"].to_list() == [round(t, 1) for t in itertools.accumulate(legs)]
    assert route.length == pytest.approx(truth.length(minutes, stops))
    assert route.table.filter(label="C02")["district"].item() == "east"


@pytest.mark.parametrize("metric", ["euclidean", "haversine", "geo", "att", "man_2d"])
def test_coordinates_are_measured_by_their_metric(db, metric):
    points = np.array([[10.5, 20.25], [14.0, 29.5], [31.0, 7.75], [2.0, 3.0]])
    name = ptsp_sql.import_instance(points, metric=metric, depot=2).name
    route = ptsp_sql.route(name, [1, 4], tour=[1, 2, 3, 4])
    assert route.stops == ["2", "4", "1"]
    matrix = truth.distance_matrix(metric, points)
    assert route.length == pytest.approx(truth.length(matrix, [1, 3, 0]), rel=1e-9)
    with pytest.warns(PtspWarning, match="nobody"):
        assert ptsp_sql.route(name, [], tour=[1, 2, 3, 4]).length == 0


@pytest.mark.parametrize("content", ["", "customer\n", "Depot\n"])
def test_nobody_orders(planned, content):
    (planned / "nobody.csv").write_text(content)
    with pytest.warns(PtspWarning, match="nobody has ordered"):
        route = ptsp_sql.route("customers", "nobody.csv")
    assert (route.stops, route.length, route.table.height) == (["Depot"], 0, 1)
    assert [f["geometry"]["type"] for f in route.geojson()["features"]] == ["Point"]


def test_without_a_depot_or_a_store():
    square = pl.DataFrame({"id": list("ABCD"), "x": [0, 3, 3, 0], "y": [0, 0, 4, 4], "Leg": 1})
    with pytest.warns(PtspWarning, match="no depot"):
        route = ptsp_sql.route(square, ["D", "B", "C"], tour=list("ABCD"))
    assert route.table["total"].to_list() == [0, 4, 7, 12]
    assert route.table.columns == ["position", "label", "leg", "total", "x", "y", "Leg_2"]
    with pytest.warns(PtspWarning, match="nobody"):
        assert ptsp_sql.route(square, [], tour=list("ABCD")).table.is_empty()
    with pytest.raises(PtspError, match="latitudes and longitudes"):
        route.geojson()


def test_an_unknown_customer_is_never_dropped_silently(planned):
    with pytest.raises(PtspError, match=r"is 'c02' meant to be 'C02'.*--skip-unknown"):
        ptsp_sql.route("customers", ["C01", "c02"])
    with pytest.warns(PtspWarning, match="'c02'"):
        route = ptsp_sql.route("customers", ["C01", "c02"], skip_unknown=True)
    assert (route.stops, route.unknown) == (["Depot", "C01"], ["c02"])


def test_one_day_of_a_history(planned):
    lines = (planned / "orders.csv").read_text().split()
    ordered = {line[11:] for line in lines if line.startswith("2025-06-02")}
    route = ptsp_sql.route("customers", "orders.csv", date="2025-06-02")
    assert set(route.stops) == {"Depot", *ordered}
    with pytest.warns(PtspWarning) as notes:
        ptsp_sql.route("customers", "orders.csv", skip_unknown=True)
    assert "dates, and all count; --date" in str(notes[0].message)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "parquet", "json", "md", "geojson"])
def test_exports_read_back(planned, suffix):
    file = f"route.{suffix}"
    route = ptsp_sql.route("customers", "today.csv", output=file)
    assert ptsp_sql.route("customers", file).table.equals(route.table)
    whole = ptsp_sql.route("customers", ptsp_sql.get_nodes("customers")["label"], output=file)
    again = ptsp_sql.evaluate("customers", file, scenario="orders")
    assert (again.tour_id, again.tour_length) == (1, pytest.approx(whole.length))


def test_geojson(planned, ptsp):
    line, *points = json.loads(
        ptsp("route", "customers", "today.csv", "--format", "geojson").stdout
    )["features"]
    path = line["geometry"]["coordinates"]
    assert path[0] == path[-1] == [17.66, 48.31]
    assert [point["geometry"]["coordinates"] for point in points] == path[:-1]
    assert list(points[1]["properties"])[:5] == ["position", "label", "leg", "total", "district"]


def test_a_line_is_cut_at_the_antimeridian(db):
    islands = pl.DataFrame({"id": ["A", "B"], "lat": [-16, -20], "lon": [179, 183]})
    route = ptsp_sql.route(islands, ["B"], tour=["A", "B"], depot="A")
    assert route.geojson()["features"][0]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179, -16], [180, -17]],
            [[-180, -17], [-177, -20], [-180, -17]],
            [[180, -17], [179, -16]],
        ],
    }


def test_the_choice_of_tour(planned):
    quick = {"algorithm": "nearest-neighbor"}
    ptsp_sql.solve("customers", p=1, **quick)
    assert ptsp_sql.route("customers", ["C01"]).tour_id == 1
    with pytest.raises(PtspError, match="Solve it first"):
        ptsp_sql.route("customers", ["C01"], p=0.5)
    other = ptsp_sql.solve("customers", p=0.5, depot="C09", **quick)
    with pytest.raises(PtspError, match=r"--scenario: orders, p=0\.5"):
        ptsp_sql.route("customers", ["C01"])
    assert ptsp_sql.route("customers", ["C01"], scenario="orders").tour_id == 1
    assert ptsp_sql.route("customers", ["C01"], tour=other.tour_id).stops == ["C09", "C01"]


@pytest.mark.parametrize(
    "words",
    [
        "route customers today.csv -o today.csv",
        "route customers today.csv --format csv -o today.csv",
        "replay customers orders.csv -o orders.csv",
        "gain customers --current current-route.csv -o current-route.csv",
        "scenario estimate customers orders.csv --unknown-out orders.csv",
    ],
)
def test_no_output_replaces_an_input(planned, ptsp, words):
    assert "one of the input files" in ptsp(*words.split(), status=1).stderr
