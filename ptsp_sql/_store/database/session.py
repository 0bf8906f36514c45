"""A connection that runs named statements, and exchanges Polars frames without PyArrow."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import duckdb

from ptsp_sql._model.relations import to_frame
from ptsp_sql._store.database.scripts import statement

if TYPE_CHECKING:
    import polars as pl


class Session:
    """Methods take the name of a block in sql/statements, and values for its $parameters.

    A block may hold several statements. The last one gives the result.
    """

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection
        self.is_pending = False
        """Whether this is a file of the spool, and not the store itself."""
        self.ran_foreign_sql = False
        """Set this before running a user's SQL, which may leave settings or files behind."""

    def rows(self, name: str, /, **values: object) -> list[tuple[Any, ...]]:
        rows = []
        for part in self.connection.extract_statements(statement(name)):
            bound = {key: values[key] for key in part.named_parameters}
            rows = self.connection.execute(part, bound).fetchall()
        return rows

    def run(self, name: str, /, **values: object) -> None:
        self.rows(name, **values)

    def record(self, name: str, /, **values: object) -> dict[str, Any] | None:
        """The first row by column name, if there is one."""
        rows = self.rows(name, **values)
        columns = [column[0] for column in self.connection.description]
        return dict(zip(columns, rows[0], strict=True)) if rows else None

    def value(self, name: str, /, **values: object) -> Any:
        """The first cell, or None without a row."""
        rows = self.rows(name, **values)
        return rows[0][0] if rows else None

    def frame(self, name: str, /, **values: object) -> "pl.DataFrame":
        """The result of a block that is one query."""
        return to_frame(self.connection.sql(statement(name), params=values or None))

    def stage(self, name: str, frame: "pl.DataFrame") -> None:
        """Let statements read a frame as a table, until the name is staged again."""
        self.connection.register(name, _ArrowStream(frame))

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        self.connection.commit()


class _ArrowStream:
    """Hides that a frame is Polars', which DuckDB would convert through PyArrow."""

    def __init__(self, frame: "pl.DataFrame") -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._frame.__arrow_c_stream__(requested_schema)
