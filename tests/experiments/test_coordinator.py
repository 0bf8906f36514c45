import json
import threading

import pytest

import ptsp_sql
from processes import notebook
from ptsp_solver import Budget, find_algorithm
from ptsp_sql import PtspError, PtspWarning, Runs
from ptsp_sql._experiments import recorder
from ptsp_sql._experiments.plan import read_plan
from ptsp_sql._model.configuration import Configuration
from ptsp_sql._solving.workers.task import Attempt, Task, perform
from ptsp_sql._store.database.location import spooled

STUDY = """
instances = [{ generate = 'uniform', n = 12 }, { matrix = 'm.csv' }]
p = 0.4
iterations = 20
algorithms = ['radial-sort', 'random-best']
"""


def counts():
    return ptsp_sql.experiment_status("trial").drop("experiment").row(0)[:5]


@pytest.mark.filterwarnings("ignore:some runs will fail")
def test_a_failure_is_kept_and_a_rerun_does_only_what_is_left(spec, db, ptsp):
    file = spec(STUDY)
    (file.parent / "m.csv").write_text("0,1,2\n1,0,3\n2,3,0\n")
    result = ptsp("experiment", "run", file, "-j", 1, "--format", "json", status=1)
    assert json.loads(result.stdout)["completed"] == 3
    assert "1 run failed: radial-sort needs coordinates" in result.stderr
    assert counts() == (4, 3, 1, 0, 0)
    before = ptsp_sql.query("FROM runs WHERE status = 'completed' ORDER BY run_id")

    spec(
        "seeds = 2\ntags = ['late']"
        + STUDY.replace("'random-best'", "'random-best', 'sql-nearest-neighbor'")
    )
    dry = json.loads(ptsp("experiment", "run", file, "--dry-run", "--format", "json").stdout)
    assert (dry["planned"], dry["skipped"], dry["remaining"]) == (12, 3, 9)
    end = ptsp_sql.run_experiment(file, jobs=1)
    assert (end.skipped, end.completed, end.failed, end.remaining) == (3, 7, 2, 0)
    after = ptsp_sql.query("FROM runs WHERE status = 'completed' ORDER BY run_id")
    assert after.head(3).equals(before)
    assert ptsp_sql.query("SELECT tags FROM results")["tags"].to_list() == [["late"]] * 12
    assert ptsp_sql.check().is_empty()

    # The runs of an algorithm that leaves the file stay, and no longer count as planned.
    spec(STUDY.replace("'radial-sort', ", ""))
    assert ptsp_sql.run_experiment(file).skipped == 2
    assert counts() == (2, 2, 0, 0, 10)
    ptsp_sql.delete_runs(Runs(instance="m"))
    assert counts() == (2, 1, 0, 1, 5)

    other = db.with_name("other.duckdb")
    ptsp_sql.merge(db, db=other)
    assert ptsp_sql.experiment_status(db=other).equals(ptsp_sql.experiment_status())


def test_a_stop_leaves_no_half_done_run(spec, db):
    file = spec("instances = { generate = 'liu' }\ntime_limit = 600\nalgorithms = 'random-best'")
    stop = threading.Event()
    end = ptsp_sql.run_experiment(file, stop=stop, on_progress=lambda _: stop.set())
    assert (end.completed, end.remaining) == (0, 1)
    assert counts() == (1, 0, 0, 1, 0)


def test_runs_outlast_a_held_store(spec, db, monkeypatch):
    monkeypatch.setattr(recorder, "_BRIEF_WAIT", 0)
    file = spec("instances = { generate = 'liu', n = 5 }\nseeds = 3\nalgorithms = 'vnd'")
    plan = read_plan(file, db)
    writer = recorder.Recorder(db, plan)
    writer.register()
    attempts = [Attempt(run.key, error="no luck") for run in plan.runs]
    with notebook(db):
        writer.keep(attempts[:2])
        writer.write_if_due()
        assert not spooled(db)
        with pytest.warns(PtspWarning, match="The result is kept in"):
            writer.flush(wait=0)
    writer.keep(attempts[2:])
    writer.flush()
    assert counts() == (3, 0, 3, 0, 0)
    assert not spooled(db)


def test_a_backlog_is_written_in_several_batches(spec, db, monkeypatch):
    monkeypatch.setattr(recorder, "_BATCH_SETTINGS", 2)
    file = spec("instances = { generate = 'liu', n = 5, seeds = 5 }\nalgorithms = 'vnd'")
    plan = read_plan(file, db)
    writer = recorder.Recorder(db, plan)
    writer.register()
    writer.keep([Attempt(run.key, error="no luck") for run in plan.runs])
    writer.write_if_due()
    assert counts() == (5, 0, 2, 3, 0)
    writer.flush()
    assert counts() == (5, 0, 5, 0, 0)


def test_an_unforeseen_error_is_an_attempts_error():
    task = Task("key", Configuration(find_algorithm("vnd"), None, {}, Budget()), 0, b"not a pickle")
    assert perform(task).error.startswith("UnpicklingError: ")


def test_bad_options_are_refused(spec, db):
    file = spec("instances = { generate = 'liu', n = 5 }\nalgorithms = 'vnd'")
    with pytest.raises(PtspError, match="the number of jobs must be"):
        ptsp_sql.run_experiment(file, jobs=0)
    with pytest.raises(PtspError, match="no such file"):
        ptsp_sql.run_experiment(file.with_name("absent.toml"))
