"""A notebook or dashboard that holds the store stops nobody."""

import json
import shutil

import duckdb
import numpy as np
import polars as pl
import pytest

import processes
import ptsp_sql
from ptsp_sql import PtspError, PtspWarning, StoreError
from ptsp_sql._store.database.location import spool_folder, spooled

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")

QUICK = {"algorithm": "nearest-neighbor"}
EXPERIMENT = """
name = "held"
instances = {{ generate = "liu", n = 5 }}
algorithms = "nearest-neighbor"
seeds = {seeds}
tags = {tags}
"""


def names(relation, db=None):
    return ptsp_sql.query(f"SELECT name FROM {relation} ORDER BY name", db=db)["name"].to_list()


@pytest.mark.parametrize("read_only", [True, False])
def test_imports_go_ahead_under_the_names_that_they_keep(db, customers, impatient, read_only):
    ptsp_sql.import_instance(customers)
    with processes.notebook(db, read_only):
        customers.write_text(customers.read_text("utf-8").replace("6,1", "7,1"), "utf-8")
        changed = ptsp_sql.import_instance(customers)
        assert (changed.instance_id, changed.name, changed.new) == (None, "customers-2", True)
        assert not ptsp_sql.import_instance("customers", name="alias").new
        with pytest.raises(PtspError, match="is taken"):
            ptsp_sql.import_instance(np.eye(4)[:, :2], name="customers-2")
        assert ptsp_sql.add_scenario("customers-2", 0.5, name="half").scenario_id is None
        orders = pl.DataFrame({"customer": ["007"], "date": ["2025-03-14"]})
        assert ptsp_sql.estimate_scenarios("alias", orders).scenarios["scenario_id"].item() is None
        tour = ptsp_sql.solve("customers-2", scenario="half", **QUICK).tour
        theirs = ptsp_sql.import_runs(tour=tour, instance="alias", algorithm="theirs")
        assert theirs["run_id", "instance"].rows() == [(None, "customers")]
        seen = ptsp_sql.query(
            "SELECT run_id, instance, scenario, algorithm FROM results ORDER BY 1"
        )
    assert seen.rows() == [
        (1, "customers-2", "half", "nearest-neighbor"),
        (2, "customers", "file", "theirs"),
    ]
    assert ptsp_sql.list_runs().select(seen.columns).equals(seen)
    assert not spool_folder(db).exists()
    assert ptsp_sql.get_nodes("alias").equals(ptsp_sql.get_nodes("customers"))
    assert ptsp_sql.check().is_empty()


def test_an_experiment_runs_and_resumes_beside_a_held_store(db, tmp_path, impatient):
    file = tmp_path / "held.toml"
    file.write_text(EXPERIMENT.format(seeds=1, tags=[]))
    ptsp_sql.run_experiment(file, jobs=1)
    file.write_text(EXPERIMENT.format(seeds=3, tags=["late"]))
    with processes.notebook(db):
        with pytest.warns(PtspWarning) as notes:
            end = ptsp_sql.run_experiment(file, jobs=1)
        assert sum("is held open" in str(note.message) for note in notes) == 1
        assert (end.skipped, end.completed, len(spooled(db))) == (1, 2, 1)
        assert ptsp_sql.run_experiment(file).skipped == 3
    assert ptsp_sql.experiment_status()["planned", "completed"].rows() == [(3, 3)]
    assert ptsp_sql.query("SELECT tags FROM results")["tags"].to_list() == [["late"]] * 3
    assert ptsp_sql.query("SELECT specification FROM experiments").item() == file.read_text()


def test_a_query_sees_what_an_idle_writer_has_committed_and_no_more(db, impatient):
    sql = "CREATE TABLE mine AS SELECT 1 AS x; BEGIN; INSERT INTO mine VALUES (2)"
    with processes.notebook(db, sql=sql):
        assert ptsp_sql.query("FROM mine").rows() == [(1,)]


def test_a_copy_of_a_busy_writers_store_is_whole(db, monkeypatch):
    monkeypatch.setattr("ptsp_sql._store.copies._QUIET_SECONDS", 0.03)
    # On a busy machine, a copy needs many tries to fit between two writes.
    monkeypatch.setenv("PTSP_LOCK_TIMEOUT", "60")
    code = """
import duckdb, sys, time
writer = duckdb.connect(sys.argv[1])
writer.execute("CREATE TABLE a AS SELECT 0 AS k, md5(range::VARCHAR) AS s FROM range(20000)")
print(flush=True)
for k in range(1, 1000):
    writer.execute("UPDATE a SET k = $1, s = md5(s)", [k])
    if k % 2:
        writer.execute("CHECKPOINT")
    time.sleep(0.05 * (k % 3))
"""
    with processes.started(code, db):
        for _ in range(4):
            whole = ptsp_sql.query("SELECT count(DISTINCT k), count(DISTINCT s) FROM a")
            assert whole.row(0) == (1, 20000)


def test_a_command_gives_each_note_once(db, customers, impatient, ptsp):
    with processes.notebook(db, read_only=True):
        ptsp("import", customers)
        ptsp("solve", "customers", "--algorithm", "nearest-neighbor")
        notes = ptsp("evaluate", "customers", "--tour", 1).stderr.splitlines()
    assert len(notes) == len(set(notes)) == 2


def test_files_beyond_those_that_are_read_are_counted(db, customers, impatient, monkeypatch):
    monkeypatch.setattr("ptsp_sql._store.snapshot.MOST_FILES_READ", 1)
    with duckdb.connect(db, read_only=True):
        for seed in range(3):
            ptsp_sql.solve(customers, seed=seed, **QUICK)
        with pytest.warns(PtspWarning, match="2 files of results wait .* not included"):
            assert ptsp_sql.list_runs().height == 1
        assert ptsp_sql.connect().sql("SELECT count(*) FROM runs").fetchall() == [(3,)]


@pytest.mark.parametrize("name", ["ptsp.duckdb", "other.duckdb", "results.duckdb"])
@pytest.mark.parametrize("attach", [False, True])
def test_db_takes_the_users_own_connection(db, customers, impatient, attach, name):
    path = db.rename(db.with_name(name))
    with processes.notebook(path):
        ptsp_sql.solve(customers, db=path, **QUICK)
    own = duckdb.connect() if attach else duckdb.connect(path)
    if attach:
        own.execute(f"ATTACH '{path}' AS \"my store\"")
    unread = own.execute("FROM range(3)")
    assert ptsp_sql.solve("customers", 0.5, db=own, **QUICK).run_id == 2
    assert ptsp_sql.query("SELECT count(*) FROM expected_lengths", db=own).item() == 2
    assert ptsp_sql.check(db=own).is_empty()
    with pytest.raises(PtspError, match="--write"):
        ptsp_sql.query("DELETE FROM runs", db=own)
    ptsp_sql.query("FROM mine", tables={"mine": pl.DataFrame({"x": [1]})}, db=own)
    assert unread.fetchall() == [(0,), (1,), (2,)]
    assert not own.sql("FROM duckdb_views() WHERE temporary AND NOT internal").fetchall()
    own.close()
    assert ptsp_sql.list_runs(db=path).height == 2


def test_a_read_only_connection_as_db_sees_what_waits_for_it(db, customers):
    with duckdb.connect(db, read_only=True) as own:
        assert ptsp_sql.solve(customers, db=own, **QUICK).pending
        assert ptsp_sql.list_runs(db=own).height == 1
    assert ptsp_sql.merge().runs == 1


def test_a_connection_that_names_no_one_store_is_refused(db, tmp_path):
    own = duckdb.connect()
    with pytest.raises(StoreError, match="no ptsp-sql store"):
        ptsp_sql.list_runs(db=own)
    second = shutil.copy(db, tmp_path / "second.duckdb")
    ptsp_sql.generate_instance("uniform", name="there", db=second)
    own.execute(f"ATTACH '{db}' AS a; ATTACH '{second}' AS b")
    with pytest.raises(StoreError, match="choose with USE: a, b"):
        ptsp_sql.list_runs(db=own)
    assert names("instances", own.execute("USE b")) == ["there"]
    own.close()
    with pytest.raises(StoreError, match="can't use the connection"):
        ptsp_sql.list_runs(db=own)


def test_the_log_of_a_deleted_store_is_set_aside(db, customers, tmp_path):
    log = db.with_name("ptsp.duckdb.wal")
    with processes.notebook(db, sql="CREATE TABLE mine AS SELECT 1") as holder:
        holder.kill()
    left = log.read_bytes()
    db.unlink()
    with pytest.warns(PtspWarning, match="was left by an earlier store"):
        assert ptsp_sql.import_instance(customers).instance_id == 1
    assert [file.read_bytes() for file in tmp_path.glob("*.old-wal")] == [left]
    log.write_bytes(left)
    with pytest.raises(StoreError, match=r"ptsp\.duckdb\.wal is the log of another .* Delete"):
        ptsp_sql.list_runs()


@pytest.mark.parametrize("name", ["what?.duckdb", "why?/a/b?.duckdb"])
def test_a_question_mark_in_the_path(tmp_path, customers, impatient, name):
    path = tmp_path / "home" / name
    path.parent.mkdir(parents=True)
    ptsp_sql.import_instance(customers, db=path)
    code = "import sys, dying, ptsp_sql as p; dying.after_commit()\n"
    code += "p.generate_instance('liu', db=sys.argv[1])"
    assert processes.python(code, path).returncode == -9
    ptsp_sql.export_store(copy := path.with_name("copy.duckdb"), db=path)
    assert names("instances", path) == names("instances", copy) == ["customers", "liu-100-seed0"]
    with processes.notebook(path, read_only=True):
        assert ptsp_sql.solve("customers", db=path, **QUICK).pending
    assert ptsp_sql.merge(db=path).runs == 1


def test_redirected_output_is_utf8_whatever_the_code_page(db, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    printed = processes.run("query", "SELECT 'Čadca 🚚' AS town", "--format=json", encoding="utf-8")
    assert json.loads(printed.stdout) == [{"town": "Čadca 🚚"}]
    assert "Čadca" in printed.stdout


def test_an_input_is_protected_under_any_of_its_names(db, customers):
    # A hard link is what another spelling is on a file system that ignores case.
    for file, cause in {customers: "one of the input files", db: "it is the store"}.items():
        twin = file.with_name(file.stem.upper() + ".csv")
        twin.hardlink_to(file)
        with pytest.raises(PtspError, match=cause):
            ptsp_sql.solve(customers, tour_out=twin)
