"""What the store holds."""

from typing import Any

import polars as pl

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.text import printable
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.experiments import find_experiment
from ptsp_sql._store.records.instances import find_instance
from ptsp_sql._store.records.names import as_id
from ptsp_sql._store.records.revisions import recorded_history
from ptsp_sql._store.records.runs import load_run
from ptsp_sql._store.records.scenarios import find_scenario, scenario_of_tour, scenario_record
from ptsp_sql._store.records.tours import load_tour


def list_instances(*, db: Db = None) -> pl.DataFrame:
    """The stored instances, with their numbers of scenarios and runs."""
    with reading(db) as session:
        return session.frame("listings.instances")


def list_scenarios(instance: str | int | None = None, *, db: Db = None) -> pl.DataFrame:
    """The stored scenarios, of one instance or of all, with the best objective of each."""
    with reading(db) as session:
        return session.frame("listings.scenarios", instance_id=_optional(session, instance))


def list_runs(
    instance: str | int | None = None,
    *,
    experiment: str | None = None,
    last: int | None = None,
    db: Db = None,
) -> pl.DataFrame:
    """The stored runs, oldest first: of one instance or experiment, or only the `last` few."""
    if last is not None and not as_id(last):
        raise PtspError(f"the number of runs must be a whole number from 1, not {last!r}")
    with reading(db) as session:
        instance_id = _optional(session, instance)
        if experiment is not None:
            find_experiment(session, experiment)
        return session.frame(
            "listings.runs", instance_id=instance_id, experiment=experiment, last=last
        )


def list_revisions(instance: str | int | None = None, *, db: Db = None) -> pl.DataFrame:
    """The revisions of one list or of all, with the numbers of customers who changed."""
    with reading(db) as session:
        name = None if instance is None else _list_of(session, instance)[0]
        return session.frame("listings.revisions", list_name=name)


def list_standing(instance: str | int | None = None, *, db: Db = None) -> pl.DataFrame:
    """The standing tours, each with its expected length and the best that is stored."""
    with reading(db) as session:
        return session.frame("listings.standing", instance_id=_optional(session, instance))


def get_changes(instance: str | int, *, db: Db = None) -> pl.DataFrame:
    """Who joined, left or moved: in all revisions of a list, or in one such as NAME@2."""
    with reading(db) as session:
        name, revision = _list_of(session, instance)
        return session.frame("listings.changes", list_name=name, revision=revision)


def get_nodes(instance: str | int, *, db: Db = None) -> pl.DataFrame:
    """An instance's nodes. Columns for which it has no values are left out."""
    with reading(db) as session:
        nodes = session.frame("listings.nodes", instance_id=find_instance(session, instance))
    return nodes.select(column.name for column in nodes if not column.has_nulls())


def get_probabilities(instance: str | int, scenario: str | int, *, db: Db = None) -> pl.DataFrame:
    """Each node's label and probability under a scenario."""
    with reading(db) as session:
        scenario_id = find_scenario(session, find_instance(session, instance), scenario)
        return session.frame("listings.probabilities", scenario_id=scenario_id)


def get_tour(tour_id: int, *, scenario: str | int | None = None, db: Db = None) -> pl.DataFrame:
    """A tour's stops in order, each with the distance to the next.

    The `scenario` says where the route ends. The default is that of the tour's latest run.
    """
    with reading(db) as session:
        instance_id, _ = load_tour(session, tour_id)
        chosen = scenario_of_tour(session, instance_id, tour_id, scenario)
        if chosen is not None and not scenario_record(session, chosen).round_trip:
            return session.frame("tours.as_driven", tour_id=as_id(tour_id), scenario_id=chosen)
        return session.frame("listings.tour", tour_id=as_id(tour_id))


def get_run(run_id: int, *, db: Db = None) -> dict[str, Any]:
    """A run's row of the view `results`, with its parameters and provenance decoded."""
    with reading(db) as session:
        return load_run(session, run_id)


def get_trace(run_id: int, *, db: Db = None) -> pl.DataFrame:
    """The seconds, iteration and objective of each of a run's improvements."""
    with reading(db) as session:
        return session.frame("listings.trace", run_id=load_run(session, run_id)["run_id"])


def _optional(session: Session, instance: str | int | None) -> int | None:
    return None if instance is None else find_instance(session, instance)


def _list_of(session: Session, instance: str | int) -> tuple[str, int | None]:
    """The list that an instance is a revision of, and its number unless the list is named."""
    instance_id, name = find_instance(session, instance), printable(str(instance))
    if recorded_history(session, name):
        return name, None
    found = session.rows("revisions.meant", name=name)
    found = found or session.rows("revisions.of_instance", instance_id=instance_id)
    return found[-1][:2] if found else (name, None)
