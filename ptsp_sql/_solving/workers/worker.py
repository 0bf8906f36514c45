"""A worker, as its parent sees it."""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from typing import IO

from ptsp_solver import Progress
from ptsp_sql._model.configuration import UNWATCHED, Monitor
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.text import printable
from ptsp_sql._solving.outside.children import Child, with_output
from ptsp_sql._solving.outside.overruns import Overrun, allowance, overrun
from ptsp_sql._solving.workers import main
from ptsp_sql._solving.workers.task import Attempt, Task

_TRIES = 3
"""For our own algorithms, whose worker dies only if something else kills it."""
_POLL_SECONDS = 0.1
_SECONDS_TO_STOP = 3.0
"""How long a function may take to heed a request to stop."""


class Worker:
    """A process, which is replaced if it dies. What it prints goes on to this one's stderr."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._messages: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._problem: bytes | None = None
        self._was_ready = self._is_dismissed = False
        self._lock = threading.Lock()

    def start(self) -> Child:
        with self._lock:
            if self._is_dismissed:
                raise PtspError("the experiment has ended")
            if self._child is None:
                # The same modules as here, and no idle pools of threads beside timed runs.
                path = os.pathsep.join(entry or os.curdir for entry in sys.path)
                self._child = Child(
                    [sys.executable, "-u", "-P", "-m", main.__name__],
                    {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": path},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                )
                self._messages = queue.SimpleQueue()
                pipe = self._child.process.stdout
                threading.Thread(target=_receive, args=[pipe, self._messages], daemon=True).start()
            return self._child

    def attempt(self, task: Task, monitor: Monitor = UNWATCHED) -> Attempt:
        """A crash is the attempt's error. So is an overrun, or ignoring `monitor.stop`."""
        is_outside = task.configuration.code is not None
        for _ in range(1 if is_outside else _TRIES):
            child = self.start()
            if is_outside:
                child.guard()
            try:
                attempt = self._ask(child, task, monitor)
            except (EOFError, OSError):
                self.end()
                cause = f"it crashed, with {child.ending}"
                continue
            except Overrun as reason:
                self.end()
                cause = str(reason)
                break
            _echo(child.new_output())
            tail = child.take_tail()
            return replace(attempt, error=attempt.error and with_output(attempt.error, tail))
        if not self._was_ready:
            raise PtspError(f"worker processes can't start ({child.ending})")
        if not is_outside:
            cause = f"its worker died {_TRIES} times, last with {child.ending}"
        return Attempt(task.key, error=with_output(cause, child.take_tail()))

    def dismiss(self) -> None:
        """For another thread: end the process for good."""
        with self._lock:
            self._is_dismissed = True
            if self._child is not None:
                self._child.kill()

    def end(self) -> None:
        with self._lock:
            child, self._child, self._problem = self._child, None, None
        if child is not None:
            _echo(child.close())
            assert child.process.stdin
            with suppress(OSError):
                child.process.stdin.close()

    def _ask(self, child: Child, task: Task, monitor: Monitor) -> Attempt:
        is_known, self._problem = task.problem is self._problem, task.problem
        _send(child, task._replace(problem=b"") if is_known else task)
        limit, progress = task.configuration.budget.time_limit, None
        reported_at = stopped_at = float("inf")
        while True:
            try:
                message = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                # A forked child of the worker may keep the pipe open after a crash.
                message = "" if child.process.poll() is None else None
            if message is None:
                with suppress(subprocess.TimeoutExpired):
                    child.process.wait(1)
                raise EOFError
            if isinstance(message, Attempt):
                return message
            now = time.monotonic()
            self._was_ready |= message == main.READY
            if isinstance(message, Progress):
                progress, reported_at = message, now
            elif message == main.COMPILING and monitor.on_compile is not None:
                monitor.on_compile()
            _echo(child.new_output())
            if monitor.on_progress is not None:
                monitor.on_progress(progress or Progress(0.0, 0, None, None))
            # Compiled code may keep the worker from reporting. Its clock runs on all the same.
            if progress and progress.seconds + now - reported_at > allowance(limit):
                raise Overrun(overrun(limit))
            if monitor.stop is not None and monitor.stop.is_set() and now < stopped_at:
                stopped_at = now
                _send(child, main.STOP)
            if now - stopped_at > _SECONDS_TO_STOP:
                raise Overrun("it didn't stop when asked to")


def _send(child: Child, message: object) -> None:
    assert child.process.stdin
    pickle.dump(message, child.process.stdin)
    child.process.stdin.flush()


def _receive(pipe: IO[bytes], messages: "queue.SimpleQueue[object]") -> None:
    """None marks the end."""
    with pipe, suppress(Exception):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(None)


def _echo(output: bytes) -> None:
    if output:
        sys.stderr.write(printable(output.decode(errors="replace"), keep="\n\r\t"))
        sys.stderr.flush()
