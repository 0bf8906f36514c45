"""Files as pandas, R and NumPy write them, and rows that only look like headers or totals."""

import io
import json
import re
import shlex
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pytest

from day_lists import read_labels
from ptsp_sql._formats import (
    ReadOptions,
    read_instance,
    read_orders,
    read_probabilities,
    read_tour,
)
from ptsp_sql._model.errors import InputError, PtspWarning

NAMES = ["Depot", "Smith", "Jones", "Brown"]
PLACES = [[17.1, 48.1], [17.2, 48.2], [17.3, 48.15], [17.15, 48.3]]
CUSTOMERS = pd.DataFrame(PLACES, columns=["lon", "lat"]).assign(name=NAMES)
MINUTES = np.array([[0, 10, 22, 31], [11, 0, 14, 25], [23, 15, 0, 16], [32, 26, 17, 0]])
noted = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")


def json_forms(frame):
    """A table in each form of pandas' to_json, and as scripts wrap it."""
    options = {"date_format": "iso"}
    forms = [frame.to_json(orient=o, **options) for o in ("columns", "index", "split", "table")]
    records = frame.to_json(orient="records", **options)
    columns = {name: [row[name] for row in json.loads(records)] for name in frame}
    lines = frame.to_json(orient="records", lines=True, **options)
    return [*forms, lines, f'{{"rows": {records}}}', json.dumps(columns)]


def write_table(frame, separator=" "):
    """As R's write.table does it: the row names have no header."""
    return frame.to_csv(sep=separator, quoting=2, index_label=False)


def test_every_reader_takes_every_form_of_json(file):
    for text in json_forms(CUSTOMERS.assign(p=[1, 0.5, 0.25, 0])):
        data = read_instance(file(text))
        assert (data.labels, data.coordinates.tolist()) == (NAMES, PLACES)
        assert read_labels(file(text), known=NAMES) == NAMES
        assert read_probabilities(file(text), NAMES[::-1]).tolist() == [0, 0.25, 0.5, 1]
    orders = pd.DataFrame({"customer": ["Smith"], "date": pd.to_datetime(["2025-03-13"])})
    for text in [*json_forms(orders), '[{"customer": "Smith", "date": 1741824000000}]']:
        assert read_orders(file(text), known=NAMES).rows() == [("Smith", date(2025, 3, 13))]


def test_keys_name_the_customers_and_never_repeat(file):
    data = read_instance(file(CUSTOMERS.set_index("name").to_json(orient="index")))
    assert (data.labels, data.coordinates.tolist()) == (NAMES, PLACES)
    assert read_probabilities(file('{"B": 0.5, "A": 1}'), ["A", "B"]).tolist() == [1, 0.5]
    with pytest.raises(InputError, match="the key 'A' twice"):
        read_instance(file('{"A": {"x": 1, "y": 2}, "B": {"x": 3, "y": 2}, "A": {"x": 5, "y": 6}}'))


def test_what_stands_beside_a_json_table_is_named(file):
    with pytest.warns(PtspWarning, match="read 'distance_matrix', and left out 'depot'"):
        data = read_instance(file(json.dumps({"distance_matrix": MINUTES.tolist(), "depot": 0})))
    assert np.array_equal(data.matrix, MINUTES)


@pytest.mark.parametrize("separator", " ,\t")
def test_write_table(file, separator):
    text = write_table(CUSTOMERS.set_axis(list("1234")), separator)
    data = read_instance(file(text))
    assert (data.labels, data.coordinates.tolist()) == (NAMES, PLACES)
    assert read_labels(file(text), known=NAMES) == NAMES
    with pytest.warns(PtspWarning, match="one name short"):
        data = read_instance(file(write_table(CUSTOMERS.set_index("name"), separator)))
    assert (data.labels, data.coordinates.tolist()) == (NAMES, PLACES)
    data = read_instance(file(write_table(pd.DataFrame(MINUTES, NAMES, NAMES), separator)))
    assert (data.labels, data.matrix.tolist()) == (NAMES, MINUTES.tolist())


def test_a_series_has_a_header(file):
    for text in (pd.Series(NAMES[1:]).to_csv(index=False), '"x"\n"Smith"\n"Jones"\n"Brown"'):
        with pytest.warns(PtspWarning, match="line 1 .* for a header"):
            assert read_labels(file(text), known=NAMES) == NAMES[1:]
    with pytest.warns(PtspWarning, match="for a header"):
        chances = read_probabilities(file(pd.Series([1, 0.5]).to_csv(index=False)), ["A", "B"])
    assert chances.tolist() == [1, 0.5]


@noted
@pytest.mark.parametrize("labels", [NAMES, list("1234")])
def test_tours_of_numpy_pandas_and_vrplib(file, labels):
    tour, saved = np.array([0, 2, 1, 3]), io.StringIO()
    np.savetxt(saved, tour)
    forms = [str(tour), saved.getvalue(), pd.Series(tour).to_csv(), "Route #1: 2 1 3\nCost 55\n"]
    for text in forms:
        assert read_tour(file(text), labels).tolist() == tour.tolist()
    with pytest.raises(InputError):
        read_tour(file("Route #1: 2 1\nRoute #2: 3\nCost 55\n"), labels)


@noted
@pytest.mark.parametrize(
    "rows",
    [
        ["Smith,Main St", "Jones,Shop", "Brown,High St"],
        ["Baker,Shop", "Jones,Shop"],
        ["Smyth,Shop", "Jones,Cafe", "Brown,Cafe"],
        ["Smyth,Cafe", "Jonez,Store", "Brown,Cafe", "Depot,Cafe"],
    ],
)
def test_a_remark_such_as_shop_makes_no_header(file, rows):
    assert read_labels(file("\n".join(rows)), known=NAMES) == [row[:5] for row in rows]


def test_a_column_that_repeats_the_depot_holds_no_customers(file):
    with pytest.warns(PtspWarning, match="'Firma'"):
        found = read_labels(file("Lager,Firma,kg\nDepot,Smith,4\nDepot,Jones,5"), known=NAMES)
    assert found == ["Smith", "Jones"]


def test_a_comma_before_the_customer_0_is_no_decimal_mark(file):
    assert read_labels(file("3,0"), known=list("0123")) == ["3", "0"]


def test_totals_can_be_kept(file):
    path = file("name,x,y\nA,1,2\nB,2,1\nTotal,3,3")
    with pytest.warns(PtspWarning, match="--totals keep"):
        assert read_instance(path).labels == ["A", "B"]
    assert read_instance(path, options=ReadOptions(totals="keep")).labels == ["A", "B", "Total"]
    path = file("customer,brand\n2,Shell\n3,OMV\n5,Total")
    assert read_labels(path, known=list("2345")) == list("235")


@noted
@pytest.mark.parametrize(
    "row",
    ['{},"{lat}, {lon}"', "{},POINT ({lon} {lat})", "{},{lat}°N,{lon}°E", "POINT ({lon} {lat})"],
)
def test_degrees_without_a_header(file, row):
    rows = [row.format(name, lon=x, lat=y) for name, (x, y) in zip(NAMES, PLACES, strict=True)]
    data = read_instance(file("\n".join(rows)))
    assert (data.metric, data.coordinates.tolist()) == ("haversine", PLACES)
    assert data.labels == (NAMES if "{}" in row else list("1234"))


@pytest.mark.parametrize("header", ["Paid", "phone_nr", "region_id"])
def test_other_numbers_are_no_labels(file, header):
    with pytest.warns(PtspWarning, match="the nodes are numbered"):
        assert read_instance(file(f"{header},x,y\n7,1,2\n4,3,4")).labels == ["1", "2"]


def test_a_town_is_a_doubtful_label(file):
    with pytest.warns(PtspWarning, match="from 'city'.*'Firma'"):
        assert read_instance(file("Firma,city,x,y\nA,Wien,1,2\nB,Graz,3,4")).labels[0] == "Wien"
    with pytest.warns(PtspWarning, match="from 'Firma', since 'city' has repeats"):
        assert read_instance(file("Firma,city,x,y\nA,Wien,1,2\nB,Wien,3,4")).labels == ["A", "B"]


def test_a_matrix_with_default_names_and_a_last_column_of_labels(file):
    with pytest.warns(PtspWarning, match="labels from 'name'"):
        data = read_instance(file(pd.DataFrame(MINUTES).assign(name=NAMES).to_csv()))
    assert (data.labels, data.matrix.tolist()) == (NAMES, MINUTES.tolist())


def test_a_matrix_may_know_the_customers_by_another_column(file):
    customers = file(CUSTOMERS.assign(id=list("5678"))[::-1].to_csv(index=False), "c.csv")
    with pytest.warns(PtspWarning, match="the customers' column 'name'"):
        data = read_instance(customers, matrix=file(pd.DataFrame(MINUTES, NAMES, NAMES).to_csv()))
    assert (data.labels, data.matrix.tolist()) == (list("8765"), MINUTES[::-1, ::-1].tolist())


def test_timedeltas_are_seconds(tmp_path):
    times = {name: (MINUTES[:, j] * 60_000).astype("m8[ms]") for j, name in enumerate(NAMES)}
    pl.DataFrame(times).write_parquet(path := tmp_path / "times.parquet")
    for source in (path, pl.DataFrame(times), pd.DataFrame(times, NAMES)):
        with pytest.warns(PtspWarning, match="as seconds"):
            assert np.array_equal(read_instance(source).matrix, MINUTES * 60)


@pytest.mark.parametrize(("way", "factor"), [("to", [1, 1, 0, 1]), ("from", [[1], [1], [0], [1]])])
def test_zeros_in_one_direction(way, factor):
    with pytest.warns(PtspWarning, match=f"every distance {way} '3' is 0"):
        read_instance(MINUTES * factor)


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("status", ["Cancelled, since nobody was there when the driver called", "void?", "sent"]),
        ("cancellation", [True, True, False]),
        ("quantity", [0, -2, 1]),
    ],
)
def test_the_suggested_filter_settles_it(file, column, cells):
    path = file(pd.DataFrame({"customer": NAMES[1:], column: cells}).to_csv())
    with pytest.warns(PtspWarning, match="count as visits: 2") as notes:
        read_labels(path, known=NAMES)
    [condition] = shlex.split(re.search("--where (.*)", str(notes[0].message))[1])
    with pytest.warns(PtspWarning, match="left out 2 of 3"):
        assert read_labels(path, ReadOptions(where=condition), NAMES) == ["Brown"]


def test_a_mistyped_first_day_is_named(file):
    path = file("customer,2025-03-32,2025-03-14,2025-03-15\nSmith,x,,\nJones,,x,x")
    with pytest.warns(PtspWarning, match="left out the columns '2025-03-32'"):
        assert read_orders(path, known=NAMES)["label"].to_list() == ["Jones", "Jones"]


@noted
def test_row_numbers_before_the_dates_are_no_customers(file):
    path = file(",2025-03-13,2025-03-14,SPID\n0,1,0,3\n1,0,1,2")
    assert read_orders(path, known=list("123"))["label"].to_list() == ["3", "2"]


def test_a_date_of_joining_leaves_a_history_wide(file):
    path = file("customer,date,2025-03-13,2025-03-14\nSmith,2020-01-01,1,0\nJones,2021-01-01,0,1")
    assert [day.day for day in read_orders(path, known=NAMES)["date"]] == [13, 14]


def test_quantities_never_stand_in_for_the_customers_of_a_history(file):
    with pytest.raises(InputError, match="--label-column"):
        read_orders(file("who,date,qty\n30,2025-03-13,3\n20,2025-03-14,1"), known=list("123"))


def test_a_thousand_is_not_one(file):
    assert read_labels(file("1.000"), known=["1", "1000"]) == ["1.000"]


def test_a_cover_sheet_is_no_list(workbook):
    with pytest.warns(PtspWarning, match="sheet 'Monday'"):
        found = read_labels(workbook(Cover=[["Read me"]], Monday=[["Smith"]]), known=NAMES)
    assert found == ["Smith"]


def test_a_named_series_of_probabilities(file):
    text = pd.Series([0.5, 1], ["B", "A"], name="share").to_csv()
    assert read_probabilities(file(text), ["A", "B"]).tolist() == [1, 0.5]


def test_places_under_their_count(file):
    assert read_instance(file("4\n1 2\n3 4\n5 6\n7 9\n")).coordinates[:, 1].tolist() == [2, 4, 6, 9]
    with pytest.warns(PtspWarning, match="label '1', x '7'"):
        assert len(read_instance(file("4\n1 7 2\n2 3 4\n3 5 6\n4 7 9\n")).labels) == 4
    with pytest.raises(InputError, match="cut off"):
        read_instance(file("5\n1 2\n3 4\n5 6\n7 9\n"))


def test_an_id_beside_a_features_own_is_named(file):
    point = {"type": "Point", "coordinates": [17, 48]}
    with pytest.warns(PtspWarning, match="from 'feature.id'.*'SPID'"):
        read_instance(
            file(
                json.dumps(
                    {"features": [{"id": "4", "properties": {"SPID": 6}, "geometry": point}]}
                )
            )
        )


def test_a_short_header_over_numbered_customers_is_no_silent_guess(file):
    with pytest.warns(PtspWarning, match="one name short"):
        read_instance(file('"id","x","y"\n"101",1,2,7\n"105",3,4,9'))
