import json

import pytest

import ptsp_sql
from ptsp_sql import PtspError, PtspWarning, Runs


@pytest.fixture
def four_runs(db, customers):
    labels = ["HQ", "007", "Žilina", "[bold]NA", "O'Neil", "12"]
    for experiment in ("a", "<b>"):
        for algorithm in ("x", "y"):
            given = {"experiment": experiment, "algorithm": algorithm, "seconds": 1, "tags": "old"}
            ptsp_sql.import_runs(tour=labels, instance=customers, **given)


def column(sql):
    return ptsp_sql.query(sql).to_series().to_list()


def test_conditions_combine(four_runs, ptsp):
    assert ptsp_sql.tag_runs(Runs(experiment="a", algorithm="y"), "'; --") == 1
    assert ptsp("run", "tag", "'; --", 2, 3).stdout == "Tagged 1 run.\n"
    assert column("SELECT run_id FROM tags WHERE tag <> 'old' ORDER BY 1") == [2, 3]
    ptsp("run", "tag", "old", "--remove", "--tagged", "'; --", "--status", "completed")
    assert column("SELECT run_id FROM tags WHERE tag = 'old' ORDER BY 1") == [1, 4]
    assert ptsp_sql.tag_runs(Runs([]), "none") == ptsp_sql.tag_runs(Runs(status="failed"), "x") == 0


def test_deletion_asks_first_and_leaves_no_fragments(four_runs, ptsp):
    assert "Delete 2 runs? Then add --yes" in ptsp("run", "delete", 1, 3, status=1).stderr
    ptsp("experiment", "delete", "a", status=1)
    assert column("SELECT count(*) FROM runs") == [4]
    ptsp("run", "delete", 3, "--yes")
    assert ptsp("experiment", "delete", "a", "--yes").stdout == "Deleted 'a' and its 2 runs.\n"
    for table in ("runs", "traces", "tags"):
        assert column(f"SELECT run_id FROM {table}") == [4]
    status = json.loads(ptsp("experiment", "status", "--format", "json").stdout)
    assert [(row["experiment"], row["other_runs"]) for row in status] == [("<b>", 1)]
    assert ptsp_sql.check().is_empty()


def test_a_wrong_choice_deletes_nothing(four_runs, tmp_path):
    for runs, message in [
        (Runs(), "say which runs"),
        (Runs([1, 99]), "there is no run 99"),
        (Runs(10**30), "there is no run 1000"),
        (Runs(experiment="aa"), "did you mean 'a'"),
        (Runs(status="done"), "a status is one of"),
        ([1], "choose runs with"),
    ]:
        with pytest.raises(PtspError, match=message):
            ptsp_sql.delete_runs(runs)
    assert column("SELECT count(*) FROM runs") == [4]
    with pytest.raises(PtspError, match="there is no store"):
        ptsp_sql.delete_runs(Runs(1), db=tmp_path / "absent.duckdb")
    assert not (tmp_path / "absent.duckdb").exists()


def test_a_repeated_run_has_the_same_settings_and_tour(db, ptsp):
    points = [[i * 37 % 101, i * i % 97] for i in range(30)]
    start = ptsp_sql.solve(points, 0.3, algorithm="radial-sort")
    first = ptsp_sql.solve(
        points, 0.3, depot=5, algorithm="vns", parameters={"strategy": "best"},
        iterations=2, seed=7, start=start.tour_id,
    )  # fmt: skip
    again = json.loads(ptsp("run", "repeat", first.run_id, "--format", "json").stdout)
    assert again["same_tour"] is True
    old, new = ptsp_sql.get_run(first.run_id), ptsp_sql.get_run(again["run_id"])
    differing = {key for key in old if old[key] != new[key]}
    assert differing - {"seconds", "compile_seconds"} == {"run_id", "run_key", "started_at", "tags"}


def test_what_cannot_repeat_says_so(four_runs, customers):
    with pytest.raises(PtspError, match="imported from another solver"):
        ptsp_sql.repeat_run(1)
    timed = ptsp_sql.solve(customers, algorithm="random-best", time_limit=0.01)
    with pytest.warns(PtspWarning, match="has a time limit"):
        ptsp_sql.repeat_run(timed.run_id)
