"""Putting instances and scenarios into the store."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ptsp_solver import Metric
from ptsp_sql._formats.files.limits import check_matrix_size
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.frames import is_frame
from ptsp_sql._model.instance import InstanceRecord
from ptsp_sql._model.scenario import ScenarioRecord
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    Probabilities,
    depot_position,
    require_scenarios,
    resolve_scenario,
)
from ptsp_sql._solving.given_instance import resolve_instance
from ptsp_sql._solving.setting import store_instance
from ptsp_sql._store.access import require_usable
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records import scenarios
from ptsp_sql._store.records.instances import Named
from ptsp_sql._store.records.names import checked_name
from ptsp_sql._store.spool import add


@dataclass(frozen=True)
class Instance:
    """A stored instance. Other functions take its `name`."""

    instance_id: int | None
    """None while it waits beside a store that is held open."""
    name: str
    problem: str
    metric: str
    n: int
    depot: str | None
    new: bool
    """False if the content was in the store already."""
    unit: str | None = None
    """Of its lengths, if it is known."""


@dataclass(frozen=True)
class Scenario:
    """A stored scenario. Other functions take its `name`."""

    scenario_id: int | None
    """None while it waits beside a store that is held open."""
    name: str
    instance: str
    expected_stops: float


def import_instance(
    source: InstanceLike | None = None,
    *,
    name: str | None = None,
    metric: str | None = None,
    matrix: Source | None = None,
    profits: Source | None = None,
    depot: str | int | None = None,
    osrm: str | None = None,
    unit: str | None = None,
    store_matrix: bool = False,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> Instance:
    """Store an instance. Content that is there already adds nothing.

    Args:
        source: A file, a data frame, an array of coordinates or a distance matrix. A stored
            instance's name derives a new instance, under another metric for example.
        name: Must not belong to other content. The default is the file's name, with a suffix
            if that is taken.
        metric: Replaces the file's own. "euclidean" is unrounded.
        matrix: Distances between the source's nodes. Alone, it is the instance.
        profits: A profit matrix, which makes the problem HPPIT. Alone, it is linear ordering.
        depot: The label of the node that is always visited.
        osrm: The URL of an OSRM server, which is sent the places and gives the driving times.
        unit: Of the lengths, where the source doesn't tell. With `osrm` it chooses what to ask
            for: s (the default), min or h for times, and m, km or mi for distances.
        store_matrix: Keep all n² distances in a table, though they follow from coordinates.
        options: How to read tables, where that can't be detected.
        db: The store.
    """
    (instance,) = import_instances(
        [source],
        name=name,
        metric=metric,
        matrix=matrix,
        profits=profits,
        depot=depot,
        osrm=osrm,
        unit=unit,
        store_matrix=store_matrix,
        options=options,
        db=db,
    )
    return instance


def import_instances(
    sources: Iterable[InstanceLike | None],
    *,
    name: str | None = None,
    metric: str | None = None,
    matrix: Source | None = None,
    profits: Source | None = None,
    depot: str | int | None = None,
    osrm: str | None = None,
    unit: str | None = None,
    store_matrix: bool = False,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> list[Instance]:
    """Like `import_instance`, for several sources. If one is refused, none is stored."""
    sources = [sources] if isinstance(sources, str) or is_frame(sources) else list(sources)
    if name is not None and checked_name(name) and len(sources) > 1:
        raise PtspError(f"a name is for one instance, and there are {len(sources)}")
    common = Inputs(metric=metric, matrix=matrix, profits=profits, options=options, unit=unit)
    if osrm is not None:
        # The server's work should not be lost to a fault that shows without it.
        require_usable(db)
    inputs = [replace(common, instance=source, osrm=osrm, depot=depot) for source in sources]
    records = [with_given_depot(resolve_instance(db, each), depot) for each in inputs]
    for record in records if store_matrix else ():
        check_matrix_size(record.data.name, len(record.data.labels))
    return add_instances(db, records, name, store_matrix)


def add_scenario(
    instance: InstanceLike,
    probabilities: Probabilities,
    *,
    name: str | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> Scenario:
    """Store a visit probability for each node of an instance.

    Args:
        instance: A stored name, or anything that `import_instance` takes.
        probabilities: One number for all nodes, one for each in the instance's order, or a file
            or frame with labels and probabilities.
        name: Must not belong to another scenario of the instance.
        depot: The label of the node that is always visited, in place of the instance's own.
        end: The label of the node at which each day ends, in place of the depot.
        open: End each day at its last stop.
        options: How to read tables, where that can't be detected.
        db: The store.
    """
    name = None if name is None else checked_name(name)
    inputs = Inputs(instance, probabilities, depot=depot, end=end, open=open, options=options)
    record = resolve_instance(db, inputs)
    scenario = resolve_scenario(db, record, inputs, name)
    require_scenarios(record.data, "has no scenarios to add")
    return add_to_instance(db, record, scenario, rename=name is None)


def with_given_depot(record: InstanceRecord, depot: str | int | None) -> InstanceRecord:
    if depot is None:
        return record
    record = record.changed(depot=depot_position(record.data, depot))
    return record.noting(depot=record.data.labels[record.data.depot or 0])


def add_instances(
    db: Db, records: list[InstanceRecord], name: str | None, store_matrix: bool = False
) -> list[Instance]:
    instances, has_ids = add(
        db,
        lambda session: [store_imported(session, record, name, store_matrix) for record in records],
    )
    return instances if has_ids else [replace(each, instance_id=None) for each in instances]


def add_to_instance(
    db: Db, instance: InstanceRecord, scenario: ScenarioRecord, *, rename: bool
) -> Scenario:
    def write(session: Session) -> tuple[Named, Named]:
        owner = store_instance(session, instance)
        return owner, scenarios.add_scenario(session, owner.id, scenario, rename=rename)

    (owner, stored), has_ids = add(db, write)
    stops = float(scenario.probabilities.sum())
    return Scenario(stored.id if has_ids else None, stored.name, owner.name, stops)


def store_imported(
    session: Session, record: InstanceRecord, name: str | None, store_matrix: bool
) -> Instance:
    data = record.data
    known = session.value("instances.by_fingerprint", fingerprint=record.fingerprint)
    stored = store_instance(session, record, name)
    if name is not None and session.is_pending:
        # If the store has this content under another name, the merge keeps only its aliases.
        session.run("instances.add_alias", name=name, instance_id=stored.id)
    if store_matrix and data.metric is not Metric.EXPLICIT:
        session.run("instances.store_matrix", instance_id=stored.id)
    return Instance(
        instance_id=stored.id,
        name=stored.name,
        problem=record.problem.value,
        metric=data.metric.value,
        n=len(data.labels),
        depot=None if data.depot is None else data.labels[data.depot],
        new=known is None,
        unit=session.value("instances.unit", fingerprint=record.fingerprint),
    )
