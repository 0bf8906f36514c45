"""DuckDB's engine, kept between operations. Starting one takes longer than most operations do."""

import os
from contextlib import suppress

import duckdb

from ptsp_sql._store.database.session import Session

_idle: list[duckdb.DuckDBPyConnection] = []
"""At most one engine, which has no file attached."""


def new_engine() -> duckdb.DuckDBPyConnection:
    """An empty database in memory."""
    engine = duckdb.connect()
    Session(engine).run("schema.settings")
    return engine


def take_engine() -> duckdb.DuckDBPyConnection:
    """An engine for one thread's use, until it is closed or given back."""
    with suppress(IndexError):
        return _idle.pop()
    return new_engine()


def give_back(engine: duckdb.DuckDBPyConnection) -> None:
    if _idle:
        engine.close()
    else:
        _idle.append(engine)


def _close_idle() -> None:
    with suppress(IndexError):
        while True:
            _idle.pop().close()


if hasattr(os, "register_at_fork"):
    # A child process would inherit an engine without its threads.
    os.register_at_fork(before=_close_idle)
