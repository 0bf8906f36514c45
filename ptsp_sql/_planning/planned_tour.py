"""A tour with what it was planned for: what the planner's functions start from."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData, InstanceRecord
from ptsp_sql._model.scenario import ScenarioRecord
from ptsp_sql._model.tour import Tour
from ptsp_sql._planning.legs import Legs
from ptsp_sql._solving.arguments import (
    Inputs,
    TourLike,
    depot_position,
    resolve_scenario,
    resolve_tour,
    stored_tour_id,
)
from ptsp_sql._solving.given_instance import resolve_instance
from ptsp_sql._store.access import reading, writing
from ptsp_sql._store.database.location import Db, store_path


@dataclass(frozen=True, eq=False)
class PlannedTour:
    instance: InstanceRecord
    scenario: ScenarioRecord | None
    """None if nothing tells the probabilities."""
    depot: int | None
    tour: Tour
    tour_id: int | None


def resolve_customers(db: Db, inputs: Inputs) -> InstanceRecord:
    """An instance whose nodes may be skipped."""
    record = resolve_instance(db, inputs)
    if not record.data.objective.stochastic:
        kind = record.problem.upper()
        raise PtspError(f"{record.data.name} is {kind}, which visits every node on every day")
    return record


def resolve_plan(db: Db, inputs: Inputs, tour: TourLike | None) -> PlannedTour:
    """A scenario implies its best stored tour, and a stored tour the scenario of its run."""
    record = resolve_customers(db, inputs)
    data, chosen, scenario = record.data, None, inputs.scenario
    if inputs.p is not None or scenario is not None:
        chosen = resolve_scenario(db, record, inputs)
    if tour is None:
        tour, scenario = _best_stored(db, record, chosen)
    tour_id = stored_tour_id(tour)
    if chosen is None and scenario is None and tour_id is not None:
        with reading(db) as session:
            scenario = session.value(
                "planning.scenario_of_tour", tour_id=tour_id, fingerprint=record.fingerprint
            )
    if chosen is None and (scenario is not None or data.probabilities is not None):
        chosen = resolve_scenario(db, record, replace(inputs, scenario=scenario))
    start = depot_position(data, inputs.depot) if chosen is None else chosen.depot
    return PlannedTour(
        record, chosen, start, resolve_tour(db, record, tour, inputs.options, start), tour_id
    )


def leg_lengths(db: Db, data: InstanceData, legs: Legs) -> Floats:
    """Coordinates are measured by the store's own macro, so a route needs no compiled kernel."""
    if data.matrix is not None:
        return data.matrix[legs.origin, legs.target]
    assert data.coordinates is not None
    n, axes = len(data.labels), dict(zip("xyz", data.coordinates.T, strict=False))
    # Most legs recur on many days.
    pairs, which = np.unique(legs.origin * n + legs.target, return_inverse=True)
    origin, target = np.divmod(pairs, n)
    columns = {
        f"{axis}{end}": axes[axis][nodes] if axis in axes else np.zeros(len(nodes))
        for end, nodes in ((1, origin), (2, target))
        for axis in "xyz"
    }
    with reading(db) if store_path(db).exists() else writing(db) as session:
        session.stage("incoming_legs", pl.DataFrame(columns).with_row_index("leg"))
        lengths = session.frame("planning.leg_lengths", metric=data.metric.value)["length"]
    return np.where(origin == target, 0.0, lengths.to_numpy())[which]


def _best_stored(db: Db, record: InstanceRecord, chosen: ScenarioRecord | None) -> tuple[int, int]:
    """The ids of the best tour and its scenario, by default the only one that is solved."""
    rows = []
    if store_path(db).exists():
        with reading(db) as session:
            solved = session.frame("planning.best_tours", fingerprint=record.fingerprint)
        rows = solved.to_dicts()
    # A customer list with a matrix and without are two instances, named alike.
    name = f"{record.data.name} ({record.data.metric} distances)"
    if chosen is not None:
        rows = [row for row in rows if row["fingerprint"] == chosen.fingerprint]
        name += f" under the scenario {chosen.name!r}"
    # The shortest tour of a comparison is not a plan.
    rows = [row for row in rows if not row["is_plain"]] or rows
    if not rows:
        advice = "Solve it first, give --tour, or name another from `ptsp list instances`"
        raise PtspError(f"{name} has no stored tour. {advice}")
    if len(rows) > 1:
        names = ", ".join(row["name"] for row in rows[:20])
        raise PtspError(f"{name} has tours for several scenarios; choose with --scenario: {names}")
    return rows[0]["tour_id"], rows[0]["scenario_id"]
