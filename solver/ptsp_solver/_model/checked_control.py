"""The control of an algorithm from outside, whose tours and values are not taken on trust."""

from numpy.typing import ArrayLike

from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.control import Control

_DEFAULT_SECONDS = 10.0


class CheckedControl(Control):
    def should_stop(self) -> bool:
        # A loop on this question would never end without a budget.
        self.default_budget(seconds=_DEFAULT_SECONDS)
        return super().should_stop()

    def offer(self, tour: ArrayLike, value: float | None = None) -> bool:
        checked = self._problem.checked_tour(tour)
        return super().offer(checked, super().objective(checked))

    def objective(self, tour: ArrayLike) -> float:
        return super().objective(self._problem.checked_tour(tour))

    @property
    def best_tour(self) -> Tour:
        return super().best_tour.copy()
