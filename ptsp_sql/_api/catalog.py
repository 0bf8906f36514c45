"""What the product offers: its algorithms and its schema. Neither needs a store."""

import difflib
from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

import ptsp_solver
import ptsp_sql._sql_methods  # noqa: F401  (registers them)
from ptsp_solver import Algorithm, Kind
from ptsp_sql._api.inputs import solver_errors
from ptsp_sql._model.errors import PtspError
from ptsp_sql._store.access import reading
from ptsp_sql._store.attachment import connected
from ptsp_sql._store.location import Db, store_path
from ptsp_sql._store.schema import migrate
from ptsp_sql._store.session import Session


@solver_errors()
def list_algorithms(name: str | None = None, *, problem: str | None = None) -> list[Algorithm]:
    """The registered algorithms: all, or those of one name or one problem, "ptsp" or "hppit"."""
    if problem not in {None, *Kind}:
        raise PtspError(f"there is no problem {problem!r}; choose from: {', '.join(Kind)}")
    found = [entry for entry in ptsp_solver.algorithms(problem) if name in {None, entry.name}]
    if found or name is None:
        return found
    # The registry words the refusal, and suggests a close name of the problem that it is given.
    kinds = {entry.name: entry.kind for entry in reversed(ptsp_solver.algorithms())}
    likely = [kinds[close] for close in difflib.get_close_matches(name.lower(), kinds, n=1)]
    return [ptsp_solver.find_algorithm(name, problem or [*likely, Kind.PTSP][0])]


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
