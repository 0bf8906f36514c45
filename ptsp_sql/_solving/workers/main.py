"""A worker's process: pickled tasks on stdin, and pickled attempts on stdout.

It ends the moment its stdin does. So it can't outlive its parent, however that dies.
"""

import faulthandler
import gc
import importlib
import os
import pickle
import queue
import signal
import sys
import threading
import time
from typing import BinaryIO

from ptsp_solver import Control, Progress
from ptsp_sql._model.configuration import Monitor
from ptsp_sql._solving.workers.task import Task, perform

READY, COMPILING, STOP = "ready", "compiling", "stop"
_REPORT_SECONDS = 0.1


class _Replies:
    """The messages to the parent. While a user's function runs, they include its progress."""

    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe, self._lock = pipe, threading.RLock()
        self._control: Control | None = None
        self._reporter: threading.Thread | None = None

    def send(self, message: object) -> None:
        with self._lock:
            try:
                pickle.dump(message, self._pipe)
                self._pipe.flush()
            except OSError:
                os._exit(0)

    def follow(self, control: Control | None) -> None:
        with self._lock:
            self._control = control
            self._report()
        if control is not None and self._reporter is None:
            self._reporter = threading.Thread(target=self._keep_reporting, daemon=True)
            self._reporter.start()

    def _keep_reporting(self) -> None:
        while True:
            time.sleep(_REPORT_SECONDS)
            self._report()

    def _report(self) -> None:
        with self._lock:
            if (control := self._control) is not None:
                best = control.trace[-1].objective if control.trace else None
                seconds = control.clock.elapsed()
                self.send(Progress(seconds, control.iterations, best, control.fraction()))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Imports and compilation make many lasting objects, which needn't be searched for garbage.
    gc.set_threshold(200_000)
    # A stray print must not land among the pickles.
    replies = _Replies(os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # On Windows, importing SciPy inspects stdin, and hangs while another thread is reading it.
    requests = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    faulthandler.enable(all_threads=False)
    tasks: queue.SimpleQueue[tuple[Task, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[requests, tasks], daemon=True).start()
    importlib.import_module("numba")
    replies.send(READY)
    while True:
        task, stop = tasks.get()
        attempt = perform(
            task, Monitor(stop, None, lambda: replies.send(COMPILING)), replies.follow
        )
        replies.follow(None)
        replies.send(attempt)


def _listen(requests: BinaryIO, tasks: "queue.SimpleQueue[tuple[Task, threading.Event]]") -> None:
    """A task that comes without a problem has that of the one before."""
    problem, stop = b"", threading.Event()
    try:
        while True:
            if (task := pickle.load(requests)) == STOP:
                stop.set()
                continue
            problem, stop = task.problem or problem, threading.Event()
            tasks.put((task._replace(problem=problem), stop))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
