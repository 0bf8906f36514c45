import os
import subprocess
import sys

import pytest


@pytest.fixture
def python(tmp_path):
    """Starts a script in a new process, with a cache that is empty when the test begins."""
    started = []

    def start(code, **environment):
        script = tmp_path / "script.py"
        if not script.exists() or script.read_text("utf-8") != code:
            script.write_text(code, "utf-8")
        own = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), **environment}
        command = [sys.executable, "-B", script]
        started.append(
            subprocess.Popen(command, env=os.environ | own, stdout=subprocess.PIPE, text=True)
        )
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def printed(python):
    """Runs such a script to its end, and returns the words that it printed."""

    def run(code, **environment):
        process = python(code, **environment)
        words = process.stdout.read().split()
        assert process.wait() == 0
        return words

    return run
