"""JSON as a table: an array of rows or labels, a solve's result, or GeoJSON points."""

import json
import re
from collections import Counter
from typing import Any

import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.tables.grid import Grid, from_frame
from ptsp_sql._formats.tables.headers import FEATURE_ID
from ptsp_sql._formats.tables.json_objects import object_rows
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.text import cell_text

_START = re.compile(r'\s*(\{\s*"|\[\s*[\[{"\]]|\[\s*\d+\s*(,|\]\s*$))')


def is_json(text: Text) -> bool:
    return bool(_START.match(text.content))


def is_object(text: Text) -> bool:
    """Whether the text is a JSON object other than GeoJSON."""
    return bool(re.match(r'\s*\{\s*"', text.content)) and '"Feature' not in text.content


def read_json(text: Text, side: str | None = None) -> Grid:
    """`side` says where the outer keys of a matrix stand."""
    try:
        rows = _rows(text.source, _parsed(text), side)
        names = list(dict.fromkeys(name for row in rows for name in row))
        limits.check_table_size(text.source, len(rows), len(names))
        columns = {name: [cell_text(row.get(name)) for row in rows] for name in names}
        frame = pl.DataFrame(columns, schema=dict.fromkeys(names, pl.String))
    except json.JSONDecodeError as error:
        raise InputError(text.source, f"bad JSON: {error.msg}", f"line {error.lineno}") from None
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
        cause = "JSON must be an array of rows or labels, an object that holds a table, or GeoJSON"
        raise InputError(text.source, cause) from None
    return from_frame(text.source, frame)


def _parsed(text: Text) -> Any:
    """One value, or a list of those on separate lines."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            name = Counter(name for name, _ in pairs).most_common(1)[0][0]
            raise InputError(text.source, f"an object has the key {shown(name)} twice")
        return members

    # Numbers stay as typed, since they may be labels. Only an outer object's keys can be such.
    hook = without_repeats if is_object(text) else None
    decode = json.JSONDecoder(parse_int=str, parse_float=str, object_pairs_hook=hook).decode
    try:
        return decode(text.content)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or error.colno > 1:
            raise
        return decode("[" + re.sub(r"(?<=[\]}])(?=[ \t]*\n\s*[\[{])", ",", text.content) + "]")


def _rows(source: str, value: Any, side: str | None) -> list[dict[str, Any]]:
    if isinstance(value, dict):
        if "features" in value or value.get("type") == "Feature":
            return _feature_rows(source, value.get("features", [value]))
        value = object_rows(source, value, side)
    elif value and all(isinstance(item, dict) and item.get("type") == "Feature" for item in value):
        return _feature_rows(source, value)
    return [_row(item) for item in value]


def _feature_rows(source: str, features: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A row for each feature but a route's line. One without a single point has no place."""
    geometries = [feature.get("geometry") or {} for feature in features]
    points, rows = list(map(_single_point, geometries)), []
    for number, (feature, geometry, point) in enumerate(
        zip(features, geometries, points, strict=True), 1
    ):
        row = dict(feature.get("properties") or {})
        if feature.get("id") is not None:
            row[FEATURE_ID] = feature["id"]
        if geometry.get("type") in {"LineString", "MultiLineString"}:
            parts = geometry["coordinates"]
            line = (
                parts if geometry["type"] == "LineString" else [p for part in parts for p in part]
            )
            vertices, stops = {tuple(vertex[:2]) for vertex in line}, set(filter(None, points))
            if len(stops) > 1 and stops <= vertices:
                continue
            if not row or vertices <= stops:
                warn(source, f"left out feature {number}, which is a line")
                continue
        # An empty row would be dropped, so one without a place says what it has.
        place = point or (None, None)
        rows.append(
            row
            | {"lon": place[0], "lat": place[1]}
            | ({} if point else {"geometry": geometry.get("type", "none")})
        )
    return rows


def _single_point(geometry: dict[str, Any]) -> tuple[str, str] | None:
    kind, place = geometry.get("type"), geometry.get("coordinates") or []
    return (place[0], place[1]) if kind == "Point" and len(place) > 1 else None


def _row(item: Any) -> dict[str, Any]:
    if isinstance(item, list):
        return {f"column_{j}": cell for j, cell in enumerate(item)}
    return item if isinstance(item, dict) else {"label": item}
