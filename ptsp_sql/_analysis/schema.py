"""The store's tables, views and macros, with their comments. It needs no store."""

from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from ptsp_sql._model.errors import PtspError
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.attachment import connected
from ptsp_sql._store.database.location import Db, store_path
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.schema import migrate


def schema(relation: str | None = None, *, db: Db = None) -> pl.DataFrame:
    """The tables, views and macros with their comments, or the columns of one table or view."""
    with _any_store(db) as session:
        if relation is None:
            return session.frame("schema.relations")
        columns = session.frame("schema.columns", relation=relation)
    if columns.is_empty():
        raise PtspError(f"there is no table or view {relation!r}; `ptsp schema` lists them")
    return columns


@contextmanager
def _any_store(db: Db) -> Iterator[Session]:
    """The user's store, or an empty one in memory if there is none yet."""
    exists = store_path(db).exists()
    with reading(db) if exists else connected("in memory") as session:
        if not exists:
            migrate(session, 0)
        yield session
