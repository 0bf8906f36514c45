"""Child processes that leave nothing behind, and the end of what they print."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

_TAIL_BYTES, _TAIL_LINES = 4000, 20
_MOST_KEPT = 1 << 24
"""Bytes of output on disk, beyond which the file starts anew."""
_MARK = "PTSP_CHILD"
# It waits for the end of its input, which comes however this process dies, and then does what
# `Child.kill` would have done. Its arguments are the group, the mark and a temporary folder.
_GUARD = """
read _
kill -s KILL -- "-$1"
for file in $(grep -ls "$2" /proc/[0-9]*/environ); do
    file=${file#/proc/}
    kill -s KILL "${file%/environ}"
done
[ -z "$3" ] || rm -rf -- "$3"
"""


class Child:
    """A process in a session of its own. Its stderr, and by default its stdout, go to a file."""

    def __init__(self, command: Sequence[str], env: Mapping[str, str], **options: Any) -> None:
        self._output = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._read, self._tail = 0, b""
        self._guard: subprocess.Popen[bytes] | None = None
        self._mark = f"{_MARK}_{os.urandom(8).hex()}"
        streams: dict[str, Any] = {
            "stdin": subprocess.DEVNULL,
            "stdout": self._output,
            "stderr": self._output,
        }
        try:
            self.process: subprocess.Popen[bytes] = subprocess.Popen(
                command, env={**env, self._mark: "1"}, start_new_session=True, **streams | options
            )
        except BaseException:
            self._output.close()
            raise

    def guard(self, scratch: str = "") -> None:
        """Even if this process is killed, end the child's family and remove a temporary folder."""
        if self._guard is None and os.name == "posix":
            self._guard = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD, "guard", str(self.process.pid), self._mark, scratch],
                # With the mark of a worker that it runs in, it would be ended with that worker.
                env={"PATH": os.environ.get("PATH", os.defpath)},
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )

    def new_output(self) -> bytes:
        """What the child has printed since the last call."""
        file = self._output.fileno()
        size = os.fstat(file).st_size
        start = max(self._read, size - _MOST_KEPT)
        if size <= start:
            return b""
        if hasattr(os, "pread"):
            text = os.pread(file, size - start, start)
        else:
            self._output.seek(start)
            text = self._output.read(size - start)
        self._read, self._tail = size, (self._tail + text[-_TAIL_BYTES:])[-_TAIL_BYTES:]
        if size > _MOST_KEPT and os.name == "posix":
            self._output.truncate(0)
            self._read = 0
        return text

    def take_tail(self) -> str:
        """The last lines that `new_output` has seen since this was last called."""
        lines, self._tail = self._tail.decode(errors="replace").splitlines(), b""
        return "\n".join(lines[-_TAIL_LINES:]).strip("\n")

    def kill(self) -> None:
        """End the child, and all that it has started. Any thread may call this."""
        if sys.platform == "win32":
            command = ["taskkill", "/F", "/T", "/PID", str(self.process.pid)]
            if self.process.poll() is None:
                subprocess.run(command, capture_output=True, check=False)
            return
        with suppress(OSError):
            os.killpg(self.process.pid, signal.SIGKILL)
        # A descendant may have left the group, as daemons do. Linux shows its environment.
        for file in Path("/proc").glob("[0-9]*/environ") if self._guard else ():
            with suppress(OSError):
                if self._mark.encode() in file.read_bytes():
                    os.kill(int(file.parent.name), signal.SIGKILL)

    def close(self) -> bytes:
        """Kill it, wait for it, and return the rest of its output."""
        self.kill()
        self.process.wait()
        if self._guard is not None:
            with self._guard:
                self._guard.kill()
        with self._output:
            return self.new_output()

    @property
    def ending(self) -> str:
        """How it ended, in words."""
        status = self.process.returncode
        if status >= 0:
            return f"exit status {status}"
        name = signal.strsignal(-status) if -status != 9 else None
        return f"signal {-status}" + (f" ({name})" if name else "")


def with_output(cause: str, tail: str) -> str:
    """A failed run's error. Its first line is the cause."""
    return f"{cause}\nThe end of its output:\n{tail}" if tail else cause
