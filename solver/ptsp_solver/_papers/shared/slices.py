"""Cutting a kernel's loop into pieces, between which a run can stop."""

from collections.abc import Iterator

from ptsp_solver._model.control import Control

_STEPS_IN_A_SLICE = 2_000_000


def slices(control: Control, first: int, end: int, cost: int) -> Iterator[tuple[int, int]]:
    """Consecutive ranges from `first` to `end`, of items that take `cost` inner steps each.

    They end early once the run is out of time.
    """
    size = max(1, _STEPS_IN_A_SLICE // max(1, cost))
    for start in range(first, end, size):
        if control.out_of_time():
            return
        yield start, min(end, start + size)
