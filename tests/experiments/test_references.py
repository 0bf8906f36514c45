import duckdb
import numpy as np
import polars as pl
import pytest

import ptsp_sql
from analysis import synthetic
from ptsp_sql import PtspError, PtspWarning

SQUARE = [[0, 0], [0, 1], [1, 1], [1, 0]]


@pytest.fixture
def square(db):
    ptsp_sql.import_instance(SQUARE, name="square")


def stored(**given):
    return ptsp_sql.list_references(**given)["scenario", "kind", "value", "source"].rows()


def test_a_published_table_with_more_instances_than_the_store(square, ptsp, tmp_path):
    (tmp_path / "paper.csv").write_text(
        "Instance;p;Best known;Lower bound;ACS;VNS\n"
        "square;0,5;2,5;1,75;2,7;2,6\nsquare;1;4;;;4\nberlin52;1;7542;;;\n"
    )
    for _ in range(2):
        assert "aren't stored: 'berlin52'" in ptsp("reference", "import", "paper.csv").stderr
    assert stored() == [
        ("p=0.5", "best_known", 2.5, "paper.csv"),
        ("p=0.5", "bound", 1.75, "paper.csv"),
        ("p=1", "best_known", 4, "paper.csv"),
    ]
    assert "--yes" in ptsp("reference", "delete", "paper.csv", status=1).stderr
    assert "did you mean 'paper.csv'" in ptsp("reference", "delete", "paper", status=1).stderr
    assert "3 values" in ptsp("reference", "delete", "paper.csv", "--yes").stdout
    ptsp("reference", "import", "paper.csv", "--column=ACS", "--column=VNS", "--source=Table 2")
    assert [row[2:] for row in stored()] == [
        *[(2.7, "Table 2: ACS"), (2.6, "Table 2: VNS"), (4, "Table 2: VNS")]
    ]


def test_a_changed_value_and_a_beaten_optimum_get_notes(square):
    given = {"instance": "square", "p": 1, "source": "mine", "kind": "optimal"}
    ptsp_sql.solve("square", p=1, algorithm="radial-sort")
    ptsp_sql.import_references(value=4, **given)
    with pytest.warns(PtspWarning) as notes:
        ptsp_sql.import_references(value=5, **given)
    assert "4 by 5 on square" in str(notes[0].message)
    assert "stored runs beat 1 of the optima" in str(notes[1].message)
    assert stored() == [("p=1", "optimal", 5, "mine")]


@pytest.mark.parametrize(
    ("columns", "given", "message"),
    [
        ({"value": [4, 5]}, {}, "row 2.*already has the value 4"),
        ({"value": [4, -1], "p": [1.0, 0.5]}, {}, "row 2.*can't be -1"),
        ({"value": ["4", "soon"]}, {}, "'soon' is not a finite number"),
        ({"value": [4], "kind": ["good"]}, {}, "no kind 'good'"),
        ({"value": [4]}, {"source": None}, "where the value comes from"),
        ({"length": [4]}, {}, "see --column"),
        ({"value": [4]}, {"columns": "VNS"}, "but not 'VNS'"),
        ({"value": [4], "instance": ["circle"]}, {}, "none of its instances is stored"),
        ({"value": [4]}, {"value": 4}, "either a table or"),
    ],
)
def test_a_mistake_is_named_and_stores_nothing(square, columns, given, message):
    table = pl.DataFrame({"instance": "square"} | columns)
    with pytest.raises(PtspError, match=message):
        ptsp_sql.import_references(table, **{"p": 1, "source": "mine"} | given)
    assert stored() == []


def test_a_bound_is_stored_on_request(square, ptsp):
    ptsp("bound", "square", "-p", 0.25)
    ptsp("bound", "square", "-p", 0.5, "--tsp-length", 4, "--store")
    ptsp("bound", "square", "-p", 0.5, "--samples", 5, "--store")
    assert [row[1] for row in stored()] == ["bound", "estimate"]
    assert ptsp_sql.query("SELECT reference, bound FROM scenario_references").rows() == [
        (None, 0.5 * 4 * (1 - 0.5**3))
    ]


@pytest.mark.filterwarnings("ignore:the name")
def test_values_pass_through_the_spool_a_merge_and_an_export(square, db, tmp_path, impatient):
    other, given = tmp_path / "other.duckdb", {"instance": SQUARE, "p": 1}
    ptsp_sql.import_references(value=9, instance=[[0, 0], [0, 4.5]], p=0.9, source="a", db=other)
    ptsp_sql.import_references(value=6, source="a", **given, db=other)
    with duckdb.connect(db, read_only=True), pytest.warns(PtspWarning, match="is kept in"):
        ptsp_sql.import_references(value=5, source="a", **given)
    ptsp_sql.merge(other)
    assert stored() == [("p=1", "best_known", 5, "a"), ("p=0.9", "best_known", 9, "a")]
    ptsp_sql.export_store(tmp_path / "parquet")
    assert sorted(pl.read_parquet(tmp_path / "parquet/reference_values.parquet")["value"]) == [5, 9]
    assert ptsp_sql.check().is_empty()
    ptsp_sql.query("UPDATE reference_values SET scenario_id = 99 WHERE value = 9", write=True)
    assert ptsp_sql.check()["fault"].to_list() == ["its scenario is missing"]


def test_the_gaps_take_the_best_of_the_sources_and_ignore_other_runs(db):
    runs = [{"objective": 110}, {"objective": 121}, {"objective": 1, "experiment": None}]
    runs += [{"problem": "hppit", "objective": value} for value in (40, 30)]
    synthetic.store(db, [run | {"algorithm": "a"} for run in runs])
    values = {"ptsp": [100, 105, 0.5, 0.25], "hppit": [50, 45, 80, 90]}
    for problem, numbers in values.items():
        kinds = np.repeat(["best_known", "bound"], 2)
        table = pl.DataFrame({"value": numbers, "kind": kinds, "source": [*"abab"]}, strict=False)
        p = 0.5 if problem == "ptsp" else None
        ptsp_sql.import_references(table.with_columns(instance=pl.lit(f"{problem}-0")), p=p)
    gaps = ptsp_sql.query("FROM reference_gaps WHERE experiment = 'trial' ORDER BY run_id")
    assert gaps["experiment_gap", "reference_gap", "bound_gap"].to_numpy() == pytest.approx(
        np.array([[0, 10, 21900], [10, 21, 24100], [0, 20, 50], [25, 40, 62.5]])
    )
