"""The views and macros work in the oldest promised client, and in a store under an alias."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import duckdb
import numpy as np
import pytest
from click.testing import CliRunner

import ptsp_sql
from ptsp_sql._cli.root import ptsp

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/sql.md").read_text("utf-8")
OLDEST = ROOT / "build/oldest-duckdb"
CLIENT = """
import duckdb, json, sys
with duckdb.connect(sys.argv[1], read_only=True) as client:
    answers = [client.sql(sql).fetchall() for sql in json.load(sys.stdin)]
print(json.dumps([duckdb.__version__, answers], default=str))
"""
PLAIN_MACROS = {
    "loss": "SELECT {}loss(problem, objective) FROM {}results",
    "percent_gap": "SELECT {}percent_gap(problem, objective, 100) FROM {}results",
    "metric_distance": "SELECT {}metric_distance(m, x, y, 1, 2, 3, 4) FROM {}nodes, "
    "unnest(['euclidean', 'euc_2d', 'haversine', 'geo', 'att', 'max_3d']) AS metrics (m)",
}
MACROS = {name: sql.format("", "") for name, sql in PLAIN_MACROS.items()} | {
    "expected_length_at": "SELECT run_id, expected_length_at(tour_id, scenario_id, seed) FROM runs",
    "depth_error_at": "SELECT run_id, depth_error_at(tour_id, scenario_id, 1) FROM runs",
    "time_to_target": "SELECT run_id, time_to_target(run_id, 1.1 * objective) FROM runs",
    "values_at": "FROM values_at(0.01)",
    "times_to_gap": "FROM times_to_gap(2)",
    "time_to_gap_distribution": "FROM time_to_gap_distribution(2)",
}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """The store of the page's examples, with an asymmetric and an HPPIT instance besides."""
    db = tmp_path_factory.mktemp("clients") / "store.duckdb"
    # Smaller instances keep the views of all arcs short.
    text = (ROOT / "examples/experiments/first.toml").read_text("utf-8").replace("n = 60", "n = 9")
    experiment = db.with_name("first.toml")
    experiment.write_text(text.replace("..", (ROOT / "examples").as_posix()), "utf-8")
    for line in re.findall(r"^\$ ptsp ((?:solve|experiment) .*)", PAGE, re.MULTILINE):
        line = line.replace("examples/experiments/first.toml", shlex.quote(str(experiment)))
        words = [str(ROOT / w) if w.startswith("examples/") else w for w in shlex.split(line)]
        assert CliRunner().invoke(ptsp, ["--db", str(db), *words]).exit_code == 0
    matrix, profits = np.random.default_rng(0).uniform(1, 9, (2, 5, 5)) * (1 - np.eye(5))
    for p in (0.4, 1):
        ptsp_sql.solve(matrix, p=p, algorithm="vnd", db=db)
    for ending in ({"end": 2}, {"open": True}):
        ptsp_sql.solve(matrix, p=0.4, depot=4, algorithm="vnd", db=db, **ending)
    # Here the sums stop short of a lap, and at another place for each stop.
    rng = np.random.default_rng(1)
    ptsp_sql.import_instance(rng.random((100, 2)), name="long", db=db)
    ptsp_sql.solve("long", p=rng.uniform(0.5, 1, 100), algorithm="radial-sort", db=db)
    ptsp_sql.solve("long", p=0.8, depot=50, end=9, algorithm="radial-sort", db=db)
    with pytest.warns(ptsp_sql.PtspWarning, match="the name"):
        ptsp_sql.solve(matrix, profits=profits, db=db)
    for kind, value in [("best_known", 20), ("bound", 3)]:
        for instance in ({"instance": matrix, "p": 0.4}, {"instance": matrix, "profits": profits}):
            number = value if "p" in instance else 1000 / value
            ptsp_sql.import_references(value=number, kind=kind, source="made up", db=db, **instance)
    # A list with a second revision, which has one more customer.
    places = rng.random((6, 2))
    ptsp_sql.import_instance(places[:5], name="weekly", db=db)
    ptsp_sql.update_instance(places, name="weekly", force=True, db=db)
    # A budget by a rule, and a run that its file no longer asks for.
    experiment.write_text(
        'name = "ruled"\ninstances = [{ generate = "uniform", n = [6, 7] }]\np = 0.5\n'
        '[[algorithms]]\nname = "vns"\niterations = ["n", 2]\n'
    )
    ptsp_sql.run_experiment(experiment, jobs=1, db=db)
    ptsp_sql.query(
        "DELETE FROM planned_runs WHERE run_key = (SELECT max(run_key) FROM planned_runs)",
        write=True,
        db=db,
    )
    return db


def names(store, *kinds):
    return [name for name, kind, *_ in ptsp_sql.schema(db=store).rows() if kind in kinds]


def views(store):
    """A query for each. Those with a row for each arc or depth are read for a few tours."""
    few = "WHERE tour_id IN (SELECT max(tour_id) FROM {0}tours GROUP BY instance_id)"
    long = {"arc_probabilities", "depth_errors", "expected_lengths_by_depth"}
    return [f"FROM {{0}}{view} {few if view in long else ''}" for view in names(store, "view")]


def answers(store, queries, **environment):
    done = subprocess.run(
        [sys.executable, "-c", CLIENT, store],
        input=json.dumps(queries),
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def agree(rows, others):
    """Whether they are the same rows, in any order, but for the last digits of their floats."""

    def taken_apart(table):
        def rest(row):
            return repr([None if isinstance(value, float) else value for value in row])

        def floats(row):
            return [value for value in row if isinstance(value, float)]

        parts = [(rest(row), floats(row)) for row in table]
        parts.sort(key=lambda part: (part[0], [round(value, 6) for value in part[1]]))
        return [text for text, _ in parts], [value for _, values in parts for value in values]

    (texts, floats), (other_texts, other_floats) = taken_apart(rows), taken_apart(others)
    return texts == other_texts and np.allclose(floats, other_floats, rtol=1e-9, atol=1e-9)


@pytest.mark.skipif(not OLDEST.is_dir(), reason="needs the DuckDB that .ci/run installs")
def test_the_oldest_client_gives_the_same_values(store):
    assert set(MACROS) == set(names(store, "macro", "table macro"))
    examples = re.findall(r"^```sql\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
    queries = [*examples, *(view.format("") for view in views(store)), *MACROS.values()]
    version, old = answers(store, queries, PYTHONPATH=str(OLDEST))
    assert f"client from {version} on" in PAGE
    for sql, rows, current in zip(queries, old, answers(store, queries)[1], strict=True):
        assert rows, sql
        assert agree(rows, current), sql
    join = "runs JOIN expected_lengths USING (tour_id, scenario_id)"
    error = f"SELECT max(abs(expected_length / objective - 1)) FROM {join}"
    assert answers(store, [error], PYTHONPATH=str(OLDEST))[1][0][0][0] < 1e-9


def test_a_store_under_an_alias(store):
    with duckdb.connect(store, read_only=True) as client:
        queries = [*(view.format("") for view in views(store)), *MACROS.values()]
        expected = {sql: client.sql(sql).fetchall() for sql in queries}
    with duckdb.connect() as client:
        client.execute(f"ATTACH '{store}' AS lab (READ_ONLY)")
        for sql in [*views(store), *PLAIN_MACROS.values()]:
            rows = client.sql(sql.format("lab.", "lab.")).fetchall()
            assert agree(rows, expected[sql.format("", "")]), sql
        for remedy in (
            re.findall(r"`(SET search_path.*?)`", PAGE)[0],
            re.findall("USE lab", PAGE)[0],
        ):
            client.execute(f"RESET search_path; {remedy}")
            for sql in MACROS.values():
                assert agree(client.sql(sql).fetchall(), expected[sql]), sql
