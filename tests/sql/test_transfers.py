"""Tours under other scenarios and at limited depths, and which of them a query evaluates."""

import json

import duckdb
import numpy as np
import pytest

import ptsp_sql
import truth
from analysis import synthetic

N = synthetic.N
MATRIX = truth.distance_matrix("euclidean", synthetic.points(0))
TOURS = {0.2: [0, 1, 2, 3, 4, 5], 0.6: [0, 2, 4, 1, 3, 5], 1: [0, 3, 1, 2, 5, 4]}


def value(planned_for, p, depth=None):
    return truth.expected_length(MATRIX, [p] * N, TOURS[planned_for], depth)


@pytest.fixture
def solved(db):
    runs = [
        {"algorithm": "a", "p": p, "tour": np.array(tour), "objective": value(p, p)}
        for p, tour in TOURS.items()
    ]
    worse = runs[2] | {"tour": np.arange(N)[::-1], "objective": 99}
    synthetic.store(db, [*runs, worse, {"algorithm": "a", "problem": "hppit", "objective": 1}])


def test_each_best_tour_under_each_scenario(solved):
    rows = ptsp_sql.query("FROM scenario_transfers ORDER BY planned_for, scenario")
    pairs = [(a, b) for a in TOURS for b in TOURS]
    assert rows["expected_length"].to_list() == pytest.approx([value(a, b) for a, b in pairs])
    gaps = [100 * (value(a, b) / value(b, b) - 1) for a, b in pairs]
    assert rows["gap"].to_list() == pytest.approx(gaps)


def test_the_gain_over_the_plain_tour(solved):
    gains = ptsp_sql.query("FROM tsp_gains ORDER BY scenario")["gain_percent"]
    expected = [100 * (1 - value(p, p) / value(1, p)) for p in (0.2, 0.6)]
    assert gains.to_list() == pytest.approx(expected)


def test_the_error_of_the_depth_approximation(solved):
    expected = [100 * (1 - value(0.2, 0.2, depth) / value(0.2, 0.2)) for depth in range(N - 1)]
    errors = ptsp_sql.query(
        "SELECT percent_error, depth_error_at(tour_id, scenario_id, depth) "
        "FROM depth_errors WHERE tour_id = 1 AND scenario_id = 1 ORDER BY depth"
    )
    for column in errors:
        assert column.to_list() == pytest.approx(expected, abs=1e-9)


def evaluated_pairs(node):
    """The rows that leave each operator which has the lists of an evaluation."""
    if "blocks_ahead" in str(node.get("extra_info")):
        yield node["intermediate_rows"]
    for child in node.get("operator", []) + node.get("children", []):
        yield from evaluated_pairs(child)


@pytest.mark.parametrize("metric", ["euclidean", "explicit"])
@pytest.mark.parametrize(("instances", "scenarios", "tours"), [(1, 30, 5), (50, 3, 1), (20, 9, 90)])
def test_a_join_evaluates_only_the_pair_of_its_run(db, metric, instances, scenarios, tours):
    with duckdb.connect(db) as client:
        client.execute(f"""
            INSERT INTO instances SELECT i, i, i, 'ptsp', '{metric}', 9, NULL, false, '', now()
            FROM range({instances}) AS t(i);
            INSERT INTO nodes BY NAME SELECT instance_id, node, node AS label, node AS x, 0 AS y
            FROM instances, range(1, 10) AS t(node);
            INSERT INTO matrices SELECT instance_id, 'distance', node, range(9)
            FROM nodes WHERE '{metric}' = 'explicit';
            INSERT INTO scenarios
            SELECT s, s // {scenarios}, s, s, 0.5, NULL, repeat([0.5], 9), now()
            FROM range({instances * scenarios}) AS t(s);
            INSERT INTO tours SELECT t, t // {tours}, t, range(1, 10)
            FROM range({instances * tours}) AS _(t);
            INSERT INTO runs BY NAME SELECT
                tour_id AS run_id, tour_id AS run_key, instance_id, tour_id, 'a' AS algorithm,
                instance_id * {scenarios} AS scenario_id, '{{}}' AS parameters, false AS optimal,
                'completed' AS status, now() AS started_at, '{{}}' AS provenance
            FROM tours""")
        ((_, plan),) = client.execute(
            "EXPLAIN (ANALYZE, FORMAT json) SELECT expected_length FROM results "
            "JOIN expected_lengths USING (tour_id, scenario_id) WHERE run_id = 0"
        ).fetchall()
    assert max(evaluated_pairs(json.loads(plan))) == 1
