import numpy as np
import polars as pl
import pytest

from day_lists import read_labels
from ptsp_sql._formats import ReadOptions, read_tour
from ptsp_sql._model.errors import InputError, PtspWarning

NUMBERS = ["1", "2", "3", "4"]
NAMES = ["Shop", "New York", "Smith, J.", "007"]


@pytest.mark.parametrize(
    "content",
    [
        "TYPE : TOUR\nDIMENSION : 4\nTOUR_SECTION\n2\n4\n1\n3\n-1\nEOF\n",
        "TOUR_SECTION\n2 4 1\n3 -1 -1",
        "TOUR_SECTION: 2 4 1 3",
        "2\n4\n1\n3\n2\n",
        "2 4 1 3",
        "2 4\n1 3 -1",
        "2 4\n1 3",
        "2, 4, 1, 3, 2",
        "[2, 4, 1, 3]",
        '{"objective": 1.5, "tour": ["2", "4", "1", "3"]}',
        "stop\n2\n4\n1\n3",
        "stop,label,km\n0,2,0\n1,4,3\n2,1,1\n3,3,2\n4,2,4",
        "customer,sequence\n1,30\n2,10\n3,40\n4,20",
        "from,to,km\n2,4,1\n4,1,1\n1,3,1\n3,2,1",
        "1,2\n2,4\n3,1\n4,3",
        "position label\n1 2\n2 4\n3 1\n4 3",
    ],
)
def test_numbered_tours(file, content):
    assert read_tour(file(content), NUMBERS).tolist() == [1, 3, 0, 2]


@pytest.mark.parametrize(
    "content",
    [
        "Shop\n007\nSmith, J.\nNew York",
        'Shop,007,"Smith, J.",New York,Shop',
        'label\nShop\n007\n"Smith, J."\nNew York',
        "label\nShop\n007\nSmith, J.\nNew York",
        "TOUR_SECTION\n1 4 3 2 -1",
    ],
)
def test_named_tours(file, content):
    assert read_tour(file(content), NAMES).tolist() == [0, 3, 2, 1]


@pytest.mark.parametrize(
    "tour",
    [
        [2, 4, 1, 3],
        np.array([2.0, 4, 1, 3]),
        pl.Series(["2", "4", "1", "3"]),
        pl.DataFrame({"a": [2, 4, 1, 3]}),
    ],
)
def test_tours_in_memory(tour):
    assert read_tour(tour, NUMBERS).tolist() == [1, 3, 0, 2]


def test_a_label_column_meant_for_the_customer_list_does_no_harm(file):
    path = file("position,label\n1,2\n2,4\n3,1\n4,3")
    with pytest.warns(PtspWarning, match="no column 'Firma'"):
        assert read_tour(path, NUMBERS, ReadOptions(label_column="Firma")).tolist() == [1, 3, 0, 2]


@pytest.mark.parametrize("content", ["Firma\n2\n4\n1\n3", "n,Firma\n1,2\n2,4\n3,1\n4,3"])
def test_an_unusual_header_is_named(file, content):
    with pytest.warns(PtspWarning, match="'Firma'"):
        assert read_tour(file(content), NUMBERS).tolist() == [1, 3, 0, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\n2\n4", "missing 1 of the instance's 4 nodes: '3'"),
        ("1\n2\n9\n4", "line 3: '9' is not a node"),
        ("x\n2\n3\n4", "line 1: 'x' is not a node"),
        ("1\n2\n2\n4", "line 3: the label '2' is repeated"),
        ("0 1 2 4", "'0' is not a node"),
        ("TOUR_SECTION\n1 2\n3 5\n-1", "line 3: '5' is not a node"),
        ("TOUR_SECTION\n1 2 3 4 -1\n4 3 2 1 -1", "line 3: a second tour"),
        ("DIMENSION : 5\nTOUR_SECTION\n1 2 3 4", "DIMENSION is 5"),
        ("TYPE : TSP\nNODE_COORD_SECTION\n1 2 3", "not a tour"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*for a customer")
def test_refusals(file, content, message):
    with pytest.raises(InputError, match=message):
        read_tour(file(content), NUMBERS)


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("New York\nOld Town\nNew York", ["New York", "Old Town"]),
        ("007 12\n9", ["007", "12", "9"]),
        ("007,NA,Shop", ["007", "NA", "Shop"]),
        ("Today\n\nid;Customer;boxes\n1;007;2\n2;NA;1", ["007", "NA"]),
        ("Customer name\nNew York", ["New York"]),
        ("customer\n", []),
        ("customer,boxes\n", []),
    ],
)
def test_lists_of_customers(file, content, labels):
    assert read_labels(file(content)) == labels


def test_known_labels_settle_a_list(file):
    assert read_labels(file("Shop\nSmith, J."), known=NAMES) == ["Shop", "Smith, J."]
    assert read_labels(file("Shop\nUnheard of"), known=NAMES) == ["Shop", "Unheard of"]
    with pytest.warns(PtspWarning, match=r"line 1 \('Firma'\) for a header"):
        assert read_labels(file("Firma,kg\n007,1\nShop,2"), known=NAMES) == ["007", "Shop"]
    with pytest.raises(InputError, match="--label-column"):
        read_labels(file("Firma,kg\n007,1\nMill,2"))


@pytest.mark.parametrize("content", ["", "\n\n", ",,\n", "[]", "customer\n", "Customers"])
def test_a_list_of_nobody(file, content):
    assert read_labels(file(content), known=NAMES) == []


@pytest.mark.parametrize("broken", ["NaN", "inf", "", "2"])
def test_broken_positions_never_reorder_a_tour_silently(file, broken):
    def tour(*ranks):
        rows = map("{},{}".format, ranks, NUMBERS)
        return read_tour(file("\n".join(["stop,customer", *rows])), NUMBERS).tolist()

    assert tour(broken, 2, 3, 4) == [0, 1, 2, 3]
    with pytest.warns(PtspWarning, match="'stop' has gaps or repeats"):
        assert tour(broken, 4, 2, 3) == [0, 1, 2, 3]


def test_a_tour_may_leave_out_only_the_depot(file):
    assert read_tour(["4", "1", "2"], NUMBERS, depot=2).tolist() == [2, 3, 0, 1]
    assert read_tour(["4", "3", "1", "2"], NUMBERS, depot=2).tolist() == [3, 2, 0, 1]
    with pytest.raises(InputError, match=r"missing 1 of .*: '2'"):
        read_tour(["4", "1"], NUMBERS, depot=2)
    with pytest.raises(InputError, match="line 2: '9'"):
        read_tour(file("4\n9\n2"), NUMBERS, depot=2)


def test_a_named_column_that_is_absent_is_an_error(file):
    with pytest.raises(InputError, match="--label-column"):
        read_labels(file("id,kg\n1,5\n2,6"), ReadOptions(label_column="Firma"))
