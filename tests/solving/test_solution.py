import shutil
import threading

import numpy as np
import pytest

import ptsp_sql
import truth
from ptsp_sql import PtspError, PtspWarning

LABELS = ["007", "HQ", "Žilina", "[bold]NA", "O'Neil", "12"]
P = [0.5, 1, 0.25, 0.75, 0.5, 0.1]
MATRIX = truth.distance_matrix("euclidean", [(0, 4), (0, 0), (3, 4), (6, 1), (3, -2), (-2, 1)])
POINTS = np.random.default_rng(0).random((40, 2))


def test_a_run_is_stored_whole(db, customers):
    solution = ptsp_sql.solve(customers, seed=3, tags=["a", "a"])
    assert solution.objective == pytest.approx(truth.optimum(MATRIX, P), rel=1e-12)
    assert solution.tour[0] == "HQ"
    assert ptsp_sql.get_tour(solution.tour_id)["label"].to_list() == solution.tour
    run = ptsp_sql.get_run(solution.run_id)
    for name in ("objective", "tour_length", "seconds", "seed", "parameters", "status", "optimal"):
        assert run[name] == getattr(solution, name)
    assert run["tags"] == ["a"]
    assert {"ptsp_sql", "numba", "cpu"} <= run["provenance"].keys()
    assert ptsp_sql.get_trace(solution.run_id).equals(solution.trace)
    again = ptsp_sql.solve("customers")
    assert (again.run_id, again.scenario_id, again.tour_id) == (2, 1, 1)


def test_without_probabilities_a_note_says_so(db):
    with pytest.warns(PtspWarning, match="every node has probability 1"):
        solution = ptsp_sql.solve(POINTS[:6])
    assert solution.objective == pytest.approx(solution.tour_length)


def test_a_start_from_a_stored_tour_under_another_metric(db):
    first = ptsp_sql.solve(POINTS, 0.5, algorithm="nearest-neighbor", depot=7)
    with pytest.warns(PtspWarning, match="instance-manhattan"):
        given = ptsp_sql.evaluate(POINTS, first.tour_id, 0.5, metric="manhattan")
    second = ptsp_sql.solve(given.instance, 0.5, algorithm="2-p-opt", start=first.tour_id)
    assert first.tour[0] == "7"
    assert second.objective < given.objective
    assert ptsp_sql.get_run(second.run_id)["start_tour_id"] == given.tour_id
    with pytest.raises(PtspError, match="an instance with other nodes"):
        ptsp_sql.solve(POINTS[:5], 0.5, start=first.tour_id)


def test_a_stopped_run_is_stored_as_interrupted(db):
    stop = threading.Event()
    stop.set()
    assert ptsp_sql.solve(POINTS, 0.5, algorithm="vns", stop=stop).status == "interrupted"
    assert ptsp_sql.list_runs()["status"].to_list() == ["interrupted"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"p": 35}, "from 0 to 1"),
        ({"p": float("nan")}, "from 0 to 1"),
        ({"p": [0.5, 0.5]}, "2 probabilities for 6 nodes"),
        ({"p": 0.5, "scenario": "x"}, "not both"),
        ({"scenario": "monday"}, "no file 'monday'"),
        ({"depot": "nowhere"}, "is not a node"),
        ({"metric": "bent"}, "is not a metric"),
        ({"algorithm": "autoo"}, "did you mean auto"),
        ({"algorithm": "tb1"}, "tb1 is an algorithm for HPPIT"),
        ({"parameters": {"nope": 1}}, "no parameter 'nope'"),
        ({"time_limit": -1}, "time limit"),
        ({"start": LABELS[:3]}, "12"),
        ({"max_moves": 1}, "give one with --start"),
        ({"start": LABELS, "max_moves": -1}, "--max-moves"),
        ({"start": LABELS, "max_moves": 1, "algorithm": "vns"}, "takes no algorithm"),
        ({"start": "standing"}, "has no standing tour"),
        ({"end": "nowhere"}, "the end .nowhere. is not a node"),
        ({"end": "12", "open": True}, "not both"),
        ({"tags": [""]}, "printable text"),
        ({"profits": np.ones((5, 5))}, "5"),
        ({"tour_out": "absent/tour.csv"}, "folder does not exist"),
        ({"tour_out": "."}, "it is a folder"),
        ({"tour_out": "customers.csv"}, "one of the input files"),
        ({"tour_out": "ptsp.duckdb"}, "it is the store"),
        ({"tour_out": "tour.geojson"}, "^GeoJSON needs latitudes"),
        ({"db": "absent/ptsp.duckdb"}, "folder does not exist"),
    ],
)
def test_a_mistake_stores_nothing(tmp_path, monkeypatch, customers, arguments, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(PtspError, match=cause):
        ptsp_sql.solve(customers, **arguments)
    assert list(tmp_path.iterdir()) == [customers]


def test_the_run_outlives_a_tour_file_that_fails_late(db, tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    with pytest.raises(PtspError, match="The run is stored"):
        ptsp_sql.solve(
            POINTS,
            0.5,
            algorithm="2-p-opt",
            tour_out=folder / "a.tour",
            on_progress=lambda _: shutil.rmtree(folder, ignore_errors=True),
        )
    assert ptsp_sql.list_runs().height == 1


def test_evaluation_methods(db, customers):
    exact = truth.enumerated_length(MATRIX, P, list(range(6)))
    assert ptsp_sql.evaluate(customers, LABELS).objective == pytest.approx(exact)
    assert ptsp_sql.evaluate("customers", 1, method="enumerate").objective == pytest.approx(exact)
    shallow = ptsp_sql.evaluate("customers", "1", depth=0)
    assert shallow.objective == pytest.approx(truth.expected_length(MATRIX, P, range(6), 0))
    low, high = ptsp_sql.evaluate("customers", 1, samples=5000).interval
    assert low < exact < high
    assert ptsp_sql.query("SELECT expected_length FROM expected_lengths").item() == pytest.approx(
        exact
    )
    for mistake in ({"method": "depth"}, {"method": "exact", "depth": 1}, {"depth": -1}):
        with pytest.raises(PtspError, match="depth"):
            ptsp_sql.evaluate("customers", 1, **mistake)


def test_hppit_goes_through_the_same_store(db, customers):
    profits = np.random.default_rng(0).uniform(0, 9, (6, 6))
    ptsp_sql.import_instance(customers)
    with pytest.warns(PtspWarning):
        solution = ptsp_sql.solve("customers", profits=profits, depot="12", algorithm="tb1")
    assert (solution.instance, solution.problem, solution.tour[0]) == (
        "customers-hppit",
        "hppit",
        "12",
    )
    evaluation = ptsp_sql.evaluate(solution.instance, solution.tour[::-1])
    sql = f"SELECT profit, objective FROM tour_profits WHERE tour_id = {evaluation.tour_id}"
    assert ptsp_sql.query(sql).row(0) == pytest.approx((evaluation.profit, evaluation.objective))
    with pytest.raises(PtspError, match="vns is an algorithm for PTSP"):
        ptsp_sql.solve(solution.instance, algorithm="vns")
    with pytest.raises(PtspError, match="takes no probabilities"):
        ptsp_sql.solve(solution.instance, 0.5)

    ordering = ptsp_sql.solve(profits=profits, algorithm="tb1")
    order = [int(label) - 1 for label in ordering.tour]
    assert ordering.objective == pytest.approx(np.triu(profits[np.ix_(order, order)], 1).sum())
    assert ptsp_sql.check().is_empty()
