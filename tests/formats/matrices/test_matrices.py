import string

import numpy as np
import polars as pl
import pytest

from ptsp_sql._formats import ReadOptions, read_instance, read_probabilities, read_profits
from ptsp_sql._model.errors import InputError, PtspError, PtspWarning

VALUES = [[0, 1.5, 2], [3, 0, 4], [5, 60, 0]]
SQUARE = ",A,B,C\nA,0,1.5,2\nB,3,0,4\nC,5,60,0\n"
LONG = "from,to,distance\nA,B,1.5\nA,C,2\nB,A,3\nB,C,4\nC,A,5\nC,B,60\n"
BARE = "0,1.5,2\n3,0,4\n5,60,0\n"
ABC = ["A", "B", "C"]
# test_notes.py checks these two.
pytestmark = pytest.mark.filterwarnings(
    "error::ptsp_sql._model.errors.PtspWarning",
    "ignore:.*(If its rows are places|matched by position):ptsp_sql._model.errors.PtspWarning",
)


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        (SQUARE, "ABC"),
        ("Driving times\n\nfrom/to" + SQUARE, "ABC"),
        (SQUARE[1:], "ABC"),
        (SQUARE.replace(",A,B,C", ",a,b,c"), "ABC"),
        (SQUARE.replace(",0", ",-"), "ABC"),
        (SQUARE.replace(",0", ","), "ABC"),
        (SQUARE.replace(",", ";").replace(".", ","), "ABC"),
        (",C,A,B\nA,2,0,1.5\nB,4,3,0\nC,0,5,60\n", "ABC"),
        (SQUARE.translate(str.maketrans("ABC", "789")), "789"),
        (SQUARE.translate(str.maketrans("ABC", "xyp")), "xyp"),
        (SQUARE.replace("C\n", "C\n,min,min,min\n"), "ABC"),
        (SQUARE.replace("C\n", "C\nunit of time,(minutes),(minutes),(minutes)\n"), "ABC"),
        (",A,B,C,Remarks\nA,0,1.5,2,\nB,3,0,4,closed on Mondays\nC,5,60,0,2\n", "ABC"),
        (",A,B,C,Remarks\n,km,km,km,\nA,0,1.5,2,\nB,3,0,4,\nC,5,60,0,\n", "ABC"),
        (",A,B,C\nA,0,1.5,2\nB,3,0,4,ferry\nC,5,60,0\n", "ABC"),
        ("id,name,A,B,C\nA,Mill,0,1.5,2\nB,Inn,3,0,4\nC,Farm,5,60,0\n", "ABC"),
        (SQUARE.translate(str.maketrans("ABC", "msh")), "msh"),
        ("A,B,C\nkm,km,km\n" + BARE, "ABC"),
        ("A,B,C\n" + BARE, "ABC"),
        (SQUARE.partition("\n")[2], "ABC"),
        (BARE, "123"),
        ("Times\n" + BARE, "123"),
        (BARE.replace(",", "  "), "123"),
        ("[[0, 1.5, 2], [3, 0, 4], [5, 60, 0]]", "123"),
        (LONG, "ABC"),
        (LONG + "A,A,n/a\nA,B,1.5\n", "ABC"),
        (LONG.replace("from,to,distance", "Origin,Destination,Minutes"), "ABC"),
        (LONG.translate(str.maketrans("ABC", "XYZ")), "XYZ"),
        (LONG.translate(str.maketrans("ABC", "123")), "123"),
    ],
)
def test_layouts(file, content, labels):
    path = file(content)
    for data in (read_instance(path), read_instance(None, matrix=path)):
        assert (data.labels, data.metric, data.matrix.tolist()) == (
            list(labels),
            "explicit",
            VALUES,
        )


def test_frames():
    values = np.array(VALUES)
    assert read_instance(pl.DataFrame(values, orient="row")).labels == ["1", "2", "3"]
    data = read_instance(pl.DataFrame(values, schema=ABC, orient="row"))
    assert (data.labels, data.matrix.tolist()) == (ABC, VALUES)


def test_an_alphabet_of_labels_is_no_customer_table():
    frame = pl.DataFrame(1 - np.eye(26), schema=list(string.ascii_uppercase))
    assert read_instance(frame).matrix.shape == (26, 26)


def test_a_symmetric_first_row_is_no_header(file):
    assert read_instance(file("0,1,2\n1,0,1\n2,1,0")).matrix.shape == (3, 3)
    path = file(",5,9\n5,,4\n9,4,")
    with pytest.raises(InputError, match="labels or distances"):
        read_instance(path)
    assert read_profits(path, ABC).tolist() == [[0, 5, 9], [5, 0, 4], [9, 4, 0]]
    assert read_profits(path, ["5", "9"]).tolist() == [[0, 4], [4, 0]]


@pytest.mark.parametrize("content", [SQUARE, LONG])
@pytest.mark.parametrize("customers", ["id\nC\nA\nB", "id,lat,lon\nC,1,2\nA,3,4\nB,5,6"])
def test_a_matrix_is_matched_to_customers_by_label(file, content, customers):
    data = read_instance(file(customers, "customers.csv"), matrix=file(content))
    assert (data.name, data.labels, data.metric) == ("customers", ["C", "A", "B"], "explicit")
    assert data.matrix.tolist() == [[0, 5, 60], [2, 0, 1.5], [4, 3, 0]]
    assert data.geographic == ("lat" in customers)


def test_mismatches(file):
    matrix = file(SQUARE)
    with pytest.warns(PtspWarning, match="left out 'B'"):
        data = read_instance(pl.DataFrame({"id": ["C", "A"]}), matrix=matrix)
    assert data.matrix.tolist() == [[0, 5], [2, 0]]
    with pytest.raises(InputError, match="lacks 'D'"):
        read_instance(pl.DataFrame({"id": ["A", "D"]}), matrix=matrix)
    with pytest.raises(InputError, match="no node 'C'"):
        read_profits(matrix, ["A", "B"])
    with pytest.raises(InputError, match="has 3 nodes, but the instance has 2"):
        read_profits(np.array(VALUES), ["A", "B"])
    with pytest.raises(PtspError, match="can't apply"):
        read_instance(None, matrix=matrix, metric="euclidean")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LONG.replace("B,C,4\n", ""), "no distance from 'B' to 'C'"),
        (LONG + "A,C,9\n", "line 8.*from 'A' to 'C': line 3 gives this pair another"),
        (LONG.replace("60", "-1"), "line 7.*from 'C' to 'B': a distance must be from 0"),
        (SQUARE.replace("60", ""), "line 4, column 3: from 'C' to 'B': a number is missing"),
        (
            "id,name,A,B,C\n,,km,km,km\nA,Mill,0,1,2\nB,Inn,3,0,4\nC,Farm,5,?,0\n",
            "line 5, column 4: from 'C' to 'B'",
        ),
        (LONG + "A,D,1\n", "no distance from 'B' to 'D'"),
        (SQUARE.replace("60", "inf"), "from 'C' to 'B': 'inf'"),
        (SQUARE.replace("C,5,60,0\n", ""), "no row for 'C'"),
        (SQUARE.replace("C,5", "D,5"), "line 4, column 1: the matrix has no column for 'D'"),
        (SQUARE + "A,1,1,1\n", "'A' is repeated"),
        ("0,7,2,1\n3,0,4,1\n5,6,0,1\n", "3 rows and 4 columns"),
        ("from,to,km,min\nA,B,1,2\nB,A,3,4", "--value-column"),
    ],
)
def test_refusals(file, content, message):
    with pytest.raises(InputError, match=message):
        read_instance(file(content))


def test_named_columns_of_a_long_matrix(file):
    options = ReadOptions(from_column="a", to_column="b", value_column="min")
    data = read_instance(file("b,a,km,min\nB,A,1,2\nA,B,3,4"), options=options)
    assert data.matrix.tolist() == [[0, 2], [4, 0]]


def test_customers_and_matrix_in_one_workbook(workbook):
    times = [[None, "A", "B"], ["A", 0, 1], ["B", 2, 0]]
    path = workbook(times=times, people=[["id"], ["B"], ["A"]])
    options = ReadOptions(sheet="people", matrix_sheet="times")
    assert read_instance(path, matrix=path, options=options).matrix.tolist() == [[0, 2], [1, 0]]


@pytest.mark.parametrize("title", ["", "\n", "Input-output table 1975\n"])
def test_lolib(file, title):
    path = file(title + "3\n9 -1 2 3\n9 4\n5 6 9", "N-small_3")
    data = read_instance(None, profits=path)
    assert (data.name, data.labels, data.metric) == ("N-small_3", ["1", "2", "3"], "none")
    assert data.profits.tolist() == [[0, -1, 2], [3, 0, 4], [5, 6, 0]]
    routed = read_instance(file(SQUARE), profits=path)
    assert (routed.matrix.tolist(), routed.profits.tolist()) == (VALUES, data.profits.tolist())
    with pytest.raises(InputError, match="needs 9 numbers, but has 4"):
        read_instance(None, profits=file(title + "3\n1 2 3 4"))


def test_lolib_that_may_be_distances_gets_a_note(file):
    values = 1 - np.eye(30, dtype=int)
    with pytest.warns(PtspWarning, match="LOLIB.*--metric explicit"):
        read_instance(file("30\n" + "\n".join(" ".join(map(str, row)) for row in values)))


def test_benchmark_lolib_files(shared):
    paths = sorted(shared.glob("data/xlolib/*"))
    assert len(paths) == 8
    for path in paths:
        n, *numbers = map(int, path.read_text().split())
        profits = read_instance(path).profits
        assert np.array_equal(profits, np.reshape(numbers, (n, n)) * (1 - np.eye(n)))


@pytest.mark.parametrize(
    "content",
    [
        "label,p\nC,1\nA,10%\nB,0.2",
        "B,0.2\nA,0.1\nC,1",
        "0.1\n0.2\n1",
        "id,p,depot\nC,,yes\nA,0.1,\nB,0.2,",
        "Firma;Prob\nC;1\nA;0,1\nB;0,2",
    ],
)
def test_probabilities(file, content):
    assert read_probabilities(file(content), ABC).tolist() == [0.1, 0.2, 1]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pl.DataFrame({"id": ["A", "B"], "p": [1, 1]}), "missing 1 .*'C'"),
        (pl.DataFrame({"id": ["A", "B", "D"], "p": [1, 1, 1]}), "row 3.*'D' is not a node"),
        (np.array([0.1, 0.2]), "2 probabilities for 3 nodes"),
        (np.array([0.1, np.nan, 1]), r"index \[1\]"),
    ],
)
def test_bad_probabilities(source, message):
    with pytest.raises(InputError, match=message):
        read_probabilities(source, ABC)
