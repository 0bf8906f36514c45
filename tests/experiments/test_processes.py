"""Real coordinators, workers and a Dask cluster, which listens on loopback only."""

import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

import ptsp_sql
from processes import run, start

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
VARIED = """
instances = [
    'shops.csv',
    { generate = 'clustered', n = 40 },
    { generate = 'hppit', n = 90 },  # Large enough to be sent apart from its tasks.
]
p = [0.2, 0.7]
seeds = 3
iterations = 10
algorithms = ['auto', 'random-best']
"""


def timed(time_limit, seeds=1):
    return f"""
        instances = {{ generate = 'liu', n = 30 }}
        [[algorithms]]
        name = 'random-best'
        time_limit = {time_limit}
        seeds = {seeds}
    """


STEADY = timed(0.1, seeds=30)
THEN_ENDLESS = "[[algorithms]]\nname = 'random-best'\ntime_limit = 600"


def until(condition):
    deadline = time.monotonic() + 300
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return result


def stored(db):
    return ptsp_sql.query("SELECT count(*) FROM runs", db=db).item()


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def assert_each_run_once(db):
    runs = ptsp_sql.query("SELECT seed, status FROM runs ORDER BY seed", db=db)
    assert runs.rows() == [(seed, "completed") for seed in range(30)]


@contextmanager
def owned(process):
    with process:
        try:
            yield process
        finally:
            process.kill()


def coordinator(file, *words):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    return owned(start("experiment", "run", file, *words, preexec_fn=as_in_a_terminal))


@contextmanager
def dask_cluster(folder, size):
    """The workers have a folder of their own, and no store."""

    def dask(*words):
        command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
        environment = os.environ | {"PTSP_DB": str(folder / "absent" / "ptsp.duckdb")}
        # One death then makes the scheduler give up on every task that the worker had queued.
        environment["DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES"] = "0"
        process = subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
        return stack.enter_context(owned(process))

    def announced():
        with suppress(OSError, ValueError):
            return json.loads((folder / "scheduler.json").read_text())["address"]

    with ExitStack() as stack:
        scheduler = dask("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address = until(announced)
        options = "--nthreads", "1", "--no-nanny", "--local-directory", "."
        workers = [dask("worker", address, *options) for _ in range(size)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(size, timeout=300)
        for process in (scheduler, *workers):
            sockets = psutil.Process(process.pid).net_connections()
            assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
        yield address, scheduler, workers


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Its tests are in order of the damage that they do to it."""
    with dask_cluster(tmp_path_factory.mktemp("cluster"), 2) as running:
        yield running


def test_one_job_two_jobs_and_dask_give_the_same_tours(spec, customers, cluster, tmp_path):
    file = spec(VARIED)
    customers.rename(file.with_name("shops.csv"))
    found = []
    for i, how in enumerate([{"jobs": 1}, {"jobs": 2}, {"scheduler": cluster[0]}]):
        db = tmp_path / f"{i}.duckdb"
        assert ptsp_sql.run_experiment(file, db=db, **how).completed == 27
        sql = "SELECT run_key, nodes, objective FROM runs JOIN tours USING (tour_id) ORDER BY 1"
        found.append(ptsp_sql.query(sql, db=db).rows())
    assert found[0] == found[1] == found[2]
    assert len({tuple(nodes) for _, nodes, _ in found[0]}) > 12, "the seeds should matter"
    assert ptsp_sql.check(db=db).is_empty()


def test_a_functions_file_travels_to_dask_and_its_crash_costs_no_worker(
    spec, db, cluster, tmp_path
):
    _, scheduler, workers = cluster
    file = spec(
        "instances = { generate = 'liu', n = 9 }\n"
        "algorithms = { function = 'own/mine.py:search', step = [3, 0, 7] }"
    )
    (own := file.with_name("own")).mkdir()
    (own / "moves.py").write_text("def order(n, step): return [k * step % n for k in range(n)]")
    (own / "mine.py").write_text(
        "import os\n"
        "def search(problem, control, step):\n"
        "    from moves import order\n"
        "    return order(problem.n, step) if step else os._exit(9)"
    )
    about = Path(psutil.Process(scheduler.pid).cwd(), "scheduler.json")
    # The files are gone before any worker could read them.
    end = ptsp_sql.run_experiment(
        file, scheduler_file=about, on_progress=lambda _: shutil.rmtree(own, ignore_errors=True)
    )
    assert (end.completed, end.errors) == (2, {"it crashed, with exit status 9": 1})
    seconds = ptsp_sql.query("SELECT nodes[2] FROM tours ORDER BY 1").to_series().to_list()
    assert seconds == [4, 8]
    assert [psutil.Process(worker.pid).children() for worker in workers] == [[], []]


def test_a_dask_worker_of_another_version_does_no_run(spec, db, cluster, monkeypatch):
    # As if every worker had joined after the first check.
    monkeypatch.setattr("ptsp_sql._experiments.cluster._check_versions", lambda _: None)
    monkeypatch.setattr("ptsp_sql._experiments.cluster.version", lambda: "9.9")
    with pytest.raises(ptsp_sql.PtspError, match=r"it has ptsp-sql 0\..* needs ptsp-sql 9\.9"):
        ptsp_sql.run_experiment(spec(STEADY), scheduler=cluster[0])
    assert stored(db) == 0


def on_first_result(action):
    """A callback that acts once, and the list that takes the number of runs left at that time."""
    remaining = []

    def on_progress(state):
        if state.completed and not remaining:
            remaining.append(state.remaining)
            action()

    return on_progress, remaining


def test_a_killed_worker_is_replaced_and_another_process_can_query(spec, db):
    others, workers, counts = set(psutil.Process().children()), set(), []

    def on_progress(state):
        if state.completed and not workers:
            workers.update(set(psutil.Process().children()) - others)
            victim, _ = workers
            victim.kill()
            assert state.remaining > 2
        elif workers and not counts:
            query = run("query", "SELECT count(*) AS n FROM results", "--format", "json")
            counts.append(json.loads(query.stdout)[0]["n"])

    assert ptsp_sql.run_experiment(spec(STEADY), jobs=2, on_progress=on_progress).completed == 30
    assert 0 < counts[0] < 30
    assert set(psutil.Process().children()) <= others
    assert_each_run_once(db)


def test_ctrl_c_then_kill_9_then_a_rerun_leave_each_run_once(spec, db):
    def ended_by(death, seeds):
        # The endless run keeps the coordinator there to be signalled, however slow this test is.
        before, file = stored(db), spec(timed(0.1, seeds) + THEN_ENDLESS)
        with coordinator(file, "--jobs", 1, "--format", "json") as process:
            until(lambda: stored(db) > before)
            (worker,) = psutil.Process(process.pid).children()
            process.send_signal(death)
            output, errors = process.communicate()
        assert "Traceback" not in errors
        until(lambda: has_ended(worker))
        return process.returncode, output

    status, output = ended_by(signal.SIGINT, seeds=12)
    assert (status, json.loads(output)["completed"]) == (130, stored(db))
    assert ended_by(signal.SIGKILL, seeds=28)[0] == -signal.SIGKILL
    kept = stored(db)
    assert ptsp_sql.run_experiment(spec(STEADY), jobs=1).skipped == kept
    assert_each_run_once(db)


def test_a_worker_in_a_long_run_dies_with_its_coordinator(spec, db):
    with coordinator(spec(timed(0.01) + THEN_ENDLESS), "--jobs", 1) as process:
        until(lambda: stored(db))
        (worker,) = psutil.Process(process.pid).children()
    until(lambda: has_ended(worker))
    assert stored(db) == 1


def test_a_run_that_keeps_killing_its_worker_fails_alone(spec, db):
    spared = set(psutil.Process().children())

    def kill_three():
        for _ in range(3):
            (worker,) = until(lambda: set(psutil.Process().children()) - spared)
            spared.add(worker)
            worker.kill()

    on_progress, _ = on_first_result(kill_three)
    ptsp_sql.run_experiment(spec(timed([0.01, 600, 0.02])), jobs=1, on_progress=on_progress)
    assert ptsp_sql.query("SELECT status, error FROM runs ORDER BY time_limit").rows() == [
        ("completed", None),
        ("completed", None),
        ("failed", "its worker died 3 times, last with signal 9"),
    ]


def test_dask_outlives_a_killed_coordinator_and_a_killed_worker(spec, db, cluster):
    address, _, workers = cluster
    with distributed.Client(address, set_as_default=False) as client:

        def executing():
            return client.run(lambda dask_worker: dask_worker.state.executing_count).values()

        with coordinator(spec(timed(600, seeds=30), name="abandoned"), "--scheduler", address):
            until(lambda: all(executing()))
        # Nobody waits for those runs any more, so they must not block the workers.
        until(lambda: not any(executing()))
    on_progress, remaining = on_first_result(workers[0].kill)
    ptsp_sql.run_experiment(spec(STEADY), scheduler=address, on_progress=on_progress)
    assert remaining[0] > 2
    assert_each_run_once(db)


def test_a_lost_scheduler_is_an_error_that_keeps_the_finished_runs(spec, db, cluster, caplog):
    address, scheduler, _ = cluster
    on_progress, remaining = on_first_result(scheduler.kill)
    with pytest.raises(ptsp_sql.PtspError, match="lost the Dask scheduler"):
        ptsp_sql.run_experiment(spec(STEADY), scheduler=address, on_progress=on_progress)
    assert 30 - remaining[0] <= stored(db) < 30
    assert not [record for record in caplog.records if record.exc_info]


def test_a_worker_leaves_its_stdin_unread():
    """On Windows, importing SciPy hangs while a thread is blocked on stdin."""
    command = [sys.executable, "-m", "ptsp_sql._solving.workers.main"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        assert pickle.load(worker.stdout) == "ready"
        assert os.path.samefile(f"/proc/{worker.pid}/fd/0", os.devnull)  # noqa: PTH121
    assert worker.returncode == 0
