"""A tour with what it was planned for: what the planner's functions start from."""

from dataclasses import dataclass, replace

import polars as pl
from numpy.typing import ArrayLike

from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData, InstanceRecord
from ptsp_sql._model.notes import muted, note
from ptsp_sql._model.scenario import ScenarioRecord, checked_end
from ptsp_sql._model.text import distinct_names
from ptsp_sql._model.tour import Tour
from ptsp_sql._planning.legs import Ends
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
from ptsp_sql._solving.carrying.start import fitted_tour
from ptsp_sql._solving.given_instance import resolve_instance
from ptsp_sql._solving.setting import Setting
from ptsp_sql._solving.stored_tours import find_standing, is_standing
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db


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
        return _scenario(self.instance.data, p, self.ends)

    def other_tour(self, db: Db, given: TourLike, options: ReadOptions) -> Tour:
        """A tour to compare with, such as the route in use."""
        setting = Setting(self.instance, self.scenario or self.scenario_of(1.0))
        return fitted_tour(db, setting, given, options)


def with_unit(table: pl.DataFrame, unit: str | None) -> pl.DataFrame:
    """A table of lengths, with their unit last. A customer's column of that name stays."""
    if unit is None:
        return table
    [name] = distinct_names(["length_unit"], table.columns)
    return table.with_columns(pl.Series(name, [unit] * len(table), dtype=pl.String))


def resolve_customers(db: Db, inputs: Inputs) -> InstanceRecord:
    """An instance whose nodes may be skipped."""
    record = resolve_instance(db, inputs)
    if not record.data.objective.stochastic:
        kind = record.problem.upper()
        raise PtspError(f"{record.data.name} is {kind}, which visits every node on every day")
    if inputs.unit is not None and record.stored_unit not in {None, record.data.unit}:
        # Whoever asks for a route in another unit expects a conversion, and would get wrong times.
        cause = f"the lengths of {record.data.name} are in {record.stored_unit}"
        advice = "If that is a mistake, correct it with `ptsp import NAME --unit`"
        raise PtspError(f"{cause}, and --unit doesn't convert them. {advice}")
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
    base = chosen = scenario_id = order = None
    if inputs.p is not None or inputs.scenario is not None:
        chosen = resolve_scenario(db, record, inputs)
    if tour is None:
        if chosen is not None and has_ending:
            with muted():
                base = resolve_scenario(db, record, as_planned)
        end = end_position(data, inputs.end)
        tour, scenario_id, standing = stored_choice(db, record, chosen, base, end, inputs.open)
        order = resolve_tour(db, record, tour, inputs.options)
    elif is_standing(tour):
        marked = find_standing(db, record, chosen)
        tour, scenario_id, standing = marked.tour_id, marked.scenario_id, True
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
            advice = "For a tour of their own, solve with this --end or --open"
            note(f"{cause}. {advice}{', and mark that as standing too' * standing}")
    elif chosen is None and data.probabilities is not None:
        chosen = resolve_scenario(db, record, inputs)
    ends = Ends(chosen.depot, chosen.end, chosen.open) if chosen else given_ends(data, inputs)
    if order is None:
        setting = Setting(record, chosen or _scenario(data, 1.0, ends))
        order = fitted_tour(db, setting, tour, inputs.options)
    return PlannedTour(record, chosen, ends, order, tour_id, standing)


def tour_in_words(tour_id: int | None, standing: bool) -> str:
    return "the given tour" if tour_id is None else f"{'the standing ' * standing}tour {tour_id}"


def _scenario(data: InstanceData, p: ArrayLike, ends: Ends) -> ScenarioRecord:
    return ScenarioRecord.of(data, p, ends.depot, end=ends.end, open=ends.open)
