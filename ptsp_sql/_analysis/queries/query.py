"""An analyst's own SQL. Polars loads only when a frame is asked for."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import duckdb

from ptsp_sql._analysis.queries.dialects.translation import translated, translations
from ptsp_sql._analysis.queries.guard import require_reading
from ptsp_sql._analysis.queries.tables import Tables, load, offer
from ptsp_sql._analysis.queries.transactions import check_blocks, verb_of
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.relations import to_frame, to_rows
from ptsp_sql._store.access import reading, writing
from ptsp_sql._store.database.attachment import is_interruption
from ptsp_sql._store.database.location import Db

if TYPE_CHECKING:
    import polars as pl

_T = TypeVar("_T")


def query(
    sql: str,
    parameters: Mapping[str, object] | None = None,
    *,
    tables: Tables | None = None,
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
        write: Allow statements that change the store or write files. They form one transaction,
            whatever BEGIN and COMMIT they have.
        db: The store.
    """
    import polars as pl

    frame = _run(to_frame, sql, parameters, tables, dialect, write, db)
    return pl.DataFrame() if frame is None else frame


def query_rows(
    sql: str,
    parameters: Mapping[str, object] | None = None,
    *,
    tables: Tables | None = None,
    dialect: str = "duckdb",
    write: bool = False,
    db: Db = None,
) -> tuple[list[str], list[tuple[Any, ...]]] | None:
    """Like `query`, as column names and rows, which spares the command the import of Polars."""
    return _run(to_rows, sql, parameters, tables, dialect, write, db)


def _run(
    fetch: Callable[[duckdb.DuckDBPyRelation], _T],
    sql: str,
    parameters: Mapping[str, object] | None,
    tables: Tables | None,
    dialect: str,
    write: bool,
    db: Db,
) -> _T | None:
    if not isinstance(sql, str):
        raise PtspError(f"the query must be a text, not {type(sql).__name__}")
    try:
        sql.encode()
    except UnicodeEncodeError:
        raise PtspError("the query is not valid Unicode text") from None
    draft, loaded = translated(sql, dialect), load(tables)
    with writing(db) if write else reading(db) as session:
        connection, session.ran_foreign_sql = session.connection, write
        try:
            # DuckDB parses first, since it explains a syntax error best.
            statements = connection.extract_statements(draft)
            if not statements:
                raise PtspError("the query is empty")
            if write:
                check_blocks(statements)
            else:
                require_reading(draft)
            offer(session, loaded)
            answer = None
            for text in translations(sql, dialect, partial(_columns, connection)):
                for statement in connection.extract_statements(text):
                    if (verb := verb_of(statement)) is None:
                        values = _values(statement, parameters or {})
                        relation = connection.sql(statement, params=values or None)
                        answer = None if relation is None else fetch(relation)
                    elif verb == "rollback" and write:
                        connection.rollback()
                        connection.begin()
                        offer(session, loaded)
        except duckdb.Error as error:
            if is_interruption(error):
                raise
            raise PtspError(str(error)) from error
    return answer


def _columns(connection: duckdb.DuckDBPyConnection, table: str) -> list[tuple[str, str]]:
    """A table's column names and plain types. If it can't be read, the query will say why."""
    try:
        relation = connection.sql(f"FROM {table}")
    except duckdb.Error as error:
        if is_interruption(error):
            raise
        return []
    return [(name, kind.id) for name, kind in zip(relation.columns, relation.types, strict=True)]


def _values(statement: duckdb.Statement, given: Mapping[str, object]) -> dict[str, object]:
    if missing := sorted(statement.named_parameters - given.keys()):
        raise PtspError(f"the query needs a value for ${missing[0]}")
    return {name: given[name] for name in statement.named_parameters}
