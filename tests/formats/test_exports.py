import dataclasses
import os
import unicodedata

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from ptsp_solver import Metric
from ptsp_sql._formats import read_instance, read_tour, write_instance, write_tour
from ptsp_sql._formats.tables.grid import BLANKS
from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.instance import InstanceData

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql._model.errors.PtspWarning")

AWKWARD = [
    "007",
    "NA",
    "EOF",
    "-1",
    "label",
    "x",
    "Total",
    "=1+1",
    'a"b',
    "a,b",
    "a;b",
    "a\nb",
    "1",
]
AWKWARD += ["a b", "a|b", "<r>x</r>", "TOUR_SECTION", "[1]", "m", "from", "A", "a", "1.50", "2"]
TEXTS = st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn", "Cf", "Zl", "Zp"]), max_size=5)
LABELS = st.one_of(
    st.integers(1, 6).flatmap(lambda n: st.permutations([str(i + 1) for i in range(n)])),
    st.lists(
        st.sampled_from(AWKWARD)
        | TEXTS.map(lambda t: unicodedata.normalize("NFC", t).strip().strip(BLANKS)).filter(bool),
        min_size=1,
        max_size=6,
        unique=True,
    ),
)


@st.composite
def instances(draw, metrics=tuple(Metric), plain=False):
    labels, metric = draw(LABELS), draw(st.sampled_from(metrics))
    n = len(labels)

    def floats(shape, low, high):
        return draw(arrays(np.float64, shape, elements=st.floats(low, high)))

    def sometimes(value):
        return value if draw(st.booleans()) else None

    by_matrix = metric in {Metric.EXPLICIT, Metric.NONE}
    axes = 3 if "3d" in metric or (metric == "euclidean" and draw(st.booleans())) else 2
    points, profits = floats((n, axes), -90, 90), floats((n, n), -9, 9) * (1 - np.eye(n))
    points = sometimes(points) if by_matrix else points
    return InstanceData(
        name="sample",
        labels=labels,
        metric=metric,
        coordinates=points,
        matrix=floats((n, n), 0, 1e9) * (1 - np.eye(n)) if metric is Metric.EXPLICIT else None,
        profits=None if plain else profits if metric is Metric.NONE else sometimes(profits),
        probabilities=sometimes(floats(n, 0, 1)),
        depot=None if metric is Metric.NONE else sometimes(draw(st.integers(0, n - 1))),
        extra=sometimes(pl.DataFrame({"note": [f"n{i}" for i in range(n)]})),
        geographic=metric == "haversine"
        or (by_matrix and points is not None and draw(st.booleans())),
        comment="" if plain else draw(st.sampled_from(["", "two\nlines: here"])),
    )


def assert_equal(a, b):
    for field in dataclasses.fields(a):
        x, y = getattr(a, field.name), getattr(b, field.name)
        same = x.equals(y) if isinstance(x, pl.DataFrame) else np.array_equal(x, y)
        assert same, (field.name, x, y)


@given(instances())
def test_tsplib_keeps_everything(file, data):
    write_instance(path := file("", "sample.tsp"), data)
    assert_equal(data, read_instance(path))


@given(
    instances(tuple(sorted(set(Metric) - {Metric.EXPLICIT, Metric.NONE})), plain=True),
    st.sampled_from(["csv", "tsv", "json", "csv.gz"]),
)
def test_customer_tables_keep_everything(file, data, suffix):
    write_instance(path := file("", f"sample.{suffix}"), data)
    assert_equal(data, read_instance(path))


@given(LABELS, st.sampled_from(["csv", "json", "xlsx"]))
def test_matrix_tables(file, labels, suffix):
    n = len(labels)
    matrix = np.arange(n * n).reshape(n, n) * (1 - np.eye(n)) * 2.5
    data = InstanceData("sample", labels, Metric.EXPLICIT, matrix=matrix)
    write_instance(path := file("", f"sample.{suffix}"), data)
    assert_equal(data, read_instance(path))


@pytest.mark.parametrize("suffix", ["tour", "txt", "csv", "xlsx", "json", "md", "geojson"])
@settings(max_examples=20)
@given(labels=LABELS, random=st.randoms())
def test_tours_read_back(file, suffix, labels, random):
    n = len(labels)
    data = InstanceData("t", labels, Metric.HAVERSINE, np.ones((n, 2)), geographic=True)
    tour = random.sample(range(n), n)
    write_tour(path := file("", f"t.{suffix}"), data, tour)
    assert read_tour(path, labels).tolist() == tour
    assert read_tour(path, labels[::-1]).tolist() == [n - 1 - i for i in tour]


def test_parquet_reads_back(tmp_path):
    data = read_instance(
        pl.DataFrame({"id": ["007", "NA"], "x": 0.1, "y": 2, "n": [[1], []]}), name="a"
    )
    write_instance(tmp_path / "a.parquet", data)
    assert_equal(data, read_instance(tmp_path / "a.parquet"))
    write_tour(tmp_path / "t.parquet", data, [1, 0])
    assert read_tour(tmp_path / "t.parquet", data.labels).tolist() == [1, 0]


def test_plain_instances_and_tours_are_standard_tsplib(file):
    head = "NAME : t\nTYPE : {}\nDIMENSION : 2\n"
    text = (
        head.format("TSP") + "EDGE_WEIGHT_TYPE : ATT\nNODE_COORD_SECTION\n1 0 1.5\n2 30 40\nEOF\n"
    )
    data = read_instance(path := file(text, "t.tsp"))
    write_instance(path, data)
    assert path.read_text() == text
    write_instance(path, data, [0.25, 1])
    assert path.read_text() == text.replace("TSP", "PTSP").replace("1.5", "1.5 0.25").replace(
        "40", "40 1"
    )
    write_tour(path, data, [1, 0])
    assert path.read_text() == head.format("TOUR") + "TOUR_SECTION\n2\n1\n-1\nEOF\n"


@pytest.mark.parametrize("name", ["gr120.tsp", "ftv33.atsp", "ali535.tsp", "ch130.tsp"])
def test_benchmark_instances_read_back(shared, tmp_path, name):
    data = read_instance(shared / "data/tsplib" / name)
    write_instance(tmp_path / name, data)
    assert_equal(data, read_instance(tmp_path / name))


def test_refusals(tmp_path):
    data = read_instance(np.ones((4, 2)), matrix=np.ones((4, 4)))
    with pytest.raises(PtspError, match=r"as \.tsp"):
        write_instance(tmp_path / "a.csv", data)
    with pytest.raises(InputError, match="2 probabilities for 4"):
        write_instance(tmp_path / "a.tsp", data, [1, 1])
    with pytest.raises(PtspError, match="latitudes"):
        write_tour(tmp_path / "a.geojson", data, range(4))
    with pytest.raises(PtspError, match="once"):
        write_tour(tmp_path / "a.tour", data, [0, 0, 1, 2])
    with pytest.raises(PtspError, match="can't write"):
        write_tour(tmp_path / "absent/a.tour", data, range(4))
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a.tsp").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(PtspError, match="No space"):
        write_instance(path, read_instance(np.ones((4, 2))))
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a.tsp", "old")]
