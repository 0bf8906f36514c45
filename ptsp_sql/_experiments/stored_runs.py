"""Looking after stored experiments and runs: status, tags and deletion."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

import polars as pl

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.text import printable
from ptsp_sql._store.access import existing, reading
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.experiments import find_experiment
from ptsp_sql._store.records.instances import find_instance
from ptsp_sql._store.records.names import as_id, checked_name

_STATUSES = ("completed", "interrupted", "failed")


@dataclass(frozen=True)
class Runs:
    """A choice of stored runs: those that meet every condition given. It needs at least one."""

    ids: Iterable[int] | int | None = None
    experiment: str | None = None
    instance: str | int | None = None
    algorithm: str | None = None
    status: str | None = None
    tagged: str | None = None


def experiment_status(name: str | None = None, *, db: Db = None) -> pl.DataFrame:
    """For one experiment or each: how many of its planned runs are completed, failed and missing.

    `other_runs` are imported, or were planned only by an earlier version of the file.
    """
    with reading(db) as session:
        experiment_id = None if name is None else find_experiment(session, name)
        return session.frame("experiments.status", experiment_id=experiment_id)


def tag_runs(runs: Runs, tag: str, *, remove: bool = False, db: Db = None) -> int:
    """Add a tag to runs, or remove it. Returns the number of runs that changed."""
    checked_name(tag)
    with existing(db) as session:
        _choose(session, runs)
        return int(session.value("selection.untag" if remove else "selection.tag", tag=tag))


def delete_runs(runs: Runs, *, dry_run: bool = False, db: Db = None) -> int:
    """Delete runs with their traces and tags, and return their number. `dry_run` only counts.

    Instances, scenarios and tours stay. An experiment's file makes its deleted runs anew.
    """
    with existing(db, read_only=dry_run) as session:
        count = _choose(session, runs)
        if not dry_run:
            session.run("selection.delete")
        return count


def delete_experiment(name: str, *, db: Db = None) -> int:
    """Delete an experiment, and its runs as `delete_runs` does. Returns their number."""
    with existing(db) as session:
        experiment_id = find_experiment(session, name)
        count = _choose(session, Runs(experiment=name))
        session.run("selection.delete")
        session.run("experiments.delete", experiment_id=experiment_id)
        return count


def _choose(session: Session, runs: Runs) -> int:
    """Fill the table chosen_runs, and count it."""
    if not isinstance(runs, Runs):
        raise PtspError(f"choose runs with ptsp_sql.Runs(...), not with {runs!r}")
    if all(getattr(runs, field.name) is None for field in fields(runs)):
        raise PtspError("say which runs: by id, experiment, instance, algorithm, status or tag")
    if runs.status not in {None, *_STATUSES}:
        raise PtspError(f"a status is one of {', '.join(_STATUSES)}, not {runs.status!r}")
    experiment, instance = runs.experiment, runs.instance
    count = session.value(
        "selection.choose",
        run_ids=None if runs.ids is None else _stored_ids(session, runs.ids),
        experiment_id=None if experiment is None else find_experiment(session, experiment),
        instance_id=None if instance is None else find_instance(session, instance),
        algorithm=None if runs.algorithm is None else printable(str(runs.algorithm)),
        status=runs.status,
        tagged=None if runs.tagged is None else printable(str(runs.tagged)),
    )
    return int(count)


def _stored_ids(session: Session, ids: Iterable[int] | int) -> list[int]:
    given = list(ids) if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids]
    numbers = [as_id(run_id) or 0 for run_id in given]
    if place := session.value("selection.unknown", run_ids=numbers):
        raise PtspError(
            f"there is no run {given[place - 1]}; `ptsp list runs` shows the stored ones"
        )
    return numbers
