import textwrap
import time

import numpy as np
import psutil
import pytest

import ptsp_sql


@pytest.fixture
def points(db, tmp_path, monkeypatch):
    """A stored instance of twelve nodes with one scenario. The test runs in its own folder."""
    monkeypatch.chdir(tmp_path)
    ptsp_sql.import_instance(np.random.default_rng(0).random((12, 2)) * 100, name="points")
    return "points"


@pytest.fixture
def code(tmp_path):
    """Write an executable file."""

    def write(name, text):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip())
        path.chmod(0o755)
        return path

    return write


@pytest.fixture
def experiment(code, points):
    """Write an experiment on those points, with these [[algorithms]]."""

    def write(*algorithms, head=""):
        tables = "".join(f"[[algorithms]]\n{textwrap.dedent(text)}\n" for text in algorithms)
        return code("e.toml", f"name = 'e'\ninstances = 'points'\np = 0.5\n{head}\n{tables}")

    return write


@pytest.fixture
def have_ended():
    """Wait for the processes whose ids are in a file, and say whether all are gone."""

    def is_alive(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    def wait(file):
        pids, deadline = list(map(int, file.read_text().split())), time.monotonic() + 20
        assert pids
        while any(map(is_alive, pids)) and time.monotonic() < deadline:
            time.sleep(0.02)
        return not any(map(is_alive, pids))

    return wait


@pytest.fixture
def short_allowance(monkeypatch):
    """An overrun takes over two seconds otherwise. Workers keep their own allowance."""
    monkeypatch.setattr("ptsp_sql._solving.outside.overruns._GRACE_SECONDS", 0.3)
