"""Adding one store's content to another. Rows are matched by fingerprint and run key."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import duckdb

from ptsp_sql._model.errors import StoreError
from ptsp_sql._model.notes import note
from ptsp_sql._store.copies import up_to_date
from ptsp_sql._store.database.attachment import attached, is_interruption
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.merged_histories import merge_histories
from ptsp_sql._store.records.names import new_instance_name, new_scenario_name
from ptsp_sql._store.records.revisions import hand_over, supersede


def merge_from(session: Session, source: Path, *, is_pending: bool = False) -> None:
    """Merge in one transaction. The source is only read."""
    with up_to_date(source) as current, attached(session, current, "read"), session.transaction():
        _merge_other(session, is_pending)
        _adopt_plans(session)


def take_in(session: Session, files: Iterable[Path]) -> Iterator[Path]:
    """Merge the files of a spool, and yield each one that is in. A damaged one gets a note."""
    for file in files:
        try:
            merge_from(session, file, is_pending=True)
        except (StoreError, OSError, duckdb.Error) as error:
            if is_interruption(error):
                raise
            if file.exists():
                note(f"couldn't take in {file}, which stays where it is: {error}")
        else:
            yield file


def _adopt_plans(session: Session) -> None:
    """An experiment that began while the store was held has left its plan, which is the newest."""
    if session.value("experiments.has_pending_plan"):
        (name, specification), *_ = session.rows("experiments.pending_plan")
        session.run("experiments.register", name=name, specification=specification)
        session.run("experiments.drop_plan")


def _merge_other(session: Session, is_pending: bool) -> None:
    for row in session.rows("merge.new_instances"):
        other_id, name, problem, metric, fingerprint, is_revision = row
        free = fingerprint if is_revision else new_instance_name(session, name, problem, metric)
        session.run("merge.instance", other_id=other_id, name=free)
    session.run("merge.map_instances", is_pending=is_pending)
    advanced = merge_histories(session, is_pending)
    successions = []
    for other_id, instance_id, name in session.rows("merge.new_scenarios"):
        # A waiting scenario is treated as if the store had been free.
        if is_pending and (older_id := supersede(session, instance_id, name)):
            successions.append((older_id, instance_id, name))
        free = new_scenario_name(session, instance_id, name)
        session.run("merge.scenario", other_id=other_id, instance_id=instance_id, name=free)
    for step in ("merge.stage", "tours.add", "runs.add", "references.add"):
        session.run(step)
    for older_id, instance_id, name in successions:
        hand_over(
            session, older_id, session.value("scenarios.named", instance_id=instance_id, name=name)
        )
    for name, tours in session.rows("merge.standing", advanced=advanced):
        theirs = ", ".join(f"tour {tour_id}" for tour_id in tours)
        note(f"{name!r} keeps its standing tours. The other store has marked {theirs}")
    session.run("merge.finish")
