import csv
import gzip
import itertools

import pytest

import truth
from ptsp_sql._formats import read_instance, read_tour
from ptsp_sql._model.errors import InputError, PtspError, PtspWarning

HEAD = "NAME : other\nTYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\n"
NODES = "NODE_COORD_SECTION\n1 0 0\n2 30 0\n3 30 40\n"
CLEAN = HEAD + NODES + "EOF\n"
POINTS = [[0, 0], [30, 0], [30, 40]]
ATSP = "TYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n1e99 5\n7 9999\n"
DISPLAY = "DISPLAY_DATA_SECTION\n2 8 9\n1 6 7\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        (HEAD + NODES).rstrip(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        "\ufeff" + CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace(" : ", ":"),
        CLEAN.replace(" : ", " "),
        CLEAN.lower(),
        CLEAN.replace("SECTION", "SECTION:"),
        "COMMENT : a: b\nCOMMENT : EOF\n" + CLEAN,
        CLEAN.replace("TSP", "TSP (by someone)"),
        NODES + HEAD,
        CLEAN.replace("30", "3.0e+01").replace("40", "4.0D1"),
        CLEAN.replace("1 0 0\n2 30 0", "2 30 0\n\n  1 0 0"),
        CLEAN.replace("DIMENSION : 3\n", ""),
        CLEAN.replace("TSP", "PTSP"),
        CLEAN + "anything at all",
        HEAD + NODES + "DISPLAY_DATA_SECTION\n1 5 5\n2 6 6\n3 7 7\n",
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
)
def test_spellings_give_the_same_instance(file, content):
    data = read_instance(file(content, "three.tsp.gz"))
    assert (data.name, data.labels, data.metric) == ("three", ["1", "2", "3"], "euc_2d")
    assert data.coordinates.tolist() == POINTS
    assert data.probabilities is None


@pytest.mark.parametrize(
    "layout",
    [
        "FULL_MATRIX",
        *map("".join, itertools.product(["UPPER", "LOWER"], ["_", "_DIAG_"], ["ROW", "COL"])),
    ],
)
@pytest.mark.parametrize("n", [1, 2, 5])
def test_matrix_layouts(file, layout, n):
    matrix = [[0 if i == j else 10 * min(i, j) + max(i, j) for j in range(n)] for i in range(n)]
    cells = [(b, a) if "COL" in layout else (a, b) for a in range(n) for b in range(n)]
    kept = [
        matrix[i][j]
        for i, j in cells
        if "FULL" in layout or ("DIAG" in layout if i == j else (i < j) == ("UPPER" in layout))
    ]
    stream = "".join(f"{v}{' ' if k % 3 else chr(10)}" for k, v in enumerate(kept))
    head = f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    assert read_instance(file(f"{head}EDGE_WEIGHT_SECTION\n{stream}")).matrix.tolist() == matrix


def test_diagonal_is_ignored_and_display_data_serves_only_plots(file):
    data = read_instance(file(ATSP + DISPLAY))
    assert (data.metric, data.matrix.tolist()) == ("explicit", [[0, 5], [7, 0]])
    assert data.coordinates.tolist() == [[6, 7], [8, 9]]
    with pytest.raises(InputError, match="only for plots"):
        read_instance(file(ATSP + DISPLAY), metric="euclidean")


@pytest.mark.parametrize(("kind", "axes"), [("EUC_2D", "1 2"), ("MAN_3D", "1 2 3")])
@pytest.mark.filterwarnings("ignore:.*at the same place")
def test_probabilities_follow_the_coordinates(file, kind, axes):
    nodes = f"NODE_COORD_SECTION\n2 {axes} 1e-9\n1 {axes} 0.25\n"
    data = read_instance(file(f"TYPE : PTSP\nEDGE_WEIGHT_TYPE : {kind}\n{nodes}"))
    assert data.probabilities.tolist() == [0.25, 1e-9]
    assert data.coordinates.shape == (2, len(axes.split()))


def test_depot_section_and_other_numbering(file):
    data = read_instance(
        file(CLEAN.replace("1 0 0", "0 0 0").replace("EOF", "DEPOT_SECTION\n3\n-1"))
    )
    assert (data.labels, data.depot) == (["0", "2", "3"], 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *[
            (CLEAN.replace("TSP", kind), f"line 2: TYPE '{kind}'")
            for kind in ("CVRP", "SOP", "HCP")
        ],
        (HEAD + "FIXED_EDGES_SECTION\n1 2\n-1\n" + NODES, "line 5: FIXED_EDGES_SECTION"),
        (HEAD + NODES + "DEMAND_SECTION\n1 2\n", "DEMAND_SECTION"),
        ("CAPACITY : 5\n" + CLEAN, "line 1: CAPACITY"),
        (CLEAN.replace("EUC_2D", "XRAY1"), "XRAY1"),
        (CLEAN.replace(": 3", ": 4"), "line 3: DIMENSION is 4, but NODE_COORD_SECTION has 3"),
        (CLEAN.replace(": 3", ": 2"), "DIMENSION is 2"),
        (CLEAN.replace(": 3", ": -3"), "whole number"),
        (CLEAN.replace(": 3", ": 99999999999999"), "beyond the limit"),
        ("DIMENSION : 4\n" + CLEAN, "DIMENSION is given twice"),
        (HEAD, "no NODE_COORD_SECTION"),
        (HEAD + NODES[:-4], "line 8: this line has 2 numbers"),
        (CLEAN.replace("2 30 0", "2 30 x"), "line 7: 'x' is not a number"),
        (CLEAN.replace("2 30 0", "2 30 nan"), "line 7: .* not nan"),
        (CLEAN.replace("2 30 0", "1 30 0"), "line 7: the label '1' is repeated"),
        (CLEAN.replace("1 0 0", "1 0 0 0.5"), "TYPE : PTSP"),
        ("TYPE:PTSP\nEDGE_WEIGHT_TYPE:ATT\nNODE_COORD_SECTION\n1 0 0 35", "line 4: a probability"),
        (ATSP[:-5], "line 6: .* needs 4 numbers, but has 3"),
        (ATSP + "1", "line 7: .* needs 4 numbers, but has 5"),
        (ATSP.replace("7", "-7"), "line 6: a distance must be from 0"),
        (HEAD + NODES + "DEPOT_SECTION\n1 2 -1", "2 depots"),
    ],
)
def test_refusals_name_the_place_and_cause(file, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read_instance(file(content, "bad.tsp"))
    assert "bad.tsp" in str(caught.value)


def test_unit_square_warns_unless_unrounded(file):
    path = file(CLEAN.replace("30", "0.3").replace("40", "0.9"))
    with pytest.warns(PtspWarning, match="--metric euclidean"):
        read_instance(path)
    assert read_instance(path, metric="euclidean").metric == "euclidean"


def test_geo_becomes_decimal_degrees_under_haversine(file):
    path = file("EDGE_WEIGHT_TYPE : GEO\nNODE_COORD_SECTION\n1 48.30 -17.45\n")
    data = read_instance(path, metric="haversine")
    assert data.geographic
    assert data.coordinates[0] == pytest.approx([-17.75, 48.5])


@pytest.mark.parametrize(
    ("metric", "message"),
    [
        ("euc_3d", "2 coordinates"),
        ("explicit", "no distance"),
        ("none", "profits"),
        ("a", "choose"),
    ],
)
def test_metrics_that_cannot_apply(file, metric, message):
    with pytest.raises(PtspError, match=message):
        read_instance(file(CLEAN), metric=metric)


def test_every_benchmark_instance_is_read_or_refused_by_name(shared):
    refused = {}
    for path in [*shared.glob("data/tsplib/*tsp"), *shared.glob("data/ptsp/*")]:
        try:
            data = read_instance(path)
        except InputError as error:
            refused[path.stem] = error.cause.split()[0]
        else:
            assert (data.probabilities is not None) == (path.suffix == ".ptsp")
    assert refused == {"linhp318": "FIXED_EDGES_SECTION"}


def test_optimal_tours_have_their_published_length(shared):
    optima = dict(csv.reader((shared / "reference/tsplib-optima.csv").read_text().splitlines()))
    lengths = {}
    for path in shared.glob("data/tsplib/*.opt.tour"):
        data = read_instance(path.with_name(path.name.replace(".opt.tour", ".tsp")))
        tour = read_tour(path, data.labels).tolist()
        if data.matrix is None:
            points = data.coordinates[[*tour, tour[0]]].tolist()
            legs = itertools.pairwise(points)
            lengths[data.name] = sum(truth.distance(data.metric, a, b) for a, b in legs)
        else:
            lengths[data.name] = truth.length(data.matrix, tour)
    assert len(lengths) == 33
    assert lengths == {name: float(optima[name]) for name in lengths}
