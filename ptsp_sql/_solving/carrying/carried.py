"""A carried tour, with its changes and its record as a run."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal, TypedDict

import ptsp_solver
from ptsp_solver import Budget, Outcome
from ptsp_sql._model.configuration import UNWATCHED, Monitor
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.provenance import now, provenance
from ptsp_sql._model.run import RunRecord
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.arguments import solver_errors
from ptsp_sql._solving.carrying.kept import Kept
from ptsp_sql._solving.setting import Setting

CARRY = "carry"
"""The algorithm's name in a store."""
_NO_LIMITS = Budget()


class Change(TypedDict):
    """What happened to one customer."""

    label: str
    change: Literal["joined", "left", "moved", "reordered"]
    """One who moved has other coordinates. One who is reordered uses up one of `max_moves`."""
    after: str | None
    """The stop that the customer now follows. None for one who left."""


@dataclass(frozen=True, eq=False)
class Carried:
    """A tour of a setting, which keeps the order of an earlier one."""

    setting: Setting
    kept: Kept
    outcome: Outcome
    unmoved: Outcome
    """With the newcomers inserted, and nobody reordered."""
    started_at: datetime

    @property
    def tour(self) -> Tour:
        return self.outcome.tour

    @property
    def changes(self) -> list[Change]:
        """In the tour's order, and then those who left."""
        kept, stops = self.kept, self.setting.labels(self.tour)
        problem = self.setting.problem
        order = kept.order if problem.end is None else kept.order[kept.order != problem.end]
        reordered = ptsp_solver.moved_nodes(order, self.tour, cyclic=problem.depot is None)
        kinds: dict[str, Any] = dict.fromkeys(self.setting.labels(reordered), "reordered")
        kinds |= dict.fromkeys(kept.joined, "joined") | dict.fromkeys(kept.moved, "moved")
        placed = [
            Change(label=label, change=kinds[label], after=stops[k - 1])
            for k, label in enumerate(stops)
            if label in kinds
        ]
        return placed + [Change(label=label, change="left", after=None) for label in kept.left]

    def run(self, **fields: Any) -> RunRecord:
        """The run to store, with any further fields.

        The earlier tour may be of another instance, or of none. So the run starts from `unmoved`,
        and its provenance names those who were inserted. The two give the order that was kept.
        """
        inserted = {"inserted": [*self.kept.joined, *self.kept.moved]}
        return RunRecord.of(
            self.outcome,
            start=self.unmoved.tour,
            started_at=self.started_at,
            provenance={**provenance(), **inserted},
            **fields,
        )


def carried_tour(
    setting: Setting, old: InstanceData, old_tour: Tour, monitor: Monitor = UNWATCHED
) -> Carried:
    """A tour of `old` on another revision, with nobody reordered. Nothing is stored.

    Those who left are dropped. Those who joined or moved go where they add least expected length.
    The result's `kept.summary` says so in words, and `run()` gives the record to store.
    """
    kept = Kept.of(setting, [old.labels[position] for position in old_tour.tolist()], old)
    return carry(setting, kept, monitor=monitor)


@solver_errors()
def carry(
    setting: Setting,
    kept: Kept,
    max_moves: int = 0,
    budget: Budget = _NO_LIMITS,
    seed: int = 0,
    monitor: Monitor = UNWATCHED,
) -> Carried:
    """Insert the newcomers, and reorder at most `max_moves` of the others."""

    def search(moves: int) -> Outcome:
        return ptsp_solver.carry(
            setting.problem,
            kept.order,
            max_moves=moves,
            time_limit=budget.time_limit,
            iterations=budget.iterations,
            seed=seed,
            **monitor._asdict(),
        )

    started_at, unmoved = now(), search(0)
    outcome = unmoved if max_moves == 0 or unmoved.interrupted else search(max_moves)
    if outcome.objective > unmoved.objective:
        # The second search was cut short, and making no move is within any limit.
        outcome = replace(unmoved, parameters=outcome.parameters, interrupted=outcome.interrupted)
    return Carried(setting, kept, outcome, unmoved, started_at)
