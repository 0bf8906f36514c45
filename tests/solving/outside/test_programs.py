"""An external program as an algorithm, and the example adapters."""

import json
import shlex
import shutil
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import processes
import ptsp_solver
import ptsp_sql
from ptsp_sql import PtspError, PtspWarning

ADAPTERS = Path(__file__).parents[3] / "examples" / "adapters"
ALL = "1 2 3 4 5 6 7 8 9 10 11 12"


def shell(script, *words):
    """The script gets the tour's file as $1."""
    return ["sh", "-c", script, "sh", "{tour}", *words]


def test_a_program_gets_its_arguments_as_they_are_in_the_files_folder(
    experiment, code, tmp_path, monkeypatch
):
    solver = code("solver", '#!/bin/sh\nprintf "%s|" "$@" >> calls; seq 12 > "$1"\n')
    file = experiment(
        """
        name = 'theirs'
        command = ['./solver', '{tour}', '{seed}', '-t={time_limit}', '{mode}', '{{mode}} {"a": 1}']
        mode = ['$HOME; x', 0.5]
        """,
        head="time_limit = 'n/4'\nseeds = [7]",
    )
    monkeypatch.chdir("/")
    assert ptsp_sql.run_experiment(file, jobs=1).completed == 2
    calls = (tmp_path / "calls").read_text().split("|")
    assert calls[1:5] == ["7", "-t=3", "$HOME; x", '{mode} {"a": 1}']
    assert calls[8] == "0.5"
    assert ptsp_sql.run_experiment(file).skipped == 2
    solver.write_text(solver.read_text() + "# version 2\n")
    with pytest.warns(PtspWarning, match="the code of theirs has changed"):
        assert ptsp_sql.plan_experiment(file)["status"].to_list() == ["missing"] * 2


@pytest.mark.filterwarnings("ignore:the name")
@pytest.mark.parametrize("kind", ["plane", "globe", "matrix", "hppit", "ordering"])
def test_the_instance_file_is_the_problem(points, tmp_path, kind):
    rng = np.random.default_rng(1)
    given = {
        "plane": {"instance": points, "p": rng.random(12), "depot": 4},
        "globe": {"instance": rng.random((12, 2)), "metric": "haversine", "p": 1},
        "matrix": {"matrix": rng.random((12, 12)), "p": 0.3},
        "hppit": {"instance": points, "profits": rng.random((12, 12)), "depot": 3},
        "ordering": {"profits": rng.random((12, 12))},
    }[kind]
    copying = shell('cp "$2" seen.tsp; seq 12 -1 1 > "$1"', "{instance}")
    found = ptsp_sql.solve(**given, algorithm=copying, db=tmp_path / "ptsp.duckdb")
    seen = ptsp_sql.get_problem(tmp_path / "seen.tsp", 1 if kind == "globe" else None)
    assert ptsp_solver.objective(seen, np.arange(12)[::-1]) == pytest.approx(found.objective)


@pytest.mark.parametrize(
    "text",
    [
        f"{ALL} 1",
        ALL.replace(" ", ",\r\n"),
        f"NAME : 5\nTOUR_SECTION\n{ALL}\n-1\nEOF\n",
        f"{ALL}\nEOF",
    ],
)
def test_the_forms_of_a_tour_file(points, text):
    found = ptsp_sql.solve(points, 0.5, algorithm=shell('printf %s "$2" > "$1"', text))
    assert found.tour == ALL.split()


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ('seq 0 11 > "$1"', "nodes 1 to 12 once, but it has 0"),
        ('seq 11 > "$1"', "but it lacks 12"),
        ('echo length 5 > "$1"', "holds other than node numbers"),
        (":", "it wrote no tour file"),
        ('seq 12 > "$1"; exit 3', "it ended with exit status 3"),
        ("kill -SEGV $$", "it ended with signal 11"),
        ('seq 12 > "$1"; sleep 600', "far past its time limit"),
    ],
)
def test_a_fault_is_a_failed_run_with_the_end_of_the_output(points, short_allowance, script, cause):
    noisy = f"seq 100000; printf 'last \\033[31mwords\\n' >&2; {script}"
    with pytest.raises(PtspError, match=f"stored as run 1: .*{cause}"):
        ptsp_sql.solve(points, 0.5, algorithm=shell(noisy), time_limit=0.1)
    run = ptsp_sql.get_run(1)
    assert run["status"] == "failed"
    assert run["error"].endswith("99999\n100000\nlast \\x1b[31mwords")
    assert len(run["error"]) < 1000


def test_each_rewritten_tour_is_a_point_of_the_trace(points, tmp_path):
    better = ptsp_sql.solve(points, 0.5, algorithm="nearest-neighbor")
    script = 'seq 12 > "$1"; until [ -e seen ]; do sleep 0.01; done; echo "$2" > "$1"'
    found = ptsp_sql.solve(
        points, 0.5, algorithm=shell(script, " ".join(better.tour)),
        on_progress=lambda state: state.objective and (tmp_path / "seen").touch(),
    )  # fmt: skip
    first = ptsp_sql.evaluate(points, ALL.split(), 0.5).objective
    assert found.trace["objective"].to_list() == [first, better.objective]


@pytest.mark.parametrize("ending", ["by itself", "stopped", "coordinator killed", "solve killed"])
def test_no_child_is_left_behind(experiment, points, tmp_path, have_ended, ending):
    script = 'sleep 600 & echo $$ $! > pids; seq 12 > "$1"'
    if ending == "by itself":
        ptsp_sql.solve(
            points, 0.5, algorithm=shell(f"{script}; setsid sleep 600 & echo $! >> pids")
        )
    elif ending == "stopped":
        stop = threading.Event()
        found = ptsp_sql.solve(
            points, 0.5, algorithm=shell(f"{script}; wait"), stop=stop,
            on_progress=lambda state: state.objective and stop.set(),
        )  # fmt: skip
        assert found.status == "interrupted"
    elif ending == "solve killed":
        # The daemon notes its id once it has left the group. The instance's file is temporary.
        daemon = "setsid sh -c 'echo $$ >> pids; touch left; exec sleep 600' &"
        waiting = "until [ -e left ]; do sleep 0.01; done"
        killing = f'{script}; echo "$1" > file; {daemon} {waiting}; kill -9 $PPID; wait'
        line = shlex.join(shell(killing))
        assert processes.run("solve", points, "--command", line).returncode == -signal.SIGKILL
        folder, deadline = Path((tmp_path / "file").read_text()).parent, time.monotonic() + 20
        while folder.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        assert not folder.exists()
    else:
        killing = (
            f"{script}; read _ _ _ grandparent _ < /proc/$PPID/stat; kill -9 $grandparent; wait"
        )
        file = experiment(f"command = {json.dumps(shell(killing))}")
        assert processes.run("experiment", "run", file).returncode == -signal.SIGKILL
    assert have_ended(tmp_path / "pids")


def test_a_command_line_runs_in_solve_and_repeats_only_when_named(points, ptsp):
    line = "sh -c 'sed -n 4,15p $0 > $1' {start} {tour}"
    first = ptsp_sql.solve(points, 0.5, algorithm="nearest-neighbor")
    ptsp("solve", points, "-p", 0.5, "--command", line, "--name", "same", "--start", 1)
    assert "name it yourself" in ptsp("run", "repeat", 2, status=1).stderr
    ptsp("run", "repeat", 2, "--command", line)
    assert ptsp_sql.list_runs()["algorithm", "tour_id"].rows()[1:] == [("same", first.tour_id)] * 2


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("'./solver {tour}'", "no shell, so write it as a list"),
        ("[]", "a command is a list of words"),
        ("['./absent', '{tour}']", "there is no such file"),
        ("['solver', '{tour}']", "write ./solver"),
        ("['./solver']", r"needs \{tour\}"),
        ("['./solver', '{tour}', '{timelimit}']", "needs a value for its parameter 'timelimit'"),
        ("['./solver', '{tour}', '{time_limit}']", "the run has no time_limit"),
        ("['./solver', '{tour}']\nalpha = [1, 2]", "has no parameter 'alpha'"),
    ],
)
def test_a_mistake_in_the_file_is_found_before_any_run(experiment, code, command, cause):
    code("solver", "#!/bin/sh")
    with pytest.raises(PtspError, match=cause):
        ptsp_sql.plan_experiment(experiment(f"command = {command}"))


def test_the_adapters_speak_to_stand_ins_for_their_binaries(points, code, tmp_path):
    shutil.copytree(ADAPTERS, tmp_path, dirs_exist_ok=True)
    code(
        "LKH",
        """
        #!/bin/sh
        grep -q '^PROBABILITY = 50$' "$1" || exit 1
        (echo TOUR_SECTION; seq 12; echo -1) > "$(sed -n 's/^OUTPUT_TOUR_FILE = //p' "$1")"
        """,
    )
    # Its nodes count from 0. The first descent gives a good tour, and the others a bad one.
    good = ptsp_sql.solve(points, 0.5, algorithm="nearest-neighbor")
    order = " ".join(str(int(label) - 1) for label in good.tour)
    code("ptspls", f"#!/bin/sh\necho Step 9 Tour; [ -e once ] && seq 0 11 || echo {order}; :> once")
    file = tmp_path / "peers.toml"
    _, tables = file.read_text().split('name = "auto"\n')
    file.write_text(f"name = 'e'\ninstances = 'points'\np = 0.5\ntime_limit = 0.2\n{tables}")
    assert ptsp_sql.run_experiment(file, jobs=1).completed == 2
    plain = ptsp_sql.evaluate(points, ALL.split(), 0.5).objective
    assert ptsp_sql.list_runs(experiment="e")["objective"].to_list() == [plain, good.objective]
