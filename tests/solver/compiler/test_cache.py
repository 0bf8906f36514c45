import os
import shutil
import subprocess
import sys
from pathlib import Path

import ptsp_solver

LENGTH = "import ptsp_solver as s; print(s.tour_length(s.Problem([[0, 0], [3, 4]]), [0, 1]))"


def run(folder, code=LENGTH):
    own = {"NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-B", "-c", code]
    return float(subprocess.check_output(command, cwd=folder, env=os.environ | own))


def test_the_cache_notices_an_edit_to_a_callee_in_another_file(tmp_path):
    package = Path(ptsp_solver.__file__).parent
    copy = shutil.copytree(package, tmp_path / "ptsp_solver", ignore=lambda *_: ["__pycache__"])
    assert run(tmp_path) == 10
    assert list((tmp_path / "cache").rglob("*tour_length*.nbc"))
    callee = copy / "_model/distance_kernels.py"
    callee.write_text(
        callee.read_text("utf-8").replace("return math.sqrt(squared)", "return squared"), "utf-8"
    )
    assert run(tmp_path) == 50


def test_a_cache_that_cannot_be_saved_costs_no_result(tmp_path):
    no_room = (
        "import resource, signal\n"
        "signal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    )
    assert run(tmp_path, no_room + LENGTH) == 10
    assert not list((tmp_path / "cache").rglob("*.nbc"))
