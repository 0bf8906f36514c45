"""The threads that run the search's kernels, while the caller watches the clock."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Self, TypeVar

import numpy as np

from ptsp_solver._hppit.memetic.batch import Batch
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.strategy import Strategy
from ptsp_solver._hppit.memetic.walk import Walk
from ptsp_solver._model.control import Control

_T = TypeVar("_T")
_WATCH_SECONDS = 0.01


class WorkerPool:
    """Runs kernels in other threads, and raises their `halt` flag when time is up.

    That takes the place of slicing, as one descent of a large problem outlasts any slice. A batch
    comes out the same with any number of threads.
    """

    def __init__(self, scaled: ScaledModel, strategy: Strategy, control: Control) -> None:
        self._scaled, self._strategy, self._control = scaled, strategy, control
        self._seed = int(control.rng.integers(1 << 63))
        self._walks = [Walk.on(scaled, self._seed)]
        self._breeders = [strategy.breeder(self._walks[0])]
        self._executor = ThreadPoolExecutor(control.threads)
        self._compiled = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._halt()
        self._executor.shutdown()

    def run(self, task: Callable[[Walk], _T]) -> _T:
        return self._results([self._executor.submit(task, self._walks[0])])[0]

    def breed(self, batch: Batch) -> None:
        if not self._compiled:
            # An empty job compiles the kernels in this thread, where Ctrl-C can end that.
            self._breeders[0](batch, np.arange(0))
            self._compiled = True
        count = min(self._control.threads, len(batch.routes))
        while len(self._walks) < count:
            self._walks.append(Walk.on(self._scaled, self._seed))
            self._breeders.append(self._strategy.breeder(self._walks[-1]))
        shares = [np.arange(first, len(batch.routes), count) for first in range(count)]
        self._results(
            [
                self._executor.submit(breed, batch, share)
                for breed, share in zip(self._breeders, shares, strict=False)
            ]
        )

    def _results(self, futures: list[Future[_T]]) -> list[_T]:
        while wait(futures, _WATCH_SECONDS).not_done:
            if self._control.out_of_time():
                self._halt()
        return [future.result() for future in futures]

    def _halt(self) -> None:
        for walk in self._walks:
            walk.halt[0] = True
