"""Other libraries' tables as Polars frames. None of those libraries is needed, or imported."""

import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Protocol, TypeGuard

from ptsp_sql._model.errors import InputError
from ptsp_sql._model.relations import to_frame

if TYPE_CHECKING:
    import polars as pl

FRAME = "the data frame"
"""What messages call one."""


class Frame(Protocol):
    """A Polars, pandas or Arrow table, or a DuckDB relation."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


def is_frame(source: object) -> TypeGuard[Frame]:
    """Whether this is a table with headers.

    pandas numbers the columns of a wrapped array. Those are no headers, so it stays an array.
    """
    if _is(source, "pandas", "DataFrame"):
        table: Any = source
        return list(table.columns) != list(range(table.shape[1])) or _index_counts(table)
    if _is(source, "duckdb", "DuckDBPyRelation") or _is(source, "polars", "LazyFrame"):
        return True
    # A single column has a stream too, but no schema.
    return hasattr(source, "__arrow_c_stream__") and hasattr(source, "schema")


def as_frame(source: Any) -> "pl.DataFrame":
    """A Polars frame with the same headers and rows. A pandas index that says something leads."""
    import polars as pl

    if isinstance(source, pl.DataFrame):
        return source
    try:
        if isinstance(source, pl.LazyFrame):
            return source.collect()
        if _is(source, "pandas", "DataFrame"):
            return _from_pandas(source)
        return (
            to_frame(source) if _is(source, "duckdb", "DuckDBPyRelation") else pl.DataFrame(source)
        )
    except MemoryError:
        raise
    except (Exception, pl.exceptions.PanicException) as error:
        detail = str(error).partition("\n")[0]
        raise InputError(FRAME, f"it can't be read ({detail})") from error


def with_labels(values: Any, name: str) -> Any:
    """A pandas series whose index says something, as a frame. Anything else stays as it is."""
    if _is(values, "pandas", "Series") and _index_counts(table := values.to_frame(name)):
        return table
    return values


def _is(thing: object, library: str, class_name: str) -> bool:
    """An object can only be of a library that has been imported."""
    return isinstance(thing, getattr(sys.modules.get(library), class_name, ()))


def _index_counts(table: Any) -> bool:
    """Unnamed whole numbers only count the rows, unless they repeat a matrix's column labels."""
    index = table.index
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        return len(index) > 0
    is_default = list(index) == list(table.columns) == list(range(len(index)))
    return table.shape[1] == len(index) and set(index) == set(table.columns) and not is_default


def _from_pandas(table: Any) -> "pl.DataFrame":
    """Column by column, since pandas' own way to Arrow needs PyArrow."""
    import polars as pl

    columns = [(str(name), table.iloc[:, j]) for j, name in enumerate(table.columns)]
    if _index_counts(table):
        levels = map(table.index.get_level_values, range(table.index.nlevels))
        # With set_index(drop=False) the index is a column already.
        columns[:0] = [
            ("" if level.name is None else str(level.name), level)
            for level in levels
            if level.name not in table.columns or level.tolist() != table[level.name].tolist()
        ]
    names = [name for name, _ in columns]
    if repeated := [name for k, name in enumerate(names) if name in names[:k]]:
        raise ValueError(f"two columns are named {repeated[0]!r}")
    return pl.DataFrame({name: _from_column(column) for name, column in columns})


def _from_column(column: Any) -> "pl.Series":
    import numpy as np
    import polars as pl

    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return pl.Series(column.to_numpy(), nan_to_null=True)
    values = [None if gap else value for value, gap in zip(column, column.isna(), strict=True)]
    values = [value.item() if isinstance(value, np.generic) else value for value in values]
    if len({type(value) for value in values} - {type(None)}) <= 1:
        with suppress(TypeError, OverflowError, pl.exceptions.PolarsError):
            if (series := pl.Series(values)).dtype != pl.Object:
                return series
    return pl.Series([value if value is None else str(value) for value in values], dtype=pl.String)
