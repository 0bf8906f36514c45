"""A user's function: in this process, from a file, as a plug-in, and in experiments."""

import functools
import json
import os
import signal
import sys
import threading
import time

import numpy as np
import pytest

import processes
import ptsp_solver
import ptsp_sql
import truth
from ptsp_solver._registry import _REGISTRY
from ptsp_sql import PtspError, PtspWarning
from ptsp_sql._solving.outside.functions import FileFunction
from ptsp_sql._solving.outside.live_code import code_of

MINE = """
    from moves import shuffled

    def search(problem, control, tries=3):
        for _ in range(tries):
            control.offer(shuffled(problem, control))
        return control.best_tour
"""
MOVES = "def shuffled(problem, control):\n    return control.rng.permutation(problem.n)\n"


def runs(columns):
    return ptsp_sql.query(f"SELECT {columns} FROM results ORDER BY run_id").rows()


def test_no_value_of_a_function_is_taken_on_trust(points):
    def boastful(problem, control):
        problem.p[:] = 0
        problem.distances.points[:] = 0
        control.offer(list(range(problem.n)), 1e-3)

    found = ptsp_sql.solve(points, 0.5, algorithm=boastful)
    matrix = ptsp_sql.get_problem(points, 0.5).distance_matrix()
    assert found.objective == pytest.approx(truth.expected_length(matrix, [0.5] * 12, range(12)))
    assert found.trace["objective"].to_list() == [found.objective]
    assert found.algorithm == "boastful"


def test_a_run_is_stored_with_the_budget_and_seed_that_it_was_given(points):
    def halving(problem, control):
        control.default_budget(iterations=8)
        control.time_limit, control.seed, control.threads = control.time_limit and 2, 99, 7
        return range(problem.n)

    ptsp_sql.solve(points, 0.5, algorithm=halving, time_limit=4, seed=1)
    ptsp_sql.solve(points, 0.5, algorithm=halving, seed=2)
    stored = runs("time_limit, iteration_limit, seed, threads")
    assert stored == [(4, None, 1, 1), (None, 8, 2, 1)]


def counting(iterations):
    def search(problem, control):
        control.iterations = iterations
        return range(problem.n)

    return search


@pytest.mark.parametrize("file", ["mine.py", "random.py", "mine-v1.2.py"])
def test_a_files_module_has_one_name_whatever_its_code(points, code, file):
    """Numba's cache, and processes that the function spawns, import the module by its name."""
    text = """
        import importlib, random

        def search(problem, control):
            assert importlib.import_module(__name__).search is search and random.Random
            return __name__
    """
    names = set()
    for edit in ("", "    # An edit."):
        portable = FileFunction.of(code(file, text + edit), "search")
        names.add(portable(None, None))
    (name,) = names
    assert (name == "mine") == (file == "mine.py")
    assert name not in sys.modules


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (counting(2**70), "control.iterations must stay a count"),
        (counting(-1), "control.iterations must stay a count"),
        (lambda problem, control: range(1, 13), "but it has 12"),
        (lambda problem, control: [0] * 12, "but it repeats 0"),
        (lambda problem, control: range(11), "but it lacks 11"),
        (lambda problem, control: np.arange(12) + 0.5, "but it has 0.5"),
        (lambda problem, control: (np.arange(12), 3.5), "but it is"),
        (lambda problem, control: None, "no tour was returned or offered"),
        (lambda problem, control: control.offer([10**9] * 12), "but it has 1000000000"),
        (lambda problem, control: 1 / 0, "(?s)ZeroDivisionError.*test_functions.py"),
        (lambda problem, control: __import__("sys").exit(0), "SystemExit"),
        (lambda problem, control: time.sleep(600), "far past its time limit of 0.01 s"),
    ],
)
def test_a_fault_in_this_process_is_a_failed_run(points, short_allowance, function, cause):
    with pytest.raises(PtspError, match=cause):
        ptsp_sql.solve(points, 0.5, algorithm=function, name="mine", time_limit=0.01)
    assert runs("algorithm, status, objective") == [("mine", "failed", None)]
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_parameters_follow_the_signature(points):
    def search(problem, control, needed, count=2, rate: float = 1, table=None):
        given.append((needed, count, rate, table))
        return range(problem.n)

    given = []
    for parameters, cause in [
        ({}, "needs a value for its parameter 'needed'"),
        ({"needed": 1, "cuont": 3}, "no parameter 'cuont'.*Did you mean count"),
        ({"needed": 1, "count": 0.5}, "count must be a whole number"),
        ({"needed": [1]}, "must be a number, text, true or false"),
    ]:
        with pytest.raises(PtspError, match=cause):
            ptsp_sql.solve(points, 0.5, algorithm=search, parameters=parameters)
    typed = {"needed": "007", "count": "4", "rate": 0.5, "table": "true"}
    ptsp_sql.solve(points, 0.5, algorithm=search, parameters=typed)
    assert given == [("007", 4, 0.5, True)]
    assert len(runs("run_id")) == 1


def test_the_hash_of_a_live_function_follows_all_that_it_uses():
    def defined(factor=2, step=1, comment="", bound=5):
        names = {"__name__": "__main__"}
        exec(
            f"{comment}\nFACTOR = {factor}\nclass Move:\n def step(self): return {step}\n"
            "def make(bound):\n"
            " return lambda problem, control: [FACTOR * Move().step() for _ in range(bound)]",
            names,
        )
        return names["make"](bound)

    same = {code_of(defined()), code_of(defined(comment="# another cell\n"))}
    others = [defined(factor=3), defined(step=2), defined(bound=6)]
    others += [functools.partial(defined(), control=k) for k in (1, 2)]
    assert len(same) == 1
    assert len(same | set(map(code_of, others))) == 6


def test_a_file_runs_in_solve_as_in_a_grid_and_edits_are_kept_apart(experiment, code, ptsp):
    code("mine.py", MINE)
    code("moves.py", MOVES)
    file = experiment(
        "name = 'mine'\nfunction = 'mine.py:search'\ntries = [1, 9]", head="seeds = 2"
    )
    assert ptsp_sql.run_experiment(file, jobs=1).completed == 4
    assert ptsp_sql.run_experiment(file).skipped == 4
    words = "solve", "points", "-p", 0.5, "--algorithm", "mine.py:search", "--set", "tries=9"
    solved = json.loads(ptsp(*words, "--seed", 1, "--format", "json").stdout)
    assert runs("tour_id, parameters")[3] == (solved["tour_id"], '{"tries": 9}')

    # The edit keeps the file's size and time, by which Python would trust its .pyc.
    stamp = os.stat("moves.py")  # noqa: PTH116
    code(
        "moves.py",
        MOVES.replace("control.rng.permutation(problem.n)", "list(range(problem.n))" + " " * 12),
    )
    os.utime("moves.py", ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    with pytest.warns(PtspWarning, match="the code of mine has changed.* The 4 of the earlier"):
        assert ptsp_sql.run_experiment(file, jobs=1).completed == 4
    assert len(set(runs("tour_id")[5:])) == 1
    assert len(set(runs("provenance ->> 'code'"))) == 2
    assert ptsp_sql.check().is_empty()


def test_a_fault_in_a_worker_fails_that_run_alone(
    experiment, code, tmp_path, short_allowance, have_ended
):
    code(
        "faults.py",
        """
        import ctypes, subprocess

        def search(problem, control, fault):
            print("last words of", fault)
            with open("pids", "a") as file:
                print(subprocess.Popen(["sleep", "600"]).pid, file=file)
            if fault == "crash":
                ctypes.string_at(0)
            if fault == "hang":
                ctypes.PyDLL(None).sleep(600)  # It keeps the GIL, as compiled code does.
            return {"none": range(problem.n)}[fault]
        """,
    )
    faults = "function = 'faults.py:search'\nfault = ['crash', 'raise', 'hang', 'none']"
    end = ptsp_sql.run_experiment(experiment(faults, head="time_limit = 0.05"), jobs=1)
    assert (end.completed, end.failed) == (1, 3)
    crash, error, hang, none = (error for (error,) in runs("error"))
    assert crash.startswith("it crashed, with signal 11")
    assert error.startswith("KeyError: 'raise'")
    assert hang.startswith("it ran far past its time limit")
    assert none is None
    for text, fault in ((crash, "crash"), (error, "raise"), (hang, "hang")):
        assert text.count("last words") == text.count(f"last words of {fault}") == 1
    assert "line 8 in search" in crash
    assert have_ended(tmp_path / "pids")


def test_a_stop_keeps_a_files_best_tour_and_progress_arrives(points, code):
    code(
        "patient.py",
        """
        def search(problem, control):
            control.offer(range(problem.n))
            while not control.should_stop():
                pass
        """,
    )
    stop = threading.Event()
    found = ptsp_sql.solve(
        points, 0.5, algorithm="patient:search", time_limit=600, stop=stop,
        on_progress=lambda state: state.objective and stop.set(),
    )  # fmt: skip
    assert (found.status, found.tour[:3]) == ("interrupted", ["1", "2", "3"])


def test_a_worker_that_holds_the_gil_dies_with_its_coordinator(
    experiment, code, tmp_path, have_ended
):
    code(
        "stuck.py",
        """
        import ctypes, os, pathlib, signal

        def search(problem, control):
            pathlib.Path("pids").write_text(str(os.getpid()))
            os.kill(os.getppid(), signal.SIGKILL)
            ctypes.PyDLL(None).sleep(600)
        """,
    )
    file = experiment("function = 'stuck.py:search'")
    assert processes.run("experiment", "run", file).returncode == -signal.SIGKILL
    assert have_ended(tmp_path / "pids")


def test_plug_ins_and_registered_functions_run_by_name(
    experiment, code, tmp_path, monkeypatch, ptsp
):
    code(
        "site/plugged.py", "def search(problem, control, k=1):\n 'Plain.'\n return range(problem.n)"
    )
    code("site/broken.py", "open('imported', 'w')\nraise RuntimeError('oops')")
    about = "site/plugged-1.5.dist-info"
    code(f"{about}/METADATA", "Name: plugged\nVersion: 1.5\n")
    code(
        f"{about}/entry_points.txt", "[ptsp_sql.algorithms]\nplain = plugged:search\nbad = broken:f"
    )
    monkeypatch.syspath_prepend(tmp_path / "site")
    step = 5
    entry = ptsp_solver.Algorithm.of(lambda problem, _: np.arange(12) * step % 12, "from-a-cell")
    monkeypatch.setitem(_REGISTRY, (entry.kind, entry.name), entry)

    file = experiment("name = 'plain'\nk = [1, 2]", "name = 'from-a-cell'")
    assert ptsp_sql.run_experiment(file, jobs=1).completed == 3
    assert ptsp_sql.get_tour(2)["label"].to_list()[:3] == ["1", "6", "11"]
    assert not (tmp_path / "imported").exists()
    listing = ptsp("algorithms", "--problem", "ptsp")
    assert "plain (ptsp)\n  Plain.\n  Source: plugged 1.5\n  Parameters: k=1" in listing.stdout
    assert "can't load the plug-in bad (broken:f): RuntimeError: oops" in listing.stderr


def test_nothing_that_is_merely_stored_runs(points, code, tmp_path, ptsp):
    code("mine.py", "open('ran', 'a')\ndef search(problem, control): return range(problem.n)")
    ptsp_sql.solve(points, 0.5, algorithm="nearest-neighbor")
    ptsp_sql.query("UPDATE runs SET algorithm = 'mine.py:search'", write=True)
    assert "name it yourself" in ptsp("run", "repeat", 1, status=1).stderr
    assert not (tmp_path / "ran").exists()

    def search(problem, control):
        return control.rng.permutation(problem.n)

    first = ptsp_sql.solve(points, 0.5, algorithm=search, name="mine", seed=None)
    with pytest.raises(PtspError, match="'mine', which is not built in"):
        ptsp_sql.repeat_run(first.run_id)
    again = ptsp_sql.repeat_run(first.run_id, algorithm=search)
    assert (again.algorithm, again.seed, again.tour_id) == ("mine", first.seed, first.tour_id)
    with pytest.warns(PtspWarning, match="the code differs"):
        ptsp_sql.repeat_run(first.run_id, algorithm=lambda problem, control: range(12))


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [
        ("function = 'absent.py:search'", "can't read .*absent.py"),
        ("function = 'absent:search'", "is no file in .* there is no module 'absent'"),
        ("function = 'mine.py'", "name a function as file.py:function"),
        ("function = 'mine.py:serach'", "can't load .* no attribute 'serach'"),
        ("function = 'wrong.py:search'", "can't load .* SyntaxError"),
        ("function = 'mine.py:shuffled'\ntime_limt = 1", "did you mean time_limit"),
        ("function = 'mine.py:search'\ntrise = 1", "Did you mean tries"),
        ("function = 'mine.py:search'\nname = 'vns'", "vns is the name of a built-in"),
        ("function = 'mine.py:search'\ncommand = ['true']", "not both"),
        ("function = 'textwrap:dedent'", r"must be a function of \(problem, control"),
    ],
)
def test_a_mistake_in_the_file_is_found_before_any_run(experiment, code, algorithm, cause):
    code("mine.py", MINE)
    code("moves.py", MOVES)
    code("wrong.py", "def search(")
    with pytest.raises(PtspError, match=cause):
        ptsp_sql.plan_experiment(experiment(algorithm))


@pytest.mark.parametrize(
    "cell",
    [
        "SETTINGS = {'a': [K]}\ndef search(problem, control): return SETTINGS",
        "WEIGHTS = np.array([K, 0])\ndef search(problem, control): return WEIGHTS",
        "LOOP = [{K}]; LOOP.append(LOOP)\ndef search(problem, control): return LOOP",
        "size = np.int64(K)\ndef search(problem, control): return size",
        "def search(problem, control, sizes=[K]): pass",
        "def made(k):\n  return lambda problem, control: (k, late)\n  late = 0\nsearch = made(K)",
    ],
)
def test_an_edited_cell_has_another_hash_and_can_be_registered_again(cell, monkeypatch):
    monkeypatch.setattr("ptsp_solver._registry._REGISTRY", dict(_REGISTRY))
    codes = []
    for value in "121":
        exec(cell.replace("K", value), notebook := {"__name__": "notebook", "np": np})
        ptsp_solver.register(ptsp_solver.Algorithm.of(notebook["search"], "mine"))
        codes.append(code_of(ptsp_solver.find_algorithm("mine").function))
    assert codes[0] == codes[2] != codes[1]
    for taken in ("mine", "vns"):
        with pytest.raises(ptsp_solver.SolverError, match="registered already"):
            ptsp_solver.register(ptsp_solver.Algorithm.of(counting(1), taken))
