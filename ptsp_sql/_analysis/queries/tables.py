"""The analyst's own frames and files, as tables of a query."""

import os
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.frames import Frame, as_frame, is_frame
from ptsp_sql._model.text import identifier, literal
from ptsp_sql._store.database.session import Session

if TYPE_CHECKING:
    import polars as pl

Tables = Mapping[str, Frame | str | os.PathLike[str]]
Loaded = dict[str, "pl.DataFrame | str"]


def load(tables: Tables | None) -> Loaded:
    """Frames, and the patterns by which DuckDB finds files. This needs no store."""
    if tables is not None and not isinstance(tables, Mapping):
        raise PtspError("tables must be a dictionary, such as {'sales': frame}")
    loaded: Loaded = {}
    for name, table in (tables or {}).items():
        if not isinstance(name, str) or not name:
            raise PtspError(f"a table's name must be a text, not {name!r}")
        if name.lower() in map(str.lower, loaded):
            raise PtspError(f"two tables are named {name!r}; in SQL, case makes no difference")
        if isinstance(table, str | os.PathLike):
            loaded[name] = _pattern(os.fspath(table))
        elif is_frame(table) or hasattr(table, "__arrow_c_stream__"):
            loaded[name] = as_frame(table)
        else:
            raise PtspError(
                f"the table {name!r} must be a file's path, a Polars, pandas or Arrow frame, or a "
                f"DuckDB relation, not {type(table).__name__}"
            )
    return loaded


def offer(session: Session, tables: Loaded) -> None:
    """Let the session's statements read the tables."""
    for name, table in tables.items():
        if session.rows("schema.columns", relation=name):
            raise PtspError(
                f"the store has a relation named {name!r}; give your table another name"
            )
        if isinstance(table, str):
            view = f"CREATE TEMP VIEW {identifier(name)} AS FROM {literal(table)}"
            session.connection.execute(view)
        else:
            session.stage(name, table)


def _pattern(path: str) -> str:
    """DuckDB takes every path for a pattern. That of an existing file must match it alone."""
    if re.search("[\ud800-\udfff]", path):
        raise PtspError(f"a table's path must be valid Unicode: {path}")
    if not os.path.isfile(os.path.expanduser(path)):  # noqa: PTH111, PTH113 (these never raise)
        return path
    return re.sub(r"[*?\[]", r"[\g<0>]", path)
