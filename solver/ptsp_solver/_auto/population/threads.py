"""The threads of a search, and their shares of its budget."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import TypeVar

import numpy as np

from ptsp_solver._model.control import Control

WORK_PER_ITERATION = 30_000
"""An iteration is a fixed amount of work, of about a tenth of a millisecond."""
UNLIMITED = 1 << 60

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Worker:
    """One thread's random numbers, and its count of the work that it has done."""

    def __init__(self, index: int, rng: np.random.Generator, out_of_time: Callable[[], bool]):
        self.index = index
        self.rng = rng
        self.work = 0
        self.limit = UNLIMITED
        self._out_of_time = out_of_time

    def exhausted(self) -> bool:
        return self.work >= self.limit or self._out_of_time()


class WorkerPool:
    """The calling thread and an executor's. `reserve` seconds of the time limit stay unused."""

    def __init__(self, control: Control, executor: Executor, reserve: float) -> None:
        self._control = control
        self._executor = executor
        self._seconds = np.inf
        if control.time_limit is not None:
            self._seconds = max(control.time_limit - reserve, control.time_limit / 4)
        self.workers = [
            Worker(index, rng, self._out_of_time if index else self._report_and_check)
            for index, rng in enumerate(control.rng.spawn(control.threads))
        ]

    def limit_work(self) -> None:
        """Apply the iteration budget from here on."""
        for worker in self.workers:
            worker.limit = self._work_each()

    def spent(self) -> float:
        """The share of the budget that is gone."""
        if self._report_and_check():
            return 1.0
        work = max(worker.work for worker in self.workers) / self._work_each()
        return min(1.0, max(work, self._control.clock.elapsed() / self._seconds))

    def map(
        self, task: Callable[[Worker, _Item], _Result], items: Sequence[_Item]
    ) -> list[_Result]:
        """Share out the items: on demand, or in a fixed way if the run has to repeat."""
        count, results = len(self.workers), {}
        queues = [deque(range(len(items)))] * count
        if self._control.iteration_limit is not None:
            queues = [deque(range(first, len(items), count)) for first in range(count)]

        def work_through(worker: Worker) -> None:
            while True:
                try:
                    k = queues[worker.index].popleft()
                except IndexError:
                    return
                results[k] = task(worker, items[k])

        others = [self._executor.submit(work_through, worker) for worker in self.workers[1:]]
        try:
            work_through(self.workers[0])
            for future in others:
                future.result()
        except BaseException:
            self._seconds = 0.0  # Lets the other threads end too.
            raise
        return [results[k] for k in range(len(items))]

    def _work_each(self) -> int:
        iterations = self._control.iteration_limit
        if iterations is None:
            return UNLIMITED
        return min(UNLIMITED, -(-iterations * WORK_PER_ITERATION // len(self.workers)))

    def _out_of_time(self) -> bool:
        return self._control.stop.is_set() or self._control.clock.elapsed() >= self._seconds

    def _report_and_check(self) -> bool:
        control = self._control
        done = sum(worker.work for worker in self.workers) // WORK_PER_ITERATION
        control.iterations = min(done, control.iteration_limit or done)
        return control.out_of_time() or self._out_of_time()
