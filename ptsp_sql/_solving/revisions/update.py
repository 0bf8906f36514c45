"""Storing the next revision of a list."""

from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

from ptsp_solver import Metric
from ptsp_sql._formats.files.limits import check_matrix_size
from ptsp_sql._formats.files.messages import listed
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceRecord
from ptsp_sql._model.notes import muted, note
from ptsp_sql._solving.arguments import Inputs, InstanceLike, solver_errors
from ptsp_sql._solving.imports import Instance, import_instance, store_imported
from ptsp_sql._solving.revisions.changes import other_changes
from ptsp_sql._solving.revisions.content import next_revision
from ptsp_sql._solving.revisions.last import Last, find_last, require_free
from ptsp_sql._solving.revisions.scenarios import CarriedPlan, carry_plans, load_plans
from ptsp_sql._store.access import reading, require_usable
from ptsp_sql._store.database.location import Db, store_path
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import add_unnamed
from ptsp_sql._store.records.names import checked_name
from ptsp_sql._store.records.revisions import (
    add_revision,
    name_revisions,
    recorded_history,
    set_aside,
)
from ptsp_sql._store.records.runs import add_runs
from ptsp_sql._store.records.scenarios import add_scenario
from ptsp_sql._store.records.standing import mark_standing
from ptsp_sql._store.spool import add


class CarriedScenario(TypedDict):
    """A scenario on the new revision, with its tour if it had one."""

    scenario: str
    newcomers: list[dict[str, str | float]]
    """Each one's `label` and `probability`, and the `source` of that."""
    tour_id: int | None
    standing: bool
    objective_before: float | None
    objective: float | None


@dataclass(frozen=True)
class Revision(Instance):
    """The newest revision of a list. `new` is False if the list was unchanged."""

    revision: int = 1
    joined: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    moved: dict[str, float] = field(default_factory=dict)
    """How far each has moved, in a straight line."""
    moved_unit: str | None = None
    also_changed: list[str] = field(default_factory=list)
    """Such as the depot, the distances or the probabilities."""
    scenarios: list[CarriedScenario] = field(default_factory=list)


@solver_errors()
def update_instance(
    source: InstanceLike | None = None,
    *,
    name: str | None = None,
    metric: str | None = None,
    matrix: Source | None = None,
    profits: Source | None = None,
    depot: str | int | None = None,
    osrm: str | None = None,
    unit: str | None = None,
    all_pairs: bool = False,
    force: bool = False,
    store_matrix: bool = False,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> Revision:
    """Store the next revision of a list, and carry its scenarios and their tours over.

    The name then means the new revision, and NAME@1 the first. Each scenario takes along its
    standing tour, or else its best one. The arguments are those of `import_instance`. The depot,
    metric, unit and options of the last revision hold, unless they are given.

    Args:
        name: The list to update. By default it is the one that the file is named or stored as.
        osrm: Only the pairs of those who joined or moved are asked for.
        all_pairs: Ask `osrm` for every pair, as when its map has changed.
        force: Accept what looks like a mistake: a list of mostly other customers, a matrix that
            seems to be the old one, or the loss of a tour whose depot or end has left.
    """
    name = None if name is None else checked_name(name)
    if all_pairs and osrm is None:
        raise PtspError("--all-pairs goes with --osrm")
    require_usable(db)
    last, main = None, next((part for part in (source, matrix, profits) if part is not None), None)
    if store_path(db).exists():
        with reading(db) as session:
            last = find_last(session, name, main)
    given: dict[str, Any] = {"metric": metric, "matrix": matrix, "profits": profits}
    given |= {"depot": depot, "osrm": osrm, "unit": unit, "options": options}
    if last is None:
        first = import_instance(source, name=name, store_matrix=store_matrix, db=db, **given)
        note(f"the store had no list to update, so this is the first revision of {first.name!r}")
        return Revision(**vars(first))
    record, changes = next_revision(
        db, last, Inputs(source, **given), force=force, all_pairs=all_pairs
    )
    if store_matrix:
        check_matrix_size(last.name, len(record.data.labels))
    is_new, plans = record.fingerprint != last.record.fingerprint, []
    if is_new:
        with reading(db) as session:
            earlier = load_plans(session, last, changes.joined)
        plans = carry_plans(earlier, last, record, changes, force=force)

    def write(session: Session) -> tuple[Instance, list[CarriedScenario]]:
        carried = _store_revision(session, last, record, plans) if is_new else []
        # This adds the file's own scenario. That the content is stored is no news here.
        with muted():
            instance = store_imported(session, record, None, store_matrix)
        session.run("revisions.updated", instance_id=instance.instance_id)
        return instance, carried

    (instance, carried), has_ids = add(db, write)
    if is_new and last.aliases:
        note(f"the other names of the last revision still mean that one: {listed(last.aliases)}")
    if not has_ids:
        instance = replace(instance, instance_id=None)
        carried = [each | {"tour_id": None} for each in carried]
    return Revision(
        **vars(replace(instance, name=last.name, new=is_new)),
        revision=last.number + is_new,
        joined=changes.joined,
        left=changes.left,
        moved=changes.moved,
        moved_unit=_unit_of_coordinates(record, changes.on_globe),
        also_changed=other_changes(last.record, record, changes),
        scenarios=carried,
    )


def _unit_of_coordinates(record: InstanceRecord, on_globe: bool) -> str | None:
    is_own = record.data.metric is not Metric.EXPLICIT
    return "km" if on_globe else record.data.unit if is_own else None


def _store_revision(
    session: Session, last: Last, record: InstanceRecord, plans: list[CarriedPlan]
) -> list[CarriedScenario]:
    name, number = last.name, last.number + 1
    # A file of the spool holds the last revision too, so that the store can tell what this follows.
    earlier_id = add_unnamed(session, last.record) if session.is_pending else last.instance_id
    before = recorded_history(session, name)
    is_last = session.value("instances.named", name=name) == earlier_id
    if not session.is_pending and not (is_last and max(before, default=1) == last.number):
        raise PtspError(f"{name!r} has changed in the meantime, so nothing is stored. Try again")
    instance_id = add_unnamed(session, record)
    require_free(session, name, {number: instance_id})
    if not before:
        created = session.value("revisions.created_at", instance_id=earlier_id)
        add_revision(session, name, last.number, earlier_id, created)
    add_revision(session, name, number, instance_id)
    name_revisions(session, updated=[name])
    if same := [k for k, each in before.items() if each == instance_id]:
        note(f"the list is again as it was in {name}@{same[-1]}, and shares that revision's runs")
        session.run("revisions.unmark_all", instance_id=instance_id)
    return [_store_plan(session, earlier_id, instance_id, plan) for plan in plans]


def _store_plan(
    session: Session, earlier_id: int, instance_id: int, plan: CarriedPlan
) -> CarriedScenario:
    _make_way(session, earlier_id, instance_id, plan)
    scenario, tour_id = add_scenario(session, instance_id, plan.scenario), None
    if plan.run is not None:
        tour_id = add_runs(session, [(instance_id, scenario.id, plan.run)])[0].tour_id
    if plan.is_standing and tour_id is not None:
        mark_standing(session, scenario.id, tour_id)
    return CarriedScenario(
        scenario=scenario.name,
        newcomers=[
            {"label": label, "probability": p, "source": source}
            for label, (p, source) in plan.newcomers.items()
        ],
        tour_id=tour_id,
        standing=plan.is_standing,
        objective_before=plan.objective_before,
        objective=None if plan.run is None else plan.run.objective,
    )


def _make_way(session: Session, earlier_id: int, instance_id: int, plan: CarriedPlan) -> None:
    """Content that comes back has scenarios from its own time. Their names go to the newer ones."""
    name, key = plan.scenario.name, {"instance_id": instance_id, "earlier_id": earlier_id}
    if older := session.value(
        "revisions.older_namesake", **key, name=name, fingerprint=plan.scenario.fingerprint
    ):
        _, revision, _ = session.rows("revisions.of_instance", instance_id=instance_id)[0]
        free = set_aside(session, instance_id, older, f"{name}@{revision}")
        note(f"this content's older scenario {name!r} is now called {free!r}")
