"""What a run reports, while it goes and when it ends."""

from dataclasses import dataclass
from typing import NamedTuple

from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.parameter import Value


class Improvement(NamedTuple):
    """A point of a trace: the moment at which a new best tour was found."""

    seconds: float
    iteration: int
    objective: float


class Progress(NamedTuple):
    """The state of a run that has not ended."""

    seconds: float
    iterations: int
    objective: float | None
    """Of the best tour so far, if there is one."""
    fraction: float | None
    """The share of the budget that is spent, if there is a budget."""


@dataclass(frozen=True)
class Outcome:
    """A finished or interrupted run."""

    algorithm: str
    parameters: dict[str, Value]
    """Every parameter, defaults included."""
    seed: int
    threads: int
    time_limit: float | None
    """As given, or as the algorithm chose it."""
    iteration_limit: int | None
    tour: Tour
    """Starts at the depot or at node 0, except in pure linear ordering."""
    objective: float
    """Always the exact value."""
    tour_length: float
    seconds: float
    """Construction and search."""
    compile_seconds: float
    """Compiling kernels, or loading them from the cache."""
    iterations: int
    interrupted: bool
    optimal: bool
    """Whether the tour is proven optimal."""
    trace: list[Improvement]
