"""The threads of a search, and their shares of its budget."""

import copy
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from ptsp_solver._auto.levels.chunks import OutOfTimeError, chunks
from ptsp_solver._auto.population.crew import Crew
from ptsp_solver._model.control import Control

WORK_PER_ITERATION = 30_000
"""An iteration is a fixed amount of work, of about a tenth of a millisecond."""
UNLIMITED = 1 << 60
ALWAYS = 3000
"""A level this small is made and descends even past the deadline. That takes milliseconds, and
gives a run with no time a far better tour."""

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
    """The workers of a crew. `reserve` seconds of the time limit stay unused."""

    def __init__(self, control: Control, crew: Crew, reserve: float) -> None:
        self._control = control
        self._crew = crew
        self.repeats = control.iteration_limit is not None
        """Whether the result must not depend on which thread is the quicker."""
        self._begin, self._seconds, self._work = 0.0, np.inf, UNLIMITED
        if control.time_limit is not None:
            self._seconds = max(control.time_limit - reserve, control.time_limit / 4)
        if control.iteration_limit is not None:
            each = -(-control.iteration_limit * WORK_PER_ITERATION // control.threads)
            self._work = min(UNLIMITED, each)
        self.workers = [
            Worker(index, rng, self._out_of_time if index else self._report_and_check)
            for index, rng in enumerate(control.rng.spawn(control.threads))
        ]

    def limit_work(self) -> None:
        """Apply the iteration budget from here on."""
        for worker in self.workers:
            worker.limit = self._work

    @property
    def work(self) -> int:
        return sum(worker.work for worker in self.workers)

    def report(self) -> None:
        """Give the control the count of iterations."""
        control, done = self._control, self.work // WORK_PER_ITERATION
        control.iterations = min(done, control.iteration_limit or done)

    def work_until(self, share: float) -> float:
        """The work that the threads can do before a share of the budget is gone."""
        now = self.spent()
        return max(0.0, share - now) * self.work / max(now, 1e-9)

    def spent(self) -> float:
        """The share of the budget that is gone."""
        if self.workers[0].exhausted():
            return 1.0
        work = max(worker.work for worker in self.workers) / self._work
        return min(1.0, max(work, (self._control.clock.elapsed() - self._begin) / self._seconds))

    def map(
        self, task: Callable[[Worker, _Item], _Result], items: Sequence[_Item]
    ) -> list[_Result]:
        """Share out the items: on demand, or in a fixed way if the run has to repeat."""
        count, results = min(len(self.workers), len(items)), {}
        queues = [deque(range(len(items)))] * count
        if self.repeats:
            queues = [deque(range(first, len(items), count)) for first in range(count)]

        def work_through(worker: Worker, queue: deque[int]) -> None:
            while True:
                try:
                    k = queue.popleft()
                except IndexError:
                    return
                results[k] = task(worker, items[k])

        pairs = zip(self.workers, queues, strict=False)
        self._at_once([partial(work_through, *pair) for pair in pairs])
        return [results[k] for k in range(len(items))]

    def chunked(self, task: Callable[[slice], object], n: int, size: int) -> None:
        """Call a task on slices that cover n nodes, unless they are many and time runs out."""

        def finished(worker: Worker, part: slice) -> bool:
            if n > ALWAYS and worker.exhausted():
                return False
            task(part)
            return True

        if not all(self.map(finished, chunks(n, size, len(self.workers)))):
            raise OutOfTimeError

    def divide(
        self, task: Callable[["WorkerPool", _Item], _Result], items: Sequence[_Item], share: float
    ) -> list[_Result]:
        """Do all items at once, each with its own threads and the next share of the budget."""
        teams = [self.workers[first :: len(items)] for first in range(len(items))]
        parts = [self._part(team, share) for team in teams]
        results = self._at_once([partial(task, *pair) for pair in zip(parts, items, strict=True)])
        for team, part in zip(teams, parts, strict=True):
            for worker, stand_in in zip(team, part.workers, strict=True):
                worker.work += stand_in.work
        return results

    def alone(self, worker: Worker) -> "WorkerPool":
        """A pool of one of the workers, for a task that `map` has given to it."""
        pool = copy.copy(self)
        pool.workers = [worker]
        return pool

    def _part(self, team: list[Worker], share: float) -> "WorkerPool":
        part = copy.copy(self)
        part._begin, part._seconds = self._control.clock.elapsed(), share * self._seconds
        if self._work < UNLIMITED:
            part._work = max(1, int(share * self._work))

        def stand_in(index: int, worker: Worker) -> Worker:
            return Worker(index, worker.rng, lambda: worker.exhausted() or part._out_of_time())

        part.workers = [stand_in(index, worker) for index, worker in enumerate(team)]
        part.limit_work()
        return part

    def _at_once(self, tasks: Sequence[Callable[[], _Result]]) -> list[_Result]:
        try:
            return self._crew.at_once(tasks)
        except BaseException:
            self._seconds = 0.0  # Lets the other threads end too.
            raise

    def _out_of_time(self) -> bool:
        control = self._control
        return control.stop.is_set() or control.clock.elapsed() - self._begin >= self._seconds

    def _report_and_check(self) -> bool:
        self.report()
        return self._control.out_of_time() or self._out_of_time()
