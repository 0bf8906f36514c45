"""Guesses are said aloud, what can't be right is pointed out, and the options named work."""

import itertools

import numpy as np
import polars as pl
import pytest

from ptsp_sql._formats import ReadOptions, read_instance, write_instance, write_tour
from ptsp_sql._model.errors import InputError, PtspError, PtspWarning

ROADS = np.array([[0, 7, 4, 11], [7, 0, 8, 6], [4, 8, 0, 9], [11, 6, 9, 0]], dtype=float)
FILL = ReadOptions(fill="detour")


def lines(values, mark=" "):
    return "\n".join(mark.join(f"{v:.12g}" for v in row) for row in values)


@pytest.fixture(params=["array", "csv", "long", "tsplib"])
def source(request, file):
    def make(values):
        n = len(values)
        pairs = [(i + 1, j + 1, values[i, j]) for i in range(n) for j in range(n)]
        head = f"TYPE: ATSP\nDIMENSION: {n}\nEDGE_WEIGHT_SECTION\n"
        texts = {
            "csv": lines(values),
            "long": "i j d\n" + lines(pairs),
            "tsplib": head + lines(values),
        }
        return file(texts[request.param]) if request.param in texts else values

    return make


def closed(entry, *pairs):
    values = ROADS.copy()
    for pair in pairs:
        values[pair] = entry
    np.fill_diagonal(values, 0)
    return values


@pytest.mark.parametrize(
    ("values", "note"),
    [
        (ROADS * 0, "all distances are 0"),
        (closed(0, np.s_[2], np.s_[:, 2]), "to and from '3' is 0"),
        (closed(2**31 - 1, np.s_[2], np.s_[:, 2]), "no road leads to or from '3'"),
        (closed(9999, np.s_[:, 1]), "no road leads to '2'"),
        (closed(1e6, np.s_[1]), "no road leads away from '2'"),
        (closed(1e9, np.s_[:2, 2:], np.s_[2:, :2]), "no round trip joins '[13]', '[24]'"),
        (closed(123456.7, (0, 3)), "from '1' to '4'.*--fill detour"),
    ],
)
def test_what_cant_be_right(source, values, note):
    with pytest.warns(PtspWarning, match=note):
        assert np.array_equal(read_instance(source(values)).matrix, values)


@pytest.mark.parametrize(("half", "name"), [(np.tril, "lower"), (np.triu, "upper")])
def test_a_triangle_of_zeros(source, half, name):
    with pytest.warns(PtspWarning, match=f"--triangle {name}"):
        read_instance(given := source(half(ROADS)))
    assert np.array_equal(read_instance(given, options=ReadOptions(triangle=name)).matrix, ROADS)
    with pytest.raises(InputError, match="triangle is empty"):
        read_instance(given, options=ReadOptions(triangle={"lower": "upper"}.get(name, "lower")))


def test_a_triangle_of_zeros_under_customers_in_another_order(file):
    path = file("A B C D\n" + lines(np.tril(ROADS)))
    with pytest.warns(PtspWarning, match="--triangle lower"):
        read_instance(pl.DataFrame({"id": list("CADB")}), matrix=path)


def test_a_hole_in_a_triangle_is_named(file):
    path = file(",A,B,C\nA,0,,\nB,7,0,\nC,,8,0")
    with pytest.warns(PtspWarning), pytest.raises(InputError, match=r"'A' to 'C'.*--fill detour"):
        read_instance(path)


def test_columns_under_other_names(file):
    path = file(",a1,b1,c1\nA,0,1,2\nB,3,0,4\nC,5,6,0")
    with pytest.raises(InputError, match="--matrix-labels both"):
        read_instance(path)
    data = read_instance(path, options=ReadOptions(matrix_labels="both"))
    assert (data.labels, data.matrix[2].tolist()) == (list("ABC"), [5, 6, 0])


def test_labels_that_a_spreadsheet_respelt(file):
    customers = pl.DataFrame({"id": ["102", "101"]})
    for content in (",101.0,102.0\n101.0,0,1\n102.0,2,0", "i,j,d\n101,102.0,1\n102,101.0,2"):
        with pytest.warns(PtspWarning, match="for the label"):
            assert read_instance(customers, matrix=file(content)).matrix.tolist() == [
                [0, 2],
                [1, 0],
            ]
    options = ReadOptions(aliases={"Mil": "101"})
    data = read_instance(customers, matrix=file("Mil,102\n0,1\n2,0"), options=options)
    assert data.matrix.tolist() == [[0, 2], [1, 0]]


@pytest.mark.parametrize(
    ("entry", "no_road"),
    [(np.nan, None), (np.inf, None), (1e9, None), (50, "50"), (-1, "-1"), (0, "0")],
)
def test_detours(source, entry, no_road):
    options = ReadOptions(fill="detour", no_road=no_road)
    with pytest.warns(PtspWarning, match=r"detour to the pairs.*: 1$"):
        data = read_instance(source(closed(entry, (0, 3))), options=options)
    assert np.array_equal(data.matrix, closed(13, (0, 3)))
    with pytest.raises(InputError, match=r"no detour. No road leads to '4'"):
        read_instance(source(closed(entry, np.s_[:, 3])), options=options)


@pytest.mark.parametrize("share", [0.01, 0.1, 0.6])
@pytest.mark.parametrize("seed", range(3))
def test_detours_are_the_shortest_paths(seed, share):
    random, n = np.random.default_rng(seed), 25
    values = random.integers(0, 40, (n, n)).astype(float)
    gaps = random.random((n, n)) < share
    gaps[:, 1] = np.arange(n) > 2
    np.fill_diagonal(gaps, False)
    np.fill_diagonal(values, 0)
    best = np.where(gaps, np.inf, values)
    for k, i, j in itertools.product(range(n), repeat=3):
        best[i, j] = min(best[i, j], best[i, k] + best[k, j])
    with pytest.warns(PtspWarning, match="detour"):
        data = read_instance(np.where(gaps, np.nan, values), options=FILL)
    assert np.array_equal(data.matrix, np.where(gaps, best, values))


def test_nodes_that_the_customers_lack_carry_detours_and_may_be_cut_off(file):
    path = file("from,to,km\nA,X,1\nX,B,2\nB,A,9\nZ,A,4")
    with pytest.warns(PtspWarning, match=r"left out 'X', 'Z'|shortest detour"):
        data = read_instance(pl.DataFrame({"id": ["A", "B"]}), matrix=path, options=FILL)
    assert data.matrix.tolist() == [[0, 3], [9, 0]]
    with pytest.raises(InputError, match="No road leads to 'Z'"):
        read_instance(path)
    with pytest.raises(PtspError, match="--no-road takes a number"):
        read_instance(ROADS, options=ReadOptions(no_road="far"))


def test_benchmarks_raise_no_alarm(shared):
    paths = [
        p for p in (shared / "data/tsplib").glob("*tsp") if b"EXPLICIT" in p.read_bytes()[:500]
    ]
    assert len(paths) > 30
    for path in paths:
        assert read_instance(path).matrix is not None


@pytest.mark.parametrize(
    ("content", "note", "n"),
    [
        (",A,B,Total\nA,0,1,1\nB,2,0,2\nTotal,2,1,3", "row and column 'Total' as totals", 2),
        (",A,B,Sum\nA,0,1,1\nB,2,0,2", "column 'Sum' as totals", 2),
        (",A,B\nA,0,1\nB,2,0\nTotal,2,1", "row 'Total' as totals", 2),
        (",A,B,C\nA,0,1,\nB,2,0,", "left out the column 'C'", 2),
        (",d,d,d\nto,A,B,C\nfrom,,,\nA,0,1,2\nB,3,0,4\nC,5,6,0", "left out line 3", 3),
        ("1 0 0 0.5\n2 30 0 0.2\n3 30 40 1\n4 0 40 0.3", "probability '0.5'", 4),
        (",A,B\nA,0,1\nB,0.5,3", "'3' from 'B' to itself", 2),
        ("from,to,distance,time\nA,B,1,2\nB,A,3,4", "not 'time'. --value-column", 2),
        ("0,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0", "--matrix-labels both", 4),
        ("| | A | B |\n|-|-|-|\n| A | 0 | 1 |\nB | 2 | 0 |\nC 1 2", "left out line 5", 2),
        ("DIMENSION: 2\nEDGE_WEIGHT_SECTION\n0 1 1 0\nEOF\n3 4", "follows EOF", 2),
    ],
)
def test_notes(file, content, note, n):
    with pytest.warns(PtspWarning, match=note):
        assert len(read_instance(file(content)).labels) == n


def test_three_by_three(file):
    values = ROADS[:3, :3]
    for source in (values, file(lines(values))):
        with pytest.warns(PtspWarning, match=r"3 nodes.*--metric euclidean"):
            assert np.array_equal(read_instance(source).matrix, values)
        assert np.array_equal(read_instance(source, metric="explicit").matrix, values)
    assert np.array_equal(read_instance(values, metric="euclidean").coordinates, values)
    with pytest.warns(PtspWarning, match="no header"):
        assert read_instance(source, metric="euclidean").coordinates is not None


def test_matching_by_position(file):
    customers = pl.DataFrame({"id": list("DABC")})
    for matrix in (ROADS, file("V1 V2 V3 V4\n" + lines(ROADS))):
        with pytest.warns(PtspWarning, match=r"matched by position.*'D', 'A', 'B'"):
            assert np.array_equal(read_instance(customers, matrix=matrix).matrix, ROADS)


def test_geom_is_latitude_and_longitude(file):
    path = file("DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEOM\nNODE_COORD_SECTION\n1 48.5 17.25\n2 -3 120")
    with pytest.warns(PtspWarning, match="GEOM as haversine"):
        assert read_instance(path).metric == "haversine"
    data = read_instance(path, metric="haversine")
    assert data.coordinates.tolist() == [[17.25, 48.5], [120, -3]]


def test_an_unknown_suffix(tmp_path):
    data = read_instance(ROADS)
    with pytest.warns(PtspWarning, match=r"'.kml'.*TSPLIB text.*geojson"):
        write_tour(tmp_path / "a.kml", data, range(4))
    with pytest.warns(PtspWarning, match=r"'.geojson'.*TSPLIB text"):
        write_instance(tmp_path / "a.geojson", data)
    write_instance(tmp_path / "a.TSP.gz", data)


def test_a_sheet_with_a_header_goes_before_a_guess(workbook):
    bare = [["A", 1, 2], ["B", 3, 5], ["C", 7, 1], ["D", 2, 2]]
    with pytest.warns(PtspWarning, match="another of 'first', 'second'"):
        data = read_instance(workbook(first=bare, second=[["id", "x", "y"], ["E", 1, 2]]))
    assert data.labels == ["E"]
    with pytest.warns(PtspWarning, match="no header"):
        assert read_instance(workbook(only=bare)).labels == list("ABCD")
