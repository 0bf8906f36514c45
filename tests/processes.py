"""Real processes, for what one process can't show: locks, signals, limits and start-up."""

import ctypes
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

PTSP = [sys.executable, "-m", "ptsp_sql"]
_CAPTURED = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def start(*words, **options):
    return subprocess.Popen([*PTSP, *map(str, words)], **_CAPTURED, **options)


def run(*words, **options):
    return subprocess.run([*PTSP, *map(str, words)], **_CAPTURED, timeout=600, **options)


def python(code, *words, **options):
    """Run code that may import this folder's modules."""
    command = [sys.executable, "-c", code, *map(str, words)]
    return subprocess.run(command, **_CAPTURED, timeout=600, cwd=Path(__file__).parent, **options)


@contextmanager
def notebook(db, read_only=False, sql="SELECT 1"):
    """Another process that holds a store open until its input ends."""
    code = (
        "import duckdb, sys\n"
        f"connection = duckdb.connect(sys.argv[1], read_only={read_only})\n"
        "connection.execute(sys.argv[2])\n"
        "print(flush=True)\n"
        "sys.stdin.read()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code, db, sql], stdin=subprocess.PIPE, **_CAPTURED
    ) as p:
        assert p.stdout.readline(), p.stderr.read()
        yield p


@contextmanager
def started(code, *words):
    """A process that has printed its first line, and is killed after the block."""
    with subprocess.Popen([sys.executable, "-c", code, *words], **_CAPTURED) as process:
        try:
            assert process.stdout.readline(), process.stderr.read()
            yield process
        finally:
            process.kill()


def can_write(db):
    """Whether another process could lock the store for writing now."""
    code = "import fcntl, sys\nfcntl.lockf(open(sys.argv[1], 'r+b'), fcntl.LOCK_EX | fcntl.LOCK_NB)"
    return subprocess.run([sys.executable, "-S", "-c", code, db], **_CAPTURED).returncode == 0


def obey_permissions():
    """As `preexec_fn`: a child of root gives up its right to ignore file permissions."""
    pr_capbset_drop, cap_dac_override = 24, 1
    if os.geteuid() == 0 and ctypes.CDLL(None).prctl(pr_capbset_drop, cap_dac_override, 0, 0, 0):
        raise OSError("can't give up CAP_DAC_OVERRIDE")
