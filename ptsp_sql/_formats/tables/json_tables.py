"""JSON as a table: an array of rows or labels, a solve's result, or GeoJSON points."""

import json
import re
from typing import Any

import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.tables.grid import Grid, from_frame
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.text import cell_text

_START = re.compile(r'\s*(\{\s*"|\[\s*[\[{"\]]|\[\s*\d+\s*(,|\]\s*$))')


def is_json(text: Text) -> bool:
    return bool(_START.match(text.content))


def read_json(text: Text) -> Grid:
    try:
        # Numbers stay as typed, since they may be labels.
        rows = _rows(json.loads(text.content, parse_int=str, parse_float=str))
        names = list(dict.fromkeys(name for row in rows for name in row))
        limits.check_table_size(text.source, len(rows), len(names))
        columns = {name: [cell_text(row.get(name)) for row in rows] for name in names}
        frame = pl.DataFrame(columns, schema=dict.fromkeys(names, pl.String))
    except json.JSONDecodeError as error:
        raise InputError(text.source, f"bad JSON: {error.msg}", f"line {error.lineno}") from None
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
        cause = "JSON must be an array of rows or labels, an object with a tour, or GeoJSON points"
        raise InputError(text.source, cause) from None
    return from_frame(text.source, frame)


def _rows(value: Any) -> list[dict[str, Any]]:
    if isinstance(value, dict) and "features" in value:
        points = [f for f in value["features"] if (f.get("geometry") or {}).get("type") == "Point"]
        return [
            (point.get("properties") or {})
            | {"lon": point["geometry"]["coordinates"][0]}
            | {"lat": point["geometry"]["coordinates"][1]}
            for point in points
        ]
    items = value["tour"] if isinstance(value, dict) else value
    if not isinstance(items, list):
        raise TypeError
    return [_row(item) for item in items]


def _row(item: Any) -> dict[str, Any]:
    if isinstance(item, list):
        return {f"column_{j}": cell for j, cell in enumerate(item)}
    return item if isinstance(item, dict) else {"label": item}
