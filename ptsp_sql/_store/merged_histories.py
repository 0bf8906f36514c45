"""Merging the revisions of lists. The other store is attached, and its instances are mapped."""

from itertools import chain, count, groupby

from ptsp_sql._model.notes import note
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.revisions import (
    History,
    add_revision,
    history,
    name_revisions,
    recorded_history,
    taken_name,
)


def merge_histories(session: Session, is_pending: bool) -> list[int]:
    """A history that continues ours is appended, and one that departs from it gets another name.

    Returns the ids of the instances that our names mean from now on.
    """
    advanced = {}
    for wanted, group in groupby(session.rows("merge.revisions"), key=lambda row: row[0]):
        rows = [row[1:] for row in group]
        theirs = {number: instance_id for number, instance_id, _ in rows}
        names = chain([wanted], (f"{wanted}-{k}" for k in count(2)))
        name = next(name for name in names if _fits(session, name, theirs))
        ours = recorded_history(session, name)
        before = session.value("instances.named", name=name)
        for number, instance_id, at in rows:
            if number not in ours:
                add_revision(session, name, number, instance_id, at)
        newest = max(theirs)
        if before is None and name != wanted:
            note(f"the other list {wanted!r} has a different history, so it is stored as {name!r}")
        elif before not in {None, theirs[newest]} and newest > max(ours, default=0):
            advanced[name] = theirs[newest]
            if theirs[newest] in ours.values():
                session.run("revisions.unmark_all", instance_id=theirs[newest])
            if not is_pending:
                note(f"{name!r} now means revision {newest}, which came from the other store")
    name_revisions(session, updated=advanced)
    return list(advanced.values())


def _fits(session: Session, name: str, theirs: History) -> bool:
    if taken_name(session, name, theirs):
        return False
    if ours := recorded_history(session, name):
        # Revisions with one number are equal, or their names would be taken.
        return not ours.keys().isdisjoint(theirs)
    if session.value("instances.named", name=name) is None:
        return True
    return history(session, name).get(1) in theirs.values()
