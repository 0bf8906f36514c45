"""Locks, crashes, full disks and read-only files, with real processes."""

import json
import os
import resource
import shutil
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import numpy as np
import pytest

import processes
import ptsp_solver
import ptsp_sql
from ptsp_sql import PtspWarning, StoreBusyError
from ptsp_sql._store.database import scripts
from ptsp_sql._store.database.location import spool_folder, spooled

QUICK = ["--algorithm", "nearest-neighbor", "--format", "json"]


def counts():
    tables = ("instances", "nodes", "scenarios", "tours", "runs", "traces")
    return ptsp_sql.query("SELECT " + ", ".join(f"(SELECT count(*) FROM {t})" for t in tables)).row(
        0
    )


@pytest.mark.slow
def test_eight_solves_at_once_on_a_new_store_with_a_cold_cache(tmp_path, customers):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    solves = [processes.start("solve", customers, "--seed", k, *QUICK, env=cold) for k in range(8)]
    outputs, notes = zip(*(solve.communicate() for solve in solves), strict=True)
    assert [solve.returncode for solve in solves] == [0] * 8, notes
    assert any("Compiling" in note for note in notes)
    assert sorted(json.loads(output)["run_id"] for output in outputs) == list(range(1, 9))
    assert counts()[:5] == (1, 6, 1, 1, 8)
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "cache",
        "customers.csv",
        "ptsp.duckdb",
    ]


def test_threads_of_one_process_take_turns(db):
    def work(k):
        ptsp_sql.import_instance(np.array([[0, k], [1, 1], [2, 5], [3, 3]]), name=f"i{k}")
        return ptsp_sql.list_instances().height

    with ThreadPoolExecutor(4) as pool:
        assert max(pool.map(work, range(4))) == 4


def test_a_command_waits_for_a_brief_holder(db, customers):
    with processes.notebook(db) as holder:
        threading.Timer(0.3, holder.stdin.close).start()
        assert ptsp_sql.import_instance(customers).new


@pytest.mark.parametrize("read_only", [False, True])
def test_a_result_waits_beside_a_held_store(db, customers, impatient, read_only):
    with processes.notebook(db, read_only) as holder:
        with pytest.raises(StoreBusyError, match=rf"held open by .*python.*PID {holder.pid}"):
            ptsp_sql.query("CREATE TABLE mine (x INTEGER)", write=True)
        with pytest.warns(PtspWarning, match=f"PID {holder.pid}.*next write takes it in"):
            solution = ptsp_sql.solve(customers, tags=["kept"])
        with pytest.warns(PtspWarning, match="1 file of results waits in .* is included here"):
            assert ptsp_sql.list_runs()["objective"].to_list() == [solution.objective]
    assert solution.run_id is None
    assert spooled(db) == [solution.pending]
    ptsp_sql.add_scenario(customers, 0.5)
    assert ptsp_sql.query("SELECT objective, tags FROM results").rows() == [
        (solution.objective, ["kept"])
    ]
    assert ptsp_sql.get_trace(1).equals(solution.trace)
    assert not spool_folder(db).exists()


def test_the_callers_own_connection_is_a_holder_too(db, customers, impatient):
    with duckdb.connect(db), pytest.warns(PtspWarning, match="another connection of this process"):
        ptsp_sql.solve(customers)
    assert ptsp_sql.merge().runs == 1


def test_a_damaged_spool_file_stays_and_blocks_nothing(db, customers):
    spool_folder(db).mkdir()
    (spool_folder(db) / "1-1.duckdb").write_text("damaged")
    with pytest.warns(PtspWarning, match="couldn't take in"):
        assert ptsp_sql.import_instance(customers).new
    assert len(spooled(db)) == 1


@pytest.mark.parametrize(
    ("call", "death", "expected"),
    [
        ("import_instance", "after('instances.add_nodes')", (0, 0, 0, 0, 0)),
        ("import_instance", "after_commit()", (1, 6, 1, 0, 0)),
        ("solve", "after('runs.add')", (0, 0, 0, 0, 0)),
        ("solve", "after_commit()", (1, 6, 1, 1, 1)),
    ],
)
def test_a_killed_write_is_whole_or_absent(db, customers, call, death, expected):
    code = f"import sys, dying, ptsp_sql; dying.{death}; ptsp_sql.{call}(sys.argv[1])"
    assert processes.python(code, customers).returncode == -signal.SIGKILL
    assert counts()[:5] == expected
    assert ptsp_sql.solve(customers).run_id == expected[-1] + 1
    assert ptsp_sql.check().is_empty()


def test_a_store_is_never_seen_half_made(tmp_path, customers):
    code = "import dying, ptsp_sql; dying.after_commit(); ptsp_sql.merge()"
    assert processes.python(code).returncode == -signal.SIGKILL
    assert not (tmp_path / "ptsp.duckdb").exists()
    assert ptsp_sql.import_instance(customers).new


def test_a_result_is_taken_in_once_across_a_crash(db, customers, impatient):
    with duckdb.connect(db), pytest.warns(PtspWarning):
        ptsp_sql.solve(customers)
    code = "import dying, ptsp_sql; dying.after_commit(); ptsp_sql.merge()"
    assert processes.python(code).returncode == -signal.SIGKILL
    assert spooled(db)
    assert ptsp_sql.merge().runs == 0
    assert counts()[:5] == (1, 6, 1, 1, 1)


def disk_with(room):
    """No file of the child can grow beyond this size: writes fail as on a full disk."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))


@pytest.mark.parametrize("room", [1000, 200_000, 1_000_000])
def test_an_import_on_a_full_disk_is_whole_or_absent(db, tmp_path, room):
    file = tmp_path / "matrix.csv"
    np.savetxt(file, np.random.default_rng(0).random((320, 320)) * (1 - np.eye(320)), delimiter=",")
    result = processes.run("import", file, preexec_fn=disk_with(room))
    assert "Traceback" not in result.stderr
    assert result.returncode == 1 or room == 1_000_000
    assert ptsp_sql.query("SELECT count(*) FROM distances").item() == (
        0 if result.returncode else 320**2
    )
    assert ptsp_sql.import_instance(file).n == 320
    assert ptsp_sql.check().is_empty()


def test_a_result_that_no_disk_takes_is_still_printed(db, customers):
    processes.run("solve", customers, *QUICK)  # This also fills the compile cache.
    result = processes.run("solve", customers, *QUICK, preexec_fn=disk_with(100))
    assert result.returncode == 1
    assert "could not be kept" in result.stderr
    assert len(json.loads(result.stdout)["tour"]) == 6
    assert ptsp_sql.list_runs().height == 1


def test_a_read_only_store_is_queried_and_refuses_a_solve(db, customers, tmp_path):
    ptsp_sql.solve(customers)
    shelf = tmp_path / "shelf"
    shelf.mkdir()
    path = db.rename(shelf / db.name)
    path.chmod(0o444)
    shelf.chmod(0o555)
    limited = {"preexec_fn": processes.obey_permissions}
    answer = processes.run(
        "--db", path, "query", "SELECT run_id FROM results", "--format=csv", **limited
    )
    assert answer.stdout == "run_id\n1\n"
    refusal = processes.run("--db", path, "solve", customers, **limited)
    assert (refusal.returncode, refusal.stdout) == (1, "")
    assert "read-only" in refusal.stderr
    shelf.chmod(0o755)


@pytest.mark.slow
def test_a_read_only_installation_solves(tmp_path, customers):
    site = tmp_path / "site"
    for package in (ptsp_sql, ptsp_solver):
        source = Path(package.__file__).parent
        shutil.copytree(
            source, site / source.name, ignore=shutil.ignore_patterns("__pycache__", "_data")
        )
    for folder in ("sql", "migrations"):
        shutil.copytree(scripts.ROOT / folder, site / "ptsp_sql/_data" / folder)
    files = [site, *site.rglob("*")]
    for path in files:
        path.chmod(0o555)
    unwritable = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(site))
    env = os.environ | unwritable | {"PYTHONPATH": str(site), "TMPDIR": str(tmp_path)}
    result = processes.run(
        "solve", customers, *QUICK, env=env, cwd=site, preexec_fn=processes.obey_permissions
    )
    for path in files:
        path.chmod(0o755)
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout)["run_id"] == 1
    assert sorted([site, *site.rglob("*")]) == sorted(files)
