"""A local worker: pickled tasks on stdin, and pickled attempts on stdout.

It ends the moment its stdin does. So it can't outlive the coordinator, however that dies.
"""

import gc
import importlib
import os
import pickle
import queue
import signal
import sys
import threading
from typing import BinaryIO

from ptsp_sql._experiments.task import Task, perform
from ptsp_sql._model.configuration import Monitor

READY, COMPILING = "ready", "compiling"


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Imports and compilation make many lasting objects, which needn't be searched for garbage.
    gc.set_threshold(200_000)
    # A stray print must not land among the pickles.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # On Windows, importing SciPy inspects stdin, and hangs while another thread is reading it.
    requests = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[requests, tasks], daemon=True).start()

    def reply(message: object) -> None:
        try:
            pickle.dump(message, replies)
            replies.flush()
        except OSError:
            os._exit(0)

    importlib.import_module("numba")
    reply(READY)
    while True:
        reply(perform(tasks.get(), Monitor(on_compile=lambda: reply(COMPILING))))


def _listen(requests: BinaryIO, tasks: "queue.SimpleQueue[Task]") -> None:
    """A task that comes without a problem has that of the one before."""
    problem = b""
    try:
        while True:
            task = pickle.load(requests)
            problem = task.problem or problem
            tasks.put(task._replace(problem=problem))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
