"""Making a store, and bringing it up to date.

Tables change by numbered migrations. Views and macros hold no data, so they are simply made again
whenever their definitions differ from those that the store was given.
"""

import hashlib
import os
import re
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from ptsp_sql._model.errors import StoreError
from ptsp_sql._model.notes import note
from ptsp_sql._model.text import identifier, literal
from ptsp_sql._store import ahead
from ptsp_sql._store.database import scripts
from ptsp_sql._store.database.attachment import attached, not_a_store, opened, store_errors
from ptsp_sql._store.database.location import (
    draft_of,
    logs_of,
    publish,
    require_whole,
    scratch_file,
)
from ptsp_sql._store.database.session import Session

_DEFINITION = re.compile(r"^CREATE OR REPLACE (VIEW|MACRO) (\w+)", re.MULTILINE)
_empty_stores: dict[str, bytes] = {}


def checked_version(session: Session, path: Path) -> int:
    """The store's schema version. A newer store, or another database, is refused."""
    version = session.value("schema.version") if session.value("schema.is_store") else None
    if version is None:
        raise not_a_store(path)
    latest = max(scripts.migrations())
    if version > latest:
        raise StoreError(
            f"{path} was written by a newer version of ptsp-sql (schema {version}; this one reads "
            f"up to {latest}), and was left untouched. Upgrade ptsp-sql to open it"
        )
    return int(version)


def is_current(session: Session, path: Path) -> bool:
    version = checked_version(session, path)
    return version == max(scripts.migrations()) and session.value("schema.digest") == _digest()


def empty_store() -> bytes:
    with scratch_file() as file:
        write_empty(file)
        return file.read_bytes()


def create(path: Path) -> None:
    """Make a store, unless another process does so first."""
    _set_old_logs_aside(path)
    with draft_of(path) as draft:
        if content := ahead.result(empty_store):
            with store_errors(draft):
                draft.write_bytes(content)
        else:
            write_empty(draft)
        publish(draft, path)


def write_empty(file: Path, *, reuse: bool = False) -> None:
    """Write a store with no content.

    With `reuse`, a process builds it only once. Such files share the identifier by which DuckDB
    tells whose a log is, so that is only for those that users don't copy or move.
    """
    if reuse and (content := _empty_stores.get(_digest())):
        with store_errors(file):
            file.write_bytes(content)
        return
    with opened(file, "create") as session:
        migrate(session, 0)
    require_whole(file, file)
    _empty_stores[_digest()] = file.read_bytes()


def upgrade(session: Session, path: Path) -> Path | None:
    """Bring a writable store up to date. Returns its backup, if a migration called for one."""
    if is_current(session, path):
        return None
    version, backup = checked_version(session, path), None
    if version < max(scripts.migrations()):
        names = (f"{path.name}.v{version}{f'-{k}' if k > 1 else ''}.backup" for k in count(1))
        backup = next(free for free in map(path.with_name, names) if not free.exists())
        with draft_of(backup) as draft:
            # Windows doesn't let even this process read the bytes of a file that is being written.
            with attached(session, draft, "create"):
                store = identifier(session.value("schema.database_in_use"))
                session.connection.execute(f"COPY FROM DATABASE {store} TO _other")
            publish(draft, backup)
    migrate(session, version)
    return backup


def _set_old_logs_aside(path: Path) -> None:
    """DuckDB would apply the log of a deleted store to a new one of that name, and fail."""
    for log in logs_of(path):
        with suppress(FileNotFoundError):
            found = log.stat()
            if path.exists():
                return
            aside = log.rename(path.with_name(f"{path.name}.{time.time_ns()}.old-wal"))
            if not os.path.samestat(aside.stat(), found):
                # Another process has made the store meanwhile, and this is its log.
                aside.rename(log)
                return
            note(
                f"{log} was left by an earlier store of that name, and is now {aside.name}. "
                "Delete it, unless that store was moved without it"
            )


def migrate(session: Session, version: int) -> None:
    """Apply the migrations after `version`, each whole or not at all, and then the definitions."""
    for number, file in scripts.migrations().items():
        if number > version:
            with session.transaction():
                session.connection.execute(file.read_text(encoding="utf-8"))
                session.run("schema.record_migration", version=number, migration=file.name)
    with session.transaction():
        _define(session)


def _define(session: Session) -> None:
    execute, text = session.connection.execute, scripts.definitions()
    # Only what this package made is dropped: an analyst's own views stay.
    for kind, name in session.rows("schema.defined"):
        execute(f"DROP {kind} IF EXISTS {identifier(name)}")
    execute(text)
    kinds, names = map(list, zip(*_DEFINITION.findall(text), strict=True))
    session.run("schema.record_definitions", kinds=kinds, names=names, digest=_digest())
    execute(
        "".join(
            f"COMMENT ON COLUMN {identifier(relation)}.{identifier(column)} IS {literal(comment)};"
            for relation, column, comment in session.rows("schema.inherited_comments")
        )
    )


def _digest() -> str:
    """Covers the schema version too, so that a migration is always followed by new views."""
    text = f"{max(scripts.migrations())}\n{scripts.definitions()}"
    return hashlib.sha256(text.encode()).hexdigest()[:32]
