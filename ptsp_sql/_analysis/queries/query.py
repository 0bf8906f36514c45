"""An analyst's own SQL. Polars loads only when a frame is asked for."""

import os
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import duckdb

from ptsp_sql._analysis.queries.guard import require_reading, translated
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.frames import Frame, as_frame, to_frame
from ptsp_sql._model.text import identifier, literal
from ptsp_sql._store.access import reading, writing
from ptsp_sql._store.attachment import is_interruption
from ptsp_sql._store.location import Db
from ptsp_sql._store.session import Session

if TYPE_CHECKING:
    import polars as pl

_T = TypeVar("_T")
_Tables = Mapping[str, Frame | str | os.PathLike[str]]


def query(
    sql: str,
    parameters: Mapping[str, object] | None = None,
    *,
    tables: _Tables | None = None,
    dialect: str = "duckdb",
    write: bool = False,
    db: Db = None,
) -> "pl.DataFrame":
    """Run SQL on the store, and return the last statement's result.

    Args:
        sql: One or more statements. `FROM 'file.csv'` reads a CSV, Parquet or JSON file.
        parameters: Values for the placeholders `$name`.
        tables: Frames or files, which the query can read under these names.
        dialect: Any that sqlglot reads, such as "postgres" or "tsql".
        write: Allow statements that change the store or write files. They form one transaction.
        db: The store.
    """
    import polars as pl

    frame = _run(to_frame, sql, parameters, tables, dialect, write, db)
    return pl.DataFrame() if frame is None else frame


def query_rows(
    sql: str,
    parameters: Mapping[str, object] | None = None,
    *,
    tables: _Tables | None = None,
    dialect: str = "duckdb",
    write: bool = False,
    db: Db = None,
) -> tuple[list[str], list[tuple[Any, ...]]] | None:
    """Like `query`, as column names and rows, which spares the command the import of Polars."""
    return _run(lambda r: (r.columns, r.fetchall()), sql, parameters, tables, dialect, write, db)


def _run(
    fetch: Callable[[duckdb.DuckDBPyRelation], _T],
    sql: str,
    parameters: Mapping[str, object] | None,
    tables: _Tables | None,
    dialect: str,
    write: bool,
    db: Db,
) -> _T | None:
    try:
        sql.encode()
    except UnicodeEncodeError:
        raise PtspError("the query is not valid Unicode text") from None
    sql = translated(sql, dialect)
    with writing(db) if write else reading(db) as session:
        try:
            # DuckDB parses first, since it explains a syntax error best.
            statements = session.connection.extract_statements(sql)
            if not statements:
                raise PtspError("the query is empty")
            if not write:
                require_reading(sql)
            _offer(session, tables or {})
            answer = None
            for statement in statements:
                values = _values(statement, parameters or {})
                relation = session.connection.sql(statement, params=values or None)
                answer = None if relation is None else fetch(relation)
        except duckdb.Error as error:
            if is_interruption(error):
                raise
            raise PtspError(str(error)) from error
    return answer


def _offer(session: Session, tables: _Tables) -> None:
    for name, table in tables.items():
        if session.rows("schema.columns", relation=name):
            raise PtspError(
                f"the store has a relation named {name!r}; give your table another name"
            )
        if isinstance(table, str | os.PathLike):
            file = literal(os.fspath(table))
            session.connection.execute(f"CREATE TEMP VIEW {identifier(name)} AS FROM {file}")
        else:
            session.stage(name, as_frame(table))


def _values(statement: duckdb.Statement, given: Mapping[str, object]) -> dict[str, object]:
    if missing := sorted(statement.named_parameters - given.keys()):
        raise PtspError(f"the query needs a value for ${missing[0]}")
    return {name: given[name] for name in statement.named_parameters}
