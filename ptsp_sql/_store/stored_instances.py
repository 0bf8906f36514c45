"""Renaming and deleting instances."""

from dataclasses import dataclass

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.text import printable
from ptsp_sql._store.access import existing
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import find_instance
from ptsp_sql._store.records.names import checked_name
from ptsp_sql._store.records.revisions import name_revisions, recorded_history, taken_name


@dataclass(frozen=True)
class Deleted:
    """What goes with an instance."""

    instances: list[str]
    """Their names. Content that another revision or list has too is not among them, and stays."""
    revisions: list[str]
    aliases: list[str]
    scenarios: int
    tours: int
    standing_tours: int
    runs: int
    reference_values: int
    experiments: list[str]
    """Those that lose runs."""


def rename_instance(instance: str | int, name: str, *, db: Db = None) -> None:
    """Give an instance another name, or a list with all its revisions, or an alias.

    The old name is free afterwards. Scenarios, tours and runs follow, and no fingerprint changes.
    """
    checked_name(name)
    with existing(db) as session:
        instance_id, old = _find(session, instance)
        for list_name, _ in session.rows("revisions.meant", name=old):
            raise PtspError(f"{old!r} is named after its list; rename {list_name!r}")
        if name == old:
            return
        if (name,) in session.rows("revisions.aliases", instance_id=instance_id):
            session.run("revisions.drop_alias", name=name)
        is_taken = session.value("instances.named", name=name)
        if taken := name if is_taken else taken_name(session, name, recorded_history(session, old)):
            raise PtspError(f"the name {taken!r} is taken; choose another, or rename that first")
        session.run("revisions.rename", old=old, new=name)


def delete_instance(instance: str | int, *, dry_run: bool = False, db: Db = None) -> Deleted:
    """Delete an instance with its scenarios, tours and runs. `dry_run` only says what would go.

    A list's name deletes all its revisions, and NAME@2 only that one. Deleting the newest undoes
    an update: the name means the revision before it again.
    """
    with existing(db, read_only=dry_run) as session:
        instance_id, name = _find(session, instance)
        revisions, ids = _doomed(session, instance_id, name, is_named=name == instance)
        counts = session.record("deletion.counts", ids=ids) or {}
        names = [f"{list_name}@{number}" for list_name, number in revisions]
        if not dry_run:
            for list_name, number in revisions:
                session.run("deletion.revision", list_name=list_name, revision=number)
            session.run("deletion.instances", ids=ids)
            lists = [list_name for list_name, _ in revisions]
            name_revisions(session, dropped=[*names, *lists])
        return Deleted(revisions=names, **counts)


def _find(session: Session, instance: str | int) -> tuple[int, str]:
    """The instance's id, and the stored name that the user means."""
    instance_id, name = find_instance(session, instance), printable(str(instance))
    if not isinstance(instance, str) or not session.value("instances.named", name=name):
        name = (session.record("instances.describe", instance_id=instance_id) or {})["name"]
    return instance_id, name


def _doomed(
    session: Session, instance_id: int, name: str, *, is_named: bool
) -> tuple[list[tuple[str, int]], list[int]]:
    """The revisions and the ids of the instances that go."""

    def revisions_of(each: int) -> list[tuple[str, int]]:
        return [row[:2] for row in session.rows("revisions.of_instance", instance_id=each)]

    meant = {(name, number): each for number, each in recorded_history(session, name).items()}
    meant = meant or dict.fromkeys(session.rows("revisions.meant", name=name), instance_id)
    if not meant or not is_named:
        return revisions_of(instance_id), [instance_id]
    names = {f"{list_name}@{number}" for list_name, number in meant} | {key[0] for key in meant}
    # Content stays if another revision has it, or if it was stored under a name of its own.
    return list(meant), [
        each
        for each in dict.fromkeys(meant.values())
        if meant.keys() >= set(revisions_of(each))
        and (session.record("instances.describe", instance_id=each) or {})["name"] in names
    ]
