import os
import shutil
from pathlib import Path

import numba
import numpy as np
import pytest

import ptsp_solver
from ptsp_solver._compiler import cache, fingerprint
from ptsp_solver._compiler.events import watching_compilation
from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._compiler.lock import CompileLock
from ptsp_sql._experiments.processes import usable_cores

PACKAGE = Path(ptsp_solver.__file__).parent
LENGTH = "import ptsp_solver as s; print(s.tour_length(s.Problem([[0, 0], [3, 4]]), [0, 1]))"


def test_the_cache_notices_an_edit_to_a_callee_in_another_file(tmp_path, printed):
    copy = shutil.copytree(PACKAGE, tmp_path / "ptsp_solver", ignore=lambda *_: ["__pycache__"])
    assert printed(LENGTH) == ["10.0"]
    assert list((tmp_path / "cache").rglob("*tour_length*.nbc"))
    callee = copy / "_model/distance_kernels.py"
    callee.write_text(
        callee.read_text("utf-8").replace("return math.sqrt(squared)", "return squared"), "utf-8"
    )
    assert printed(LENGTH) == ["50.0"]


@pytest.mark.parametrize(
    "statement",
    [
        "from ptsp_solver.outer.inner.callee import f",
        "from ptsp_solver.outer.inner import other, callee",
        "from ptsp_solver.outer.inner import (\n    other,\n    callee as c,\n)",
        "from ptsp_solver.outer import f",
        "import ptsp_solver.outer.inner.callee as c",
        "from .inner.callee import f",
        "from ..outer.inner import callee",
    ],
)
def test_the_fingerprint_follows_every_form_of_import(statement, tmp_path, monkeypatch):
    def fingerprint_with(root, body):
        outer = root / "ptsp_solver/outer"
        (outer / "inner").mkdir(parents=True)
        (outer / "__init__.py").write_text("from ptsp_solver.outer.inner.callee import f")
        (outer / "inner/callee.py").write_text("from ptsp_solver.last import g")
        (outer.parent / "last.py").write_text(body)
        (outer / "caller.py").write_text(statement)
        monkeypatch.setattr(fingerprint, "_ROOT", root)
        return fingerprint.fingerprint(outer / "caller.py")

    first, same, edited = map(fingerprint_with, [tmp_path / name for name in "abc"], "112")
    assert first == same != edited


def test_a_cache_that_cannot_be_saved_costs_no_result(tmp_path, printed):
    no_room = (
        "import resource, signal\n"
        "signal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    )
    assert printed(no_room + LENGTH) == ["10.0"]
    assert not list((tmp_path / "cache").rglob("*.nbc"))


def triple(x):
    return 3 * x


def inside_machine_code(content):
    start = content.find(b"\x7fELF") + 64
    return content[:start] + bytes(200) + content[start + 200 :]


@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: np.random.default_rng(0).bytes(len(content)),
        inside_machine_code,
    ],
)
def test_a_damaged_cache_is_rebuilt(suffix, damage, tmp_path, monkeypatch):
    def loads():
        function = kernel(triple)
        assert function(5) == 15
        return sum(function.stats.cache_hits.values())

    monkeypatch.setattr(cache, "_cache_root", lambda: tmp_path)
    assert loads() == 0
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [loads(), loads()] == [0, 1]


def test_the_host_programs_cache_folder_is_left_as_it_was(monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "theirs")
    kernel(triple)
    assert numba.config.CACHE_DIR == "theirs"


TOGETHER = """
import os, time
from pathlib import Path
from ptsp_solver._compiler.events import watching_compilation
from ptsp_solver._compiler.kernels import kernel

def wait_for_the_other():
    Path(__file__).with_name(f"{os.getpid()}.began").touch()
    for _ in range(6000):
        if len(list(Path(__file__).parent.glob("*.began"))) < 2:
            time.sleep(0.01)

@kernel
def triple(x):
    return 3 * x

with watching_compilation(lambda: None, lambda: None, wait_for_the_other):
    print(triple(5), len(triple.stats.cache_misses))
"""


def test_processes_that_start_together_compile_once(python):
    pytest.importorskip("fcntl")
    both = [python(TOGETHER), python(TOGETHER)]
    assert sorted(process.stdout.read() for process in both) == ["15 0\n", "15 1\n"]


def test_a_lock_that_stays_taken_or_cannot_be_made_is_done_without(tmp_path):
    pytest.importorskip("fcntl")
    waits, lock = [], CompileLock(patience=0.01)
    with watching_compilation(lambda: None, lambda: None, lambda: waits.append(1)):
        with CompileLock().holding(tmp_path / "lock"):
            for path in ("no folder/lock", "lock", "lock"):
                with lock.holding(tmp_path / path):
                    pass
        with CompileLock(patience=0.01).holding(tmp_path / "lock"):
            assert waits == [1]


TWO_KERNELS = """
from ptsp_solver._compiler.kernels import kernel

@kernel
def large(x: int) -> int:
    return 3 * x

@kernel
def small(x: int) -> int:
    return 2 * x

def use_the_rest():
    return small(5)
"""
BESIDE = """
import gc, time
from pathlib import Path
from ptsp_solver._compiler.beside import compiling_beside
from two import large, small, use_the_rest

with compiling_beside(large, use_the_rest):
    for _ in range(6000):
        if not any(Path(small.stats.cache_path).glob("*small*.nbi")):
            time.sleep(0.01)
    print(large(5), use_the_rest(), len(large.stats.cache_misses), len(small.stats.cache_misses))
print(gc.isenabled())
"""


@pytest.mark.skipif(
    usable_cores() < 2 or os.name != "posix", reason="needs two cores and file locks"
)
def test_a_second_process_compiles_the_small_kernels(tmp_path, printed):
    (tmp_path / "two.py").write_text(TWO_KERNELS, "utf-8")
    assert printed(BESIDE) == ["15", "10", "1", "0", "True"]


def test_loading_the_default_search_imports_none_of_the_compilers_arrays(printed):
    search = (
        "import sys, ptsp_solver as s\n"
        "points = s.Problem([[k, k * k] for k in range(20)], p=0.5)\n"
        "print(s.solve(points, iterations=50).objective, 'numba.np.arrayobj' in sys.modules)"
    )
    problem = ptsp_solver.Problem([[k, k * k] for k in range(20)], p=0.5)
    compiled_here = ptsp_solver.solve(problem, iterations=50).objective
    shared = os.environ.get("NUMBA_CACHE_DIR", "")
    assert printed(search, NUMBA_CACHE_DIR=shared) == [str(compiled_here), "False"]
