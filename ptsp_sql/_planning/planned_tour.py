"""A tour with what it was planned for: what the planner's functions start from."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData, InstanceRecord
from ptsp_sql._model.notes import muted, note
from ptsp_sql._model.scenario import ScenarioRecord, checked_end
from ptsp_sql._model.tour import Tour
from ptsp_sql._planning.legs import Ends, Legs
from ptsp_sql._planning.stored_choice import stored_choice
from ptsp_sql._solving.arguments import (
    Inputs,
    TourLike,
    depot_position,
    end_position,
    resolve_scenario,
    resolve_tour,
    stored_tour_id,
    varied_scenario,
)
from ptsp_sql._solving.given_instance import resolve_instance
from ptsp_sql._store.access import reading, writing
from ptsp_sql._store.database.location import Db, store_path


@dataclass(frozen=True, eq=False)
class PlannedTour:
    instance: InstanceRecord
    scenario: ScenarioRecord | None
    """None if nothing tells the probabilities."""
    ends: Ends
    tour: Tour
    tour_id: int | None
    standing: bool
    """Whether the tour was chosen because it is marked as the standing one."""

    def scenario_of(self, p: ArrayLike) -> ScenarioRecord:
        """Other probabilities, for days that start and end alike."""
        depot, end, open = self.ends
        return ScenarioRecord.of(self.instance.data, p, depot, end=end, open=open)

    def other_tour(self, db: Db, given: TourLike, options: ReadOptions) -> Tour:
        """A tour to compare with, such as the route in use."""
        return _tour(db, self.instance, self.scenario, self.ends, given, options)

    def with_unit(self, table: pl.DataFrame) -> pl.DataFrame:
        """A table of lengths, with their unit last if that is known."""
        unit = self.instance.data.unit
        return table if unit is None else table.with_columns(length_unit=pl.lit(unit))


def resolve_customers(db: Db, inputs: Inputs) -> InstanceRecord:
    """An instance whose nodes may be skipped."""
    record = resolve_instance(db, inputs)
    if not record.data.objective.stochastic:
        kind = record.problem.upper()
        raise PtspError(f"{record.data.name} is {kind}, which visits every node on every day")
    return record


def given_ends(data: InstanceData, inputs: Inputs) -> Ends:
    """Where days start and end, if no scenario says."""
    depot = depot_position(data, inputs.depot)
    end = checked_end(data, depot, end_position(data, inputs.end), inputs.open)
    return Ends(depot, end, bool(inputs.open))


def resolve_plan(db: Db, inputs: Inputs, tour: TourLike | None) -> PlannedTour:
    """A scenario implies its standing or best tour, and a stored tour the scenario of its run."""
    record = resolve_customers(db, inputs)
    data, standing, has_ending = record.data, False, inputs.end is not None or inputs.open
    # The scenario with its own ending: a tour that was planned for it serves other endings too.
    as_planned = replace(inputs, end=None, open=False)
    base = chosen = scenario_id = None
    if inputs.p is not None or inputs.scenario is not None:
        chosen = resolve_scenario(db, record, inputs)
    if tour is None:
        if chosen is not None and has_ending:
            with muted():
                base = resolve_scenario(db, record, as_planned)
        end = end_position(data, inputs.end)
        tour, scenario_id, standing = stored_choice(db, record, chosen, base, end, inputs.open)
    tour_id = stored_tour_id(tour)
    if scenario_id is None and chosen is None and tour_id is not None:
        with reading(db) as session:
            scenario_id = session.value(
                "planning.scenario_of_tour", tour_id=tour_id, fingerprint=record.fingerprint
            )
    if scenario_id is not None and (chosen is None or has_ending):
        base = resolve_scenario(db, record, replace(as_planned, p=None, scenario=scenario_id))
        chosen = chosen or varied_scenario(data, base, inputs)
        if (base.end, base.open) != (chosen.end, chosen.open):
            cause = f"{tour_in_words(tour_id, standing)} was planned for days that end otherwise"
            note(f"{cause}. Solving with the same --end or --open may give a shorter one")
    elif chosen is None and data.probabilities is not None:
        chosen = resolve_scenario(db, record, inputs)
    ends = Ends(chosen.depot, chosen.end, chosen.open) if chosen else given_ends(data, inputs)
    order = _tour(db, record, chosen, ends, tour, inputs.options)
    return PlannedTour(record, chosen, ends, order, tour_id, standing)


def tour_in_words(tour_id: int | None, standing: bool) -> str:
    return "the given tour" if tour_id is None else f"{'the standing ' * standing}tour {tour_id}"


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


def _tour(
    db: Db,
    record: InstanceRecord,
    scenario: ScenarioRecord | None,
    ends: Ends,
    given: TourLike,
    options: ReadOptions,
) -> Tour:
    return resolve_tour(db, record, given, options, ends.depot)
