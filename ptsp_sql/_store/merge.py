"""Adding one store's content to another. Rows are matched by fingerprint and run key."""

from contextlib import suppress
from pathlib import Path

import duckdb

from ptsp_sql._store.attachment import attach
from ptsp_sql._store.names import new_instance_name, new_scenario_name
from ptsp_sql._store.session import Session
from ptsp_sql._store.snapshot import up_to_date


def merge_from(session: Session, source: Path) -> None:
    """Merge in one transaction. The source is only read."""
    with up_to_date(source) as current:
        attach(session, current, "other", "read")
        try:
            with session.transaction():
                _merge_other(session)
        finally:
            # After a fatal error this fails too, and would hide the cause.
            with suppress(duckdb.Error):
                session.run("merge.detach")


def _merge_other(session: Session) -> None:
    for other_id, name, problem, metric in session.rows("merge.new_instances"):
        free = new_instance_name(session, name, problem, metric)
        session.run("merge.instance", other_id=other_id, name=free)
    session.run("merge.map_instances")
    for other_id, instance_id, name in session.rows("merge.new_scenarios"):
        free = new_scenario_name(session, instance_id, name)
        session.run("merge.scenario", other_id=other_id, instance_id=instance_id, name=free)
    for step in ("merge.stage", "tours.add", "runs.add", "merge.finish"):
        session.run(step)
