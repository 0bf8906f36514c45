"""A DuckDB result as Python rows or a Polars frame, whatever its types.

A value that has no counterpart there becomes DuckDB's text for it, inside lists and structs too.
Some types have a counterpart for most values: dates, but not `infinity`. A column of such a type
becomes text only if it has one of the others.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ptsp_sql._model.text import distinct_names, literal

if TYPE_CHECKING:
    import polars as pl
    from duckdb import DuckDBPyRelation
    from duckdb.sqltypes import DuckDBPyType

_Leaf = Callable[[str, "DuckDBPyType"], str]

_TEXT_IN_ROWS = {"geometry", "type"}
_TEXT_IN_FRAMES = _TEXT_IN_ROWS | {"bignum", "bit", "time with time zone", "union", "variant"}
# These count only where `_parts` finds none: Parquet has no struct without fields, and Polars
# can't give a map's keys as lists or durations.
_TEXT_IN_FRAMES |= {"struct", "tuple", "map"}
# The conditions under which a value has a counterpart.
_FITS_ROWS = dict.fromkeys(
    ["date", "timestamp", "timestamp_s", "timestamp_ms", "timestamp with time zone"],
    "{0} >= '0001-01-01' AND {0} < '10000-01-01'",
) | dict.fromkeys(["timestamp_ns", "timestamptz_ns"], "{0} NOT IN ('infinity', '-infinity')")
_FITS_FRAMES = _FITS_ROWS | {
    "time": "hour({0}) < 24",
    "time_ns": "hour({0}) < 24",
    "hugeint": f"{{0}} BETWEEN -{'9' * 38} AND {'9' * 38}",
    "uhugeint": f"{{0}} <= {'9' * 38}::UHUGEINT",
}


def to_rows(relation: "DuckDBPyRelation") -> tuple[list[str], list[tuple[Any, ...]]]:
    """The column names and the rows. This doesn't load Polars."""
    prepared, doubtful = _prepared(relation, _TEXT_IN_ROWS, _FITS_ROWS)
    rows, width = prepared.fetchall(), len(relation.columns)
    if doubtful:
        places = _places(width, doubtful, lambda j: any(row[j] for row in rows))
        rows = [tuple(row[j] for j in places) for row in rows]
    return relation.columns, rows


def to_frame(relation: "DuckDBPyRelation") -> "pl.DataFrame":
    """A frame, in which repeated column names are numbered."""
    import polars as pl

    prepared, doubtful = _prepared(relation, _TEXT_IN_FRAMES, _FITS_FRAMES, durations=True)
    fetched, names = pl.DataFrame(prepared), distinct_names(relation.columns)
    places = _places(len(names), doubtful, lambda j: fetched.to_series(j).any())
    columns = []
    for name, kind, j in zip(names, relation.types, places, strict=True):
        column = fetched.to_series(j).alias(name)
        if "interval" in _leaves(kind):
            column = column.cast(_with_durations(column.dtype, kind))
        # A sum of integers is a HUGEINT, which arrives as a decimal.
        if kind.id in {"hugeint", "uhugeint"} and column.dtype != pl.String:
            with suppress(pl.exceptions.PolarsError):
                column = column.cast(pl.Int64)
        columns.append(column)
    return pl.DataFrame(columns)


def _prepared(
    relation: "DuckDBPyRelation", as_text: set[str], fits: dict[str, str], durations: bool = False
) -> tuple["DuckDBPyRelation", list[int]]:
    """The relation with fetchable types, and the places of the columns that may not fit.

    For each of those, two columns follow the rest: whether the value doesn't fit, and its text.
    So the query runs only once.
    """

    def converted(texts: set[str]) -> _Leaf:
        def leaf(value: str, kind: "DuckDBPyType") -> str:
            if kind.id in texts:
                return f"{value}::VARCHAR"
            # Polars doesn't take Arrow's intervals.
            return f"epoch_us({value})" if durations and kind.id == "interval" else value

        return leaf

    cells, extras, doubtful = [], [], []
    for j, kind in enumerate(relation.types):
        value = f"#{j + 1}"
        cells.append(_mapped(value, kind, converted(as_text)))
        if misfit := _misfit(value, kind, fits):
            doubtful.append(j)
            extras += [misfit, _mapped(value, kind, converted(as_text | fits.keys()))]
    is_plain = cells == [f"#{j + 1}" for j in range(len(cells))] and not extras
    if is_plain and distinct_names(relation.columns) == relation.columns:
        return relation, []
    named = (f"{cell} AS c{j}" for j, cell in enumerate(cells + extras))
    return relation.select(", ".join(named)), doubtful


def _places(width: int, doubtful: list[int], is_true_anywhere: Callable[[int], bool]) -> list[int]:
    """Where each column of the result is among those of `_prepared`."""
    places = list(range(width))
    for k, j in enumerate(doubtful):
        if is_true_anywhere(width + 2 * k):
            places[j] = width + 2 * k + 1
    return places


def _parts(kind: "DuckDBPyType") -> list[tuple[str, Any]]:
    if kind.id in {"list", "array"}:
        return kind.children[:1]
    if kind.id == "map":
        key: Any = kind.children[0][1]
        is_awkward = key.id in {"list", "array", "struct", "tuple", "map", "interval"}
        return [] if is_awkward else kind.children
    return kind.children if kind.id in {"struct", "tuple"} else []


def _leaves(kind: "DuckDBPyType") -> Iterator[str]:
    if not _parts(kind):
        yield kind.id
    for _, part in _parts(kind):
        yield from _leaves(part)


def _inner(value: str, kind: "DuckDBPyType", item: str) -> list[tuple[str, "DuckDBPyType"]]:
    """SQL for each part of a nested value, with its type. `item` names a list's or map's entry."""
    parts = _parts(kind)
    if kind.id in {"list", "array"}:
        return [(item, parts[0][1])]
    whole = item if kind.id == "map" else value
    return [(f"struct_extract_at({whole}, {k + 1})", part) for k, (_, part) in enumerate(parts)]


def _mapped(value: str, kind: "DuckDBPyType", leaf: _Leaf, depth: int = 0) -> str:
    """SQL for the value with `leaf` applied to each of its innermost parts."""
    item = f"item_{depth}"
    if not (inner := _inner(value, kind, item)):
        return leaf(value, kind)
    new = [_mapped(part, part_kind, leaf, depth + 1) for part, part_kind in inner]
    if new == [part for part, _ in inner]:
        return value
    if kind.id in {"list", "array"}:
        return f"list_transform({value}, lambda {item}: {new[0]})"
    if kind.id == "map":
        entries = f"list_transform(map_entries({value}), lambda {item}: row({', '.join(new)}))"
        return f"map_from_entries({entries})"
    fields = (f"{literal(name)}: {sql}" for (name, _), sql in zip(_parts(kind), new, strict=True))
    built = f"row({', '.join(new)})" if kind.id == "tuple" else f"{{{', '.join(fields)}}}"
    # This keeps a NULL as CASE would, which can't return a struct that holds an array.
    return f"[{built}][CASE WHEN {value} IS NOT NULL THEN 1 END]"


def _misfit(value: str, kind: "DuckDBPyType", fits: dict[str, str], depth: int = 0) -> str:
    """SQL for whether any part of the value has no counterpart. It is empty if all must have."""
    if kind.id in fits:
        return f"NOT ({fits[kind.id].format(value)})"
    item = f"item_{depth}"
    tests = (_misfit(*part, fits, depth + 1) for part in _inner(value, kind, item))
    test = " OR ".join(filter(None, tests))
    if test and kind.id in {"list", "array", "map"}:
        items = f"map_entries({value})" if kind.id == "map" else value
        return f"list_contains(list_transform({items}, lambda {item}: {test}), true)"
    return test


def _with_durations(dtype: Any, kind: "DuckDBPyType") -> Any:
    """The Polars type in which intervals, fetched as microseconds, are durations."""
    import polars as pl

    parts = [part for _, part in _parts(kind)]
    if "interval" not in _leaves(kind):
        return dtype
    if kind.id in {"list", "array"}:
        return pl.List(_with_durations(dtype.inner, parts[0]))
    if kind.id == "map":
        return pl.Map(dtype.key, _with_durations(dtype.value, parts[1]))
    if parts:
        fields = zip(dtype.fields, parts, strict=True)
        return pl.Struct({field.name: _with_durations(field.dtype, part) for field, part in fields})
    return pl.Duration("us")
