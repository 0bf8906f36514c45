"""Carrying a list's scenarios, and the tour of each, over to its next revision."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import ptsp_solver
from ptsp_sql._formats.files.messages import shown
from ptsp_sql._model.changes import Changes
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData, InstanceRecord
from ptsp_sql._model.notes import note
from ptsp_sql._model.run import RunRecord
from ptsp_sql._model.scenario import ScenarioRecord, shared_probability
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.carrying import carried_tour
from ptsp_sql._solving.revisions.changes import FORCE
from ptsp_sql._solving.revisions.last import Last
from ptsp_sql._solving.setting import Setting
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.scenarios import load_scenario
from ptsp_sql._store.records.tours import load_tour


class Plan(NamedTuple):
    """A scenario of the last revision, with the tour that `route` takes for it."""

    scenario: ScenarioRecord
    tour: Tour | None
    is_standing: bool
    returning: dict[str, float]
    """The probabilities that newcomers had in still earlier revisions."""


@dataclass(frozen=True, eq=False)
class CarriedPlan:
    scenario: ScenarioRecord
    newcomers: dict[str, tuple[float, str]]
    """Each one's probability, and where it comes from."""
    is_standing: bool
    run: RunRecord | None = None
    objective_before: float | None = None


def load_plans(session: Session, last: Last, joined: list[str]) -> list[Plan]:
    returning: dict[str, dict[str, float]] = {}
    earlier = session.rows("revisions.earlier_probabilities", list_name=last.name, labels=joined)
    for name, label, p in earlier:
        returning.setdefault(name, {})[label] = p
    plans = []
    for scenario_id, marked, best in session.rows(
        "revisions.scenarios", instance_id=last.instance_id
    ):
        scenario = load_scenario(session, last.record.fingerprint, scenario_id)
        tour = load_tour(session, marked or best)[1] if marked or best else None
        plans.append(Plan(scenario, tour, bool(marked), returning.get(scenario.name, {})))
    return plans


def carry_plans(
    plans: list[Plan], last: Last, record: InstanceRecord, changes: Changes, *, force: bool
) -> list[CarriedPlan]:
    old, carried = last.record.data, []
    if not old.objective.stochastic:
        if any(plan.tour is not None for plan in plans):
            note(f"only the PTSP's tours are carried over, so {last.name!r} must be solved again")
        return []
    for plan in plans:
        if gone := _missing_stop(plan.scenario, old, record.data):
            cause = f"the scenario {plan.scenario.name!r} can't be carried over, since {gone}"
            if plan.tour is not None and not force:
                raise PtspError(f"{cause}. Its tour would stay with the old revision. {FORCE}")
            note(cause)
            continue
        scenario, newcomers = _scenario(plan, old, record.data, changes)
        each = CarriedPlan(scenario, newcomers, plan.is_standing)
        if plan.tour is not None:
            result = carried_tour(Setting(record, scenario), old, plan.tour)
            if result.outcome.interrupted:
                raise KeyboardInterrupt
            each = replace(each, run=result.run())
            # Kilometres in a straight line say nothing about minutes on the road.
            if (old.metric, old.unit or record.data.unit) == (record.data.metric, record.data.unit):
                was = Setting(last.record, plan.scenario).problem
                each = replace(each, objective_before=ptsp_solver.objective(was, plan.tour))
        carried.append(each)
    return carried


def _missing_stop(scenario: ScenarioRecord, old: InstanceData, new: InstanceData) -> str | None:
    """A scenario with the list's own depot follows it, so that one can't be missing."""
    own_depot = None if scenario.depot == old.depot else scenario.depot
    for role, node in (("depot", own_depot), ("end", scenario.end)):
        if node is not None and old.labels[node] not in new.labels:
            return f"its {role} {shown(old.labels[node])} has left"
    return None


def _scenario(
    plan: Plan, old: InstanceData, new: InstanceData, changes: Changes
) -> tuple[ScenarioRecord, dict[str, tuple[float, str]]]:
    """The scenario on the new list, and the probabilities that newcomers got."""
    was = plan.scenario

    def position(node: int | None) -> int | None:
        return None if node is None else new.labels.index(old.labels[node])

    def remade(data: InstanceData, p: object, name: str | None) -> ScenarioRecord:
        depot, end = was.depot, was.end
        if data is new:
            depot, end = new.depot if depot == old.depot else position(depot), position(end)
        return ScenarioRecord.of(data, p, depot, name=name, end=end, open=was.open)  # type: ignore[arg-type]

    # The depot and the end have no probability of their own to keep.
    keeps = ~np.isin(changes.before, [node for node in (was.depot, was.end) if node is not None])
    kept = was.probabilities[changes.before[keeps]]
    p = np.full(len(new.labels), np.nan)
    p[changes.after[keeps]] = kept
    lacking = np.flatnonzero(np.isnan(p)).tolist()
    is_files = old.probabilities is not None and (
        remade(old, old.probabilities, None).fingerprint == was.fingerprint
    )
    shared = shared_probability(was.probabilities, was.depot, was.end)
    found = {}
    for node in lacking:
        if new.probabilities is not None and (is_files or shared is None):
            found[node] = float(new.probabilities[node]), "from the file"
        elif shared is not None:
            found[node] = shared, "like everyone"
        elif (earlier := plan.returning.get(new.labels[node])) is not None:
            found[node] = earlier, "as before leaving"
        else:
            found[node] = float(kept.mean() if len(kept) else was.probabilities.mean()), "the mean"
        p[node] = found[node][0]
    if is_files and new.probabilities is not None:
        scenario = remade(new, new.probabilities, None)
    else:
        # A name such as `p=0.3` is made again, so that -p 0.3 finds the scenario.
        is_made = shared is not None and remade(old, shared, None).fingerprint == was.fingerprint
        scenario = remade(new, shared, None) if is_made else remade(new, p, was.name)
    fixed = {scenario.depot, scenario.end}
    return scenario, {new.labels[node]: found[node] for node in lacking if node not in fixed}
