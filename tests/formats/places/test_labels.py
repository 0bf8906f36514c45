import json

import pytest

from day_lists import read_labels
from ptsp_sql._formats import ReadOptions, read_instance, read_probabilities, read_tour
from ptsp_sql._model.errors import InputError, PtspWarning


def geojson(*features):
    points = ({"geometry": {"type": "Point", "coordinates": [17 + k, 48]}} for k in range(9))
    return json.dumps({"features": [a | b for a, b in zip(points, features, strict=False)]})


@pytest.mark.parametrize("index", ["", "Unnamed: 0", "index", "...1", "X", "level_0"])
@pytest.mark.parametrize("header", ["SPID", "Firma"])
def test_row_numbers_are_no_labels(file, index, header):
    path = file(f"{index},{header},lat,lon\n0,5,48,17\n1,9,48,18\n2,1,49,17")
    with pytest.warns(PtspWarning, match=f"labels from '{header}'"):
        assert read_instance(path).labels == ["5", "9", "1"]


@pytest.mark.parametrize(
    "content", [",0\n0,3\n1,4", '"","x"\n"1",3\n"2",4', "index,SPID\n1,3\n2,4"]
)
def test_row_numbers_are_no_customers(file, content):
    with pytest.warns(PtspWarning, match="--label-column"):
        assert read_labels(file(content), known=["1", "2", "3", "4"]) == ["3", "4"]


def test_a_series_of_probabilities(file):
    assert read_probabilities(file(",0\nB,0.5\nA,1"), ["A", "B"]).tolist() == [1, 0.5]


def test_row_names_are_labels(file):
    assert read_instance(file(",x,y,region\nA,1,2,n\nB,3,4,s")).labels == ["A", "B"]
    with pytest.warns(PtspWarning, match="unnamed column 1"):
        assert read_instance(file(",x,y\n0,1,2\n1,3,4")).labels == ["0", "1"]


def test_row_numbers_are_no_coordinates(file):
    with pytest.warns(PtspWarning, match="the x from 'x', not 'X'"):
        data = read_instance(file("X,id,x,y\n1,A,70,2\n2,B,30,4"))
    assert data.coordinates.tolist() == [[70, 2], [30, 4]]


def test_a_column_whose_values_differ_is_preferred(file):
    path = file("ref,location,name,x,y\n7,Town,Mill,1,2\n8,Town,Yard,3,4")
    with pytest.warns(PtspWarning, match="from 'name', since 'location' has repeats"):
        assert read_instance(path).labels == ["Mill", "Yard"]
    assert read_instance(path, options=ReadOptions(label_column="ref")).labels == ["7", "8"]


def test_a_column_that_matches_the_instance_is_preferred(file):
    with pytest.warns(PtspWarning, match="from 'name', which match"):
        assert read_labels(file("customer id,name\n7,B"), known=["A", "B"]) == ["B"]


def test_quantities_and_order_numbers_never_stand_in_for_unknown_customers(file):
    path = file("order id,customer,crates\n1,98,2\n2,99,3")
    assert read_labels(path, known=["1", "2", "3"]) == ["98", "99"]


def test_a_feature_has_its_own_id(file):
    assert read_instance(file(geojson({"id": 3}, {"id": 1}))).labels == ["3", "1"]
    path = file(geojson(*({"id": k, "properties": {"name": n}} for k, n in [(3, "A"), (1, "B")])))
    with pytest.warns(PtspWarning, match="from 'name'.*'feature.id'"):
        data = read_instance(path)
    assert (data.labels, data.extra) == (["A", "B"], None)
    for name in ("id", "feature.id"):
        assert read_instance(path, options=ReadOptions(label_column=name)).labels == ["3", "1"]


def test_a_list_needs_no_geometry(file):
    path = file(geojson({"id": "A"}, {"id": "B", "geometry": None}))
    assert read_labels(path, known=["A", "B", "C"]) == ["A", "B"]


def test_a_customer_is_no_unit(file):
    assert read_labels(file("customer,note\nMiles,\nJones,ring"), known=["Jones"])[0] == "Miles"
    with pytest.raises(InputError, match="no single point for 'Miles'"):
        read_instance(file("id,x,y\nMiles,,\nA,1,2"))
    with pytest.warns(PtspWarning, match="line 2, which seems to hold units: 'text'"):
        assert read_instance(file("id,x,y\ntext,km,km\nA,1,2")).labels == ["A"]


def test_a_row_above_the_header_is_named(file):
    with pytest.warns(PtspWarning, match="line 1, which stands above the header: 'A'"):
        assert read_instance(file("A,1,2\nid,x,y\nB,3,4")).labels == ["B"]


@pytest.mark.parametrize("rest", ["back door\nJones,front", "note\nJones,ring", "none\nJones,3"])
def test_a_mistyped_first_customer_is_no_header(file, rest):
    path, known = file(f"Smyth,{rest}"), ["Smith", "Jones"]
    with pytest.warns(PtspWarning, match="'Smyth'.* for a customer.*--label-column"):
        assert read_labels(path, known=known) == ["Smyth", "Jones"]
    assert read_labels(path, ReadOptions(label_column="Smyth"), known) == ["Jones"]


def test_a_data_row_is_not_quoted_as_the_header(file):
    with pytest.raises(InputError, match="line 1: found the columns 'who', 'east', 'north',"):
        read_instance(file(",who,east,north\n0,A,1,2\n1,B,3,4"))
    with pytest.raises(InputError, match="line 1: this row holds data"):
        read_probabilities(file("A,0.5,red\nB,0.2,blue"), ["A", "B"])


@pytest.mark.parametrize(("typed", "label"), [("101", "101.0"), ("101.0", "101"), ("7", "007")])
def test_numbers_that_a_spreadsheet_rewrote(file, typed, label):
    known, note = ["A", label], f"took '{typed}' for the label '{label}'"
    with pytest.warns(PtspWarning, match=note):
        assert read_labels(file(typed), known=known) == [label]
    with pytest.warns(PtspWarning, match=note):
        assert read_tour([typed, "A"], known).tolist() == [1, 0]
    with pytest.warns(PtspWarning, match=note):
        assert read_probabilities(file(f"id,p\n{typed},0.5\nA,1"), known).tolist() == [1, 0.5]
    assert read_labels([typed], ReadOptions(aliases={typed: typed}), known) == [typed]


def test_numbers_that_both_exist_stay_apart():
    assert read_labels(["7", "007", "7.0"], known=["007", "7"]) == ["7", "007", "7.0"]
    assert read_labels(["7", "007"], known=["007"]) == ["7", "007"]


@pytest.mark.parametrize(
    "aliases",
    ["alias,label\nMil,Mill", "label,alias\nMill,Mil", "Mil,Mill", "gut;falsch\nMill;Mil"],
)
def test_aliases(file, aliases):
    options, known = ReadOptions(aliases=file(aliases, "aliases.csv")), ["Yard", "Mill"]
    assert read_labels(file("Mil,3\nYard,4"), options, known) == ["Mill", "Yard"]
    assert read_tour(file("Mil\nYard"), known, options).tolist() == [1, 0]
    assert read_probabilities(file("Mil,0.5\nYard,1"), known, options).tolist() == [1, 0.5]


def test_an_alias_has_one_meaning(file):
    options = ReadOptions(aliases=file("alias,label\nM,Mill\nM,Yard", "aliases.csv"))
    with pytest.raises(InputError, match=r"line 3.*'M' already stands for 'Mill'"):
        read_labels(["M"], options, ["Yard", "Mill"])
