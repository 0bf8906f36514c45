"""An instance under a scenario: what is solved or evaluated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypedDict

from ptsp_solver import Problem
from ptsp_sql._model.instance import InstanceRecord
from ptsp_sql._model.notes import note
from ptsp_sql._model.run import RunRecord
from ptsp_sql._model.scenario import ScenarioRecord
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.arguments import (
    Inputs,
    TourLike,
    build_problem,
    depot_position,
    resolve_scenario,
)
from ptsp_sql._solving.given_instance import resolve_instance
from ptsp_sql._solving.stored_tours import find_standing, is_standing, planned_scenario
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import Named, add_instance
from ptsp_sql._store.records.runs import RunIds, add_runs
from ptsp_sql._store.records.scenarios import add_scenario


@dataclass(frozen=True, eq=False)
class Setting:
    """It lives in memory, so the store is free while the solver works."""

    instance: InstanceRecord
    scenario: ScenarioRecord

    @cached_property
    def problem(self) -> Problem:
        return build_problem(self.instance.data, self.scenario)

    @property
    def fingerprints(self) -> tuple[str, str]:
        return self.instance.fingerprint, self.scenario.fingerprint

    def labels(self, tour: Tour) -> list[str]:
        labels = self.instance.data.labels
        return [labels[position] for position in tour.tolist()]

    def store(self, session: Session) -> tuple[Named, Named]:
        """Add the instance and the scenario, unless they are there."""
        instance = store_instance(session, self.instance)
        return instance, add_scenario(session, instance.id, self.scenario)

    def identity(self, stored: tuple[Named, Named] | None) -> "Identity":
        """How a result refers to this setting, given what `store` returned, if anything."""
        instance, scenario = stored or (None, None)
        data, end = self.instance.data, self.scenario.end
        return {
            "instance_id": instance.id if instance else None,
            "scenario_id": scenario.id if scenario else None,
            "instance": instance.name if instance else data.name,
            "scenario": scenario.name if scenario else self.scenario.name,
            "problem": self.instance.problem.value,
            "end": None if end is None else data.labels[end],
            "open": self.scenario.open,
            "unit": data.unit,
        }


class Identity(TypedDict):
    instance_id: int | None
    scenario_id: int | None
    instance: str
    scenario: str
    problem: str
    end: str | None
    open: bool
    unit: str | None


def resolve_setting(
    db: Db, inputs: Inputs, tour: TourLike | None = None, *, is_kept: bool = False
) -> Setting:
    """If the `tour` is the standing one, its scenario is the default.

    So is that of another stored tour whose order `is_kept`, if the instance has no probabilities.
    """
    record = with_depot(resolve_instance(db, inputs), inputs.depot)
    is_unnamed, planned = inputs.p is None and inputs.scenario is None, None
    if is_standing(tour):
        if is_unnamed:
            inputs = replace(inputs, scenario=find_standing(db, record, None).scenario_id)
    elif is_kept:
        planned, namesake = planned_scenario(db, record, tour)
        if is_unnamed and record.data.probabilities is None:
            inputs = replace(inputs, scenario=namesake)
    scenario = resolve_scenario(db, record, inputs)
    if planned and not planned.round_trip and scenario.round_trip and inputs.end is None:
        cause = f"tour {tour} was made for {planned.name}, and these days return to the depot"
        note(f"{cause}; see --scenario, --end and --open")
    return Setting(record, scenario)


def with_depot(record: InstanceRecord, depot: str | int | None) -> InstanceRecord:
    """The depot goes into the scenario, or into the instance if that has no scenarios."""
    if not record.data.objective.stochastic and depot is not None:
        return record.changed(depot=depot_position(record.data, depot))
    return record


def store_runs(session: Session, runs: Sequence[tuple[Setting, RunRecord]]) -> list[RunIds]:
    """Add a batch of runs, with those of their settings that are not there."""
    named = {setting: setting.store(session) for setting in dict.fromkeys(s for s, _ in runs)}
    return add_runs(session, [(named[s][0].id, named[s][1].id, run) for s, run in runs])


def store_instance(session: Session, record: InstanceRecord, name: str | None = None) -> Named:
    """Add an instance, with the scenario that its file gives."""
    data, instance = record.data, add_instance(session, record, name)
    if data.probabilities is not None:
        add_scenario(session, instance.id, ScenarioRecord.of(data, data.probabilities, data.depot))
    return instance
