"""A local worker: pickled tasks on stdin, and pickled attempts on stdout.

It ends the moment its stdin does. So it can't outlive the coordinator, however that dies.
"""

import importlib
import os
import pickle
import queue
import signal
import sys
import threading

from ptsp_sql._experiments.task import Task, perform
from ptsp_sql._model.configuration import Monitor

READY, COMPILING = "ready", "compiling"


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A stray print must not land among the pickles.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[tasks], daemon=True).start()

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


def _listen(tasks: "queue.SimpleQueue[Task]") -> None:
    """A task that comes without a problem has that of the one before."""
    problem = b""
    try:
        with open(sys.stdin.fileno(), "rb", closefd=False) as requests:
            while True:
                task = pickle.load(requests)
                problem = task.problem or problem
                tasks.put(task._replace(problem=problem))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
