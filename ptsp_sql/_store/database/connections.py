"""A store that the user has open already, and passes as `db=`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import duckdb

from ptsp_sql._model.errors import StoreError
from ptsp_sql._model.text import identifier
from ptsp_sql._store.database.session import Session

ORIGINS: dict[str, Path] = {}
"""The store of each copy that `connect` has made, by the copy's path."""


class OpenStore(NamedTuple):
    name: str
    """Of the database within the connection."""
    path: Path
    read_only: bool
    is_copy: bool
    """Whether the connection is from `connect`. `path` is then that of the store itself."""


def store_of(connection: duckdb.DuckDBPyConnection) -> OpenStore:
    """The store that a connection has open or attached. Among several, it is the one in use."""
    try:
        # A cursor leaves the user's own transaction and unread results alone.
        with connection.cursor() as cursor:
            stores = Session(cursor).rows("schema.attached_stores")
        if len(stores) > 1:
            in_use = Session(connection).value("schema.database_in_use")
            stores = [row for row in stores if row[0] == in_use] or stores
    except duckdb.Error as error:
        raise StoreError(f"can't use the connection: {error}") from error
    if not stores:
        raise StoreError(
            "the connection has no ptsp-sql store file open. To make a store, pass its path as db"
        )
    if len(stores) > 1:
        names = ", ".join(row[0] for row in stores)
        raise StoreError(f"the connection has several stores attached; choose with USE: {names}")
    name, path, read_only = stores[0]
    return OpenStore(name, ORIGINS.get(path, Path(path)), read_only, path in ORIGINS)


@contextmanager
def cursor_on(connection: duckdb.DuckDBPyConnection) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection of our own to the same database, with the store in use."""
    name = store_of(connection).name
    with connection.cursor() as cursor:
        cursor.execute(f"USE {identifier(name)}")
        yield cursor
