"""What `solve` returns."""

from dataclasses import InitVar, dataclass, field
from pathlib import Path

import polars as pl

from ptsp_solver import Objective
from ptsp_sql._formats.writers import html
from ptsp_sql._model.projection import Points
from ptsp_sql._solving.carrying.carried import Change

_STOPS_SHOWN = 8


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A run's result. The ids are None if the store couldn't take it; see `pending`."""

    run_id: int | None
    tour_id: int | None
    scenario_id: int | None
    instance_id: int | None
    instance: str
    scenario: str
    problem: str
    """ptsp, where a lower objective is better, or hppit, where a higher one is."""
    algorithm: str
    parameters: dict[str, bool | int | float | str]
    seed: int
    status: str
    """completed or interrupted."""
    objective: float
    """The exact expected length, or for HPPIT the profit less the cost."""
    tour_length: float
    """The length of a day on which every customer is visited."""
    optimal: bool
    """Whether the tour is proven optimal."""
    seconds: float
    """Construction and search, without compilation."""
    iterations: int
    pending: Path | None
    """The file in which the result waits to be merged, if the store couldn't take it."""
    tour: list[str] = field(repr=False)
    """Labels, with the depot or the first node first, and not repeated. An end comes last."""
    trace: pl.DataFrame = field(repr=False, compare=False)
    """The seconds, iteration and objective of each improvement."""
    end: str | None = None
    """The label of the node at which each day ends, unless that is the depot."""
    open: bool = False
    """Whether each day ends at its last stop."""
    unit: str | None = None
    """Of the lengths, if it is known."""
    changes: list[Change] | None = field(default=None, repr=False)
    """With `max_moves`: for each customer who "joined", "left", "moved" house or was "reordered",
    a dictionary of the `label`, that `change`, and the stop that it now comes `after`."""
    unmoved_objective: float | None = None
    """With `max_moves`: the objective if nobody were reordered."""
    free_objective: float | None = None
    """With `max_moves`: the objective that a search without that limit found."""
    free_saving: float | None = None
    """By how many percent that is below `objective`."""
    _points: InitVar[Points | None] = None

    def __post_init__(self, _points: Points | None) -> None:
        # As a field, it would turn up in `dataclasses.asdict` and in the command's JSON.
        object.__setattr__(self, "_points", _points)

    def _repr_html_(self) -> str:
        objective = Objective.of(self.problem)
        rest = f", … {len(self.tour):,} in all" if len(self.tour) > _STOPS_SHOWN else ""
        facts = {
            "instance": self.instance,
            "scenario": self.scenario if objective.stochastic else None,
            "end": "the last stop" if self.open else self.end,
            "algorithm": self.algorithm,
            "status": self.status + ", optimal" * self.optimal,
            objective.name: self.objective,
            "tour length": self.tour_length,
            "unit": self.unit,
            "changes": None if self.changes is None else len(self.changes),
            "free objective": self.free_objective,
            "seconds": round(self.seconds, 2),
            "run_id": self.run_id,
            "tour_id": self.tour_id,
            "pending": self.pending,
            "tour": ", ".join(self.tour[:_STOPS_SHOWN]) + rest,
        }
        drawing = html.drawing(vars(self)["_points"], closed=self.end is None and not self.open)
        return html.card(html.facts(facts), drawing)
