"""The list that an update is for, and its newest revision."""

import os
from dataclasses import dataclass

from ptsp_sql._formats.files.messages import listed
from ptsp_sql._formats.tables.sources import stem
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceRecord
from ptsp_sql._model.text import printable
from ptsp_sql._solving.column_choices import path_hash
from ptsp_sql._solving.output_paths import is_file
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import import_options, load_instance
from ptsp_sql._store.records.names import suggestion
from ptsp_sql._store.records.revisions import history, taken_name


@dataclass(frozen=True, eq=False)
class Last:
    """The newest revision of a list, before an update."""

    name: str
    number: int
    instance_id: int
    record: InstanceRecord
    options: dict[str, str]
    """What it was imported with."""
    aliases: list[str]


def find_last(session: Session, name: str | None, source: object) -> Last | None:
    """The list of that name, or else the one that the file belongs to. None in an empty store."""
    if not (known := session.rows("revisions.updatable")):
        return None
    name = name or _name_of(session, source)
    for list_name, _ in session.rows("revisions.meant", name=name):
        raise PtspError(f"{name!r} is one revision, which never changes. Use --name {list_name}")
    if not (revisions := history(session, name)):
        hint = suggestion(name, known) or f"the store has {listed([row[0] for row in known])}"
        raise PtspError(
            f"there is no list {name!r} to update; {hint.removesuffix('?')}. Name the list with "
            "--name, or leave out --update to store a new one"
        )
    number, instance_id = max(revisions.items())
    require_free(session, name, {number: instance_id})
    options = import_options(session, instance_id)
    aliases = [alias for (alias,) in session.rows("revisions.aliases", instance_id=instance_id)]
    record = load_instance(session, instance_id)
    return Last(name, number, instance_id, record, options, [a for a in aliases if a != name])


def require_free(session: Session, name: str, revisions: dict[int, int]) -> None:
    if taken := taken_name(session, name, revisions):
        raise PtspError(
            f"a revision of {name!r} needs the name {taken!r}, which another instance has. "
            "Give that a new one with `ptsp instance rename`"
        )


def _name_of(session: Session, source: object) -> str:
    """The file's name, unless the file has only ever been stored under another."""
    if isinstance(source, str) and not is_file(source):
        if session.value("instances.named", name=printable(source)):
            return source
        raise PtspError(f"there is no file {source!r}")
    if not isinstance(source, str | os.PathLike) or not (own := stem(source)):
        raise PtspError("say which list to update, with --name")
    own = printable(own).strip()
    names = [row[0] for row in session.rows("revisions.read_from", path_hash=path_hash(source))]
    if not names or own in names:
        return own
    if len(names) > 1 or session.value("instances.named", name=own):
        choices = listed([own, *names] if session.value("instances.named", name=own) else names)
        raise PtspError(f"say which list to update, with --name: it may be any of {choices}")
    return str(names[0])
