"""The revisions of customer lists, and the names that follow from them.

An instance never changes, so each revision is an instance of its own. The newest has the list's
name, and an older one is called NAME@1. So whatever goes by `instances.name` means the newest too.
"""

from collections.abc import Collection
from datetime import datetime
from itertools import groupby

from ptsp_sql._model.notes import muted, note
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.names import new_scenario_name

History = dict[int, int]
"""Each revision's instance id, the oldest first."""


def recorded_history(session: Session, name: str) -> History:
    """Empty unless the name is that of a list which has been updated."""
    return dict(session.rows("revisions.history", list_name=name))


def history(session: Session, name: str) -> History:
    """An instance that was never updated is its own first revision."""
    if recorded := recorded_history(session, name):
        return recorded
    instance_id = session.value("instances.named", name=name)
    is_plain = instance_id and not session.rows("revisions.meant", name=name)
    return {1: instance_id} if is_plain else {}


def taken_name(session: Session, name: str, revisions: History) -> str | None:
    """A name that these revisions need, and that another instance has, such as one called a@2."""
    for number, instance_id in revisions.items():
        if session.value("instances.named", name=f"{name}@{number}") not in {None, instance_id}:
            return f"{name}@{number}"
    return None


def add_revision(
    session: Session, name: str, number: int, instance_id: int, at: datetime | None = None
) -> None:
    """Call `name_revisions` after the last."""
    values = {"revision": number, "instance_id": instance_id, "revised_at": at}
    session.run("revisions.add", list_name=name, **values)


def name_revisions(
    session: Session, *, updated: Collection[str] = (), dropped: Collection[str] = ()
) -> None:
    """Give each revision's instance the name that it should have now.

    An instance may have a name of its own, from before it became a revision. That stays, unless it
    is the newest of one of the `updated` lists: then its name becomes an alias. `dropped` holds the
    names of revisions that are no more. An instance that is called by its fingerprint has no name.
    """
    renamed = []
    for (instance_id, name, fingerprint), group in groupby(
        session.rows("revisions.all"), key=lambda row: row[:3]
    ):
        rows = [row[3:] for row in group]
        newest = [list_name for list_name, _, is_newest in rows if is_newest]
        numbered = [f"{list_name}@{number}" for list_name, number, _ in rows]
        is_own = name not in {fingerprint, *dropped, *numbered, *(row[0] for row in rows)}
        if is_own:
            wanted = [list_name for list_name in newest if list_name in updated] or [name]
        else:
            wanted = newest or numbered
        if name not in wanted:
            renamed.append((instance_id, fingerprint, wanted[0], name if is_own else None))
    # Names are unique, and one may pass from an instance to another.
    for instance_id, fingerprint, _, _ in renamed:
        session.run("revisions.set_name", instance_id=instance_id, name=f"@{fingerprint}")
    for instance_id, _, name, alias in renamed:
        session.run("revisions.set_name", instance_id=instance_id, name=name)
        if alias is not None:
            session.run("revisions.drop_alias", name=alias)
            session.run("instances.add_alias", instance_id=instance_id, name=alias)


def supersede(session: Session, instance_id: int, name: str) -> int | None:
    """Free a scenario's name if the list has been updated since, and return that scenario's id.

    So the commands that estimate and solve a list can be the same after every update, also one
    that changes nothing. Call `hand_over` once the successor is stored.
    """
    outdated = session.rows("revisions.outdated_namesake", instance_id=instance_id, name=name)
    for scenario_id, revision in outdated:
        aside = set_aside(session, instance_id, scenario_id, f"{name}@{revision}")
        note(f"this scenario replaces the {name!r} from before the update, now {aside!r}")
        return int(scenario_id)
    return None


def set_aside(session: Session, instance_id: int, scenario_id: int, name: str) -> str:
    """Give a scenario this name, with a number if it is taken."""
    with muted():
        free = new_scenario_name(session, instance_id, name)
    session.run("revisions.rename_scenario", scenario_id=scenario_id, name=free)
    return free


def hand_over(session: Session, older_id: int | None, newer_id: int) -> None:
    if older_id is not None:
        session.run("revisions.hand_over", older_id=older_id, newer_id=newer_id)
