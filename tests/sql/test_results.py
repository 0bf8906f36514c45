import re

import duckdb
import numpy as np
import pytest

import ptsp_sql
from ptsp_sql._model.run import RunRecord
from ptsp_sql._solving.arguments import Inputs
from ptsp_sql._solving.setting import resolve_setting
from ptsp_sql._store.access import writing
from ptsp_sql._store.database.scripts import definitions
from ptsp_sql._store.records.runs import add_runs


def store_runs(db, runs, **setting):
    found = resolve_setting(db, Inputs(np.eye(4)[:, :2], p=1, **setting))
    with writing(db) as session:
        instance, scenario = found.store(session)
        fields = {"status": "completed", "tour": np.arange(4)}
        add_runs(session, [(instance.id, scenario.id, RunRecord(**fields | run)) for run in runs])


RUNS = [
    {"algorithm": "a", "objective": 100, "parameters": {"x": 1, "y": 2}},
    {"algorithm": "a", "objective": 120, "parameters": {"y": 2, "x": 1}},
    {"algorithm": "b", "objective": 200, "time_limit": 1.0, "threads": 2},
    {"algorithm": "b", "objective": 80, "time_limit": 5.0},
    {"algorithm": "b", "status": "failed", "tour": None, "error": "boom"},
]


def test_the_leaderboard_groups_by_configuration(db):
    store_runs(db, [*RUNS, {"algorithm": "c", "objective": 50, "status": "interrupted"}])
    board = ptsp_sql.query(
        "SELECT configuration, runs, best, mean, spread, gap, best_gap FROM leaderboard"
    )
    assert board.rows() == [
        ("b time_limit=5.0", 1, 80, 80, None, 60, 60),
        ('a {"x": 1, "y": 2}', 2, 100, 110, pytest.approx(200**0.5), 120, 100),
        ("b time_limit=1.0 threads=2", 1, 200, 200, None, 300, 300),
    ]


@pytest.mark.parametrize("shift", [0, -400])
def test_higher_is_better_for_hppit(db, shift):
    runs = [run | {"objective": run["objective"] + shift} for run in RUNS[:4]]
    store_runs(db, runs, profits=np.ones((4, 4)))
    board = ptsp_sql.query("SELECT best, worst, gap FROM leaderboard")
    assert board.rows() == [
        (200 + shift, 200 + shift, 0),
        (120 + shift, 100 + shift, 45),
        (80 + shift, 80 + shift, 60),
    ]


def test_tours_that_differ_only_by_rounding_are_tied(db):
    objectives = [("b", 0.3), ("a", 0.1 + 0.2), ("a", 0.3), ("a", 0.1 + 0.2), ("c", 0.3 + 3e-10)]
    store_runs(db, [{"algorithm": name, "objective": value} for name, value in objectives])
    board = ptsp_sql.query("SELECT algorithm, gap, best_gap, spread FROM leaderboard")
    apart = pytest.approx(1e-7)
    assert board.rows() == [("a", 0, 0, 0), ("b", 0, 0, None), ("c", apart, apart, None)]
    gaps = ptsp_sql.query("SELECT gap FROM run_gaps ORDER BY run_id")
    assert gaps["gap"].to_list() == [0, 0, 0, 0, apart]


@pytest.mark.filterwarnings("ignore:the name")
def test_the_wide_views_add_columns_and_no_rows(db, customers):
    store_runs(db, RUNS)
    store_runs(db, [run | {"experiment": "trial"} for run in RUNS[:3]], profits=np.ones((4, 4)))
    ptsp_sql.solve(customers, algorithm="radial-sort")
    ptsp_sql.solve(customers, p=0.25, algorithm="radial-sort")
    for wide, narrow in [("wide_gaps", "run_gaps"), ("wide_ranks", "ranks")]:
        expected = ptsp_sql.query(f"FROM {narrow} ORDER BY ALL")
        assert ptsp_sql.query(f"FROM {wide} ORDER BY ALL")[expected.columns].equals(expected)
        sql = f"SELECT DISTINCT algorithm, n, p, mean_p, metric FROM {wide} ORDER BY ALL"
        assert ptsp_sql.query(sql).rows() == [
            ("a", 4, 1, 1, "euclidean"),
            ("b", 4, 1, 1, "euclidean"),
            ("radial-sort", 6, 0.25, 0.25, "euclidean"),
            ("radial-sort", 6, None, pytest.approx(2.1 / 5), "euclidean"),
        ]


def test_every_relation_works_in_a_plain_client_and_is_commented(db, customers):
    ptsp_sql.solve(customers)
    ptsp_sql.solve(customers, p=1)
    ptsp_sql.solve(customers, algorithm="radial-sort")
    ptsp_sql.solve(profits=[[0, 1], [2, 0]])
    ptsp_sql.import_references(value=9, instance=customers, source="made up")
    customers.write_text(customers.read_text("utf-8").replace("O'Neil", "Oak"), "utf-8")
    with pytest.warns(ptsp_sql.PtspWarning, match="joins at the very place"):
        ptsp_sql.update_instance(customers)
    ptsp_sql.add_scenario("customers", 0.2, name="file")
    ptsp_sql.mark_standing("customers", 1)
    retire = "INSERT INTO planned_runs VALUES (1, 'key'); UPDATE runs SET experiment_id = 1"
    ptsp_sql.query(f"{retire} WHERE run_id = 3", write=True)
    with duckdb.connect(db, read_only=True) as client:
        for (view,) in client.sql(
            "SELECT view_name FROM duckdb_views() WHERE NOT internal"
        ).fetchall():
            assert client.sql(f"FROM {view}").fetchall() or "profits" in view, view
        for kind in ("table", "view", "column", "function"):
            rows = client.sql(
                f"SELECT {kind}_name, comment FROM duckdb_{kind}s() WHERE NOT internal"
            ).fetchall()
            assert rows
            assert [name for name, comment in rows if not comment] == []
        tags = client.sql("SELECT tags FROM duckdb_databases() WHERE NOT internal").fetchall()
        assert tags[0][0]["storage_version"].startswith("v1.4")


def test_no_definition_calls_if():
    """It would be stored as a function that a DuckDB 1.4 client doesn't have. CASE works in all."""
    assert not re.findall(r"(?i)\bif\(.*", definitions())
