"""Marking the tour that drivers get, so that later solves don't change it."""

from dataclasses import dataclass, replace

from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._model.configuration import UNWATCHED
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceRecord, node_number
from ptsp_sql._model.notes import note
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    Probabilities,
    ScenarioLike,
    TourLike,
    end_position,
    require_scenarios,
    resolve_scenario,
    solver_errors,
    stored_tour_id,
)
from ptsp_sql._solving.carrying.start import starting_tour
from ptsp_sql._solving.given_instance import resolve_instance
from ptsp_sql._solving.setting import Setting
from ptsp_sql._store.access import existing, reading, writing
from ptsp_sql._store.database.location import Db, store_path
from ptsp_sql._store.records import standing
from ptsp_sql._store.records.instances import find_instance
from ptsp_sql._store.records.scenarios import find_scenario, scenario_record
from ptsp_sql._store.records.tours import add_tours


@dataclass(frozen=True)
class StandingTour:
    """A tour that is marked as standing."""

    instance: str
    scenario: str
    tour_id: int
    replaced_tour_id: int | None
    """The scenario's standing tour until now, if that was another."""


@solver_errors()
def mark_standing(
    instance: InstanceLike,
    tour: TourLike | None = None,
    *,
    p: Probabilities | None = None,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    only: bool = False,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> StandingTour:
    """Make a tour the one that `route` takes, whatever is solved later. Updates carry it over.

    Each scenario, such as a weekday's, can have its own.

    Args:
        instance: A stored name, or anything that `import_instance` takes.
        tour: A stored tour's id, a file or a list of labels. By default the scenario's best.
            One of an earlier list is carried over.
        p: In place of a scenario, one probability for all nodes.
        scenario: By default the one that the tour was found for, or else the only one in use.
        depot, end, open: As for `solve`.
        only: Unmark the tours of the instance's other scenarios.
    """
    inputs = Inputs(instance, p, scenario, depot, options=options, end=end, open=open)
    record = resolve_instance(db, inputs)
    require_scenarios(record.data, "has no standing tours")
    if p is None and scenario is None:
        inputs = replace(inputs, scenario=_scenario_in_use(db, record, tour, inputs))
    setting = Setting(record, resolve_scenario(db, record, inputs))
    tour = _best_tour(db, setting) if tour is None else tour
    order = starting_tour(db, setting, tour, options, UNWATCHED)
    with writing(db) as session:
        owner, chosen = setting.store(session)
        (tour_id,) = add_tours(session, [(owner.id, order)])
        marked = {each.scenario_id: each for each in standing.standing_tours(session, owner.id)}
        earlier = marked.pop(chosen.id, None)
        for scenario_id in marked if only else ():
            session.run("standing.unmark", scenario_id=scenario_id)
        standing.mark_standing(session, chosen.id, tour_id)
    if marked and not only:
        others = ", ".join(each.scenario for each in marked.values())
        note(
            f"a tour also stands for {others}, so `route` needs --scenario. "
            "--only would have unmarked the others"
        )
    replaced = earlier.tour_id if earlier and earlier.tour_id != tour_id else None
    return StandingTour(owner.name, chosen.name, tour_id, replaced)


def unmark_standing(
    instance: str | int, *, scenario: str | int | None = None, db: Db = None
) -> StandingTour:
    """Let `route` take the best stored tour again. The tour stays in the store, and is returned.

    `scenario` is needed only if several have a standing tour.
    """
    with existing(db) as session:
        instance_id = find_instance(session, instance)
        wanted = None
        if scenario is not None:
            scenario_id = find_scenario(session, instance_id, scenario)
            wanted = scenario_record(session, scenario_id).fingerprint
        if (found := standing.standing_tour(session, instance_id, wanted)) is None:
            under = "" if scenario is None else f" under the scenario {scenario!r}"
            raise PtspError(f"{instance!r} has no standing tour{under}")
        session.run("standing.unmark", scenario_id=found.scenario_id)
        name = (session.record("instances.describe", instance_id=instance_id) or {})["name"]
    return StandingTour(name, found.scenario, found.tour_id, None)


def _scenario_in_use(
    db: Db, record: InstanceRecord, tour: TourLike | None, inputs: Inputs
) -> int | None:
    """None if nothing is stored, so that the file's own probabilities count."""
    if not store_path(db).exists():
        return None
    with reading(db) as session:
        rows = session.rows(
            "standing.likeliest_scenarios",
            fingerprint=record.fingerprint,
            end_node=node_number(end_position(record.data, inputs.end)),
            is_open=bool(inputs.open),
            has_tour=tour is not None,
            tour_id=None if tour is None else stored_tour_id(tour),
        )
    if len(rows) > 1:
        names = ", ".join(name for _, name in rows[:20])
        raise PtspError(f"say which scenario the tour is for, with --scenario: {names}")
    return rows[0][0] if rows else None


def _best_tour(db: Db, setting: Setting) -> int:
    best = None
    if store_path(db).exists():
        instance, scenario = setting.fingerprints
        with reading(db) as session:
            best = session.value("standing.best_tour", instance=instance, scenario=scenario)
    if best is None:
        name = f"{setting.instance.data.name} has no tour under {setting.scenario.name!r}"
        raise PtspError(f"{name}. Solve it first, or give the tour to mark")
    return int(best)
