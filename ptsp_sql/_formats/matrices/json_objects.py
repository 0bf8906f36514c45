"""JSON objects: a router's reply, or a table in one of the forms of pandas' to_json."""

import json
from collections.abc import Sequence
from typing import Any

import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices.labelled import Matrix
from ptsp_sql._formats.matrices.routers import read_reply
from ptsp_sql._formats.tables.grid import Grid, from_frame
from ptsp_sql._formats.tables.json_tables import read_json
from ptsp_sql._model.text import cell_text


def read_object(text: Text, options: ReadOptions) -> Matrix | Grid:
    """For an object of objects, `matrix_labels` says where the outer keys stand."""
    try:
        value = json.loads(text.content)
    except (ValueError, RecursionError):
        return read_json(text)
    if (matrix := read_reply(text.source, value, options.value_column)) is not None:
        return matrix
    try:
        columns = _columns(text.source, value, options.matrix_labels)
        if columns:
            limits.check_table_size(text.source, len(next(iter(columns.values()))), len(columns))
            texts = {name: list(map(cell_text, cells)) for name, cells in columns.items()}
            frame = pl.DataFrame(texts, schema=dict.fromkeys(texts, pl.String))
            return from_frame(text.source, frame)
    except (AttributeError, LookupError, TypeError, ValueError, pl.exceptions.PolarsError):
        pass
    return read_json(text)


def _columns(source: str, value: dict[str, Any], side: str | None) -> dict[str, Sequence[Any]]:
    """The table's columns, with the index first and unnamed; empty if the object is no table."""
    if {"columns", "data"} <= value.keys() <= {"columns", "data", "index"}:
        names = list(map(str, value["columns"]))
        index = {"": value["index"]} if "index" in value else {}
        if len({*names, *index}) < len(names) + len(index):
            return {}
        return index | dict(zip(names, zip(*value["data"], strict=True), strict=True))
    if value.keys() == {"schema", "data"}:
        return {name: [row[name] for row in value["data"]] for name in value["data"][0]}
    if "" in value or not all(isinstance(inner, dict) for inner in value.values()):
        return {}
    inner = list(dict.fromkeys(name for cells in value.values() for name in cells))
    limits.check_table_size(source, len(inner), len(value))
    if set(inner) <= value.keys() or len(inner) == len(value) > 3:
        inner = list(value) if set(inner) <= value.keys() else inner
        rows = [[cells.get(name) for name in inner] for cells in value.values()]
        turned = list(map(list, zip(*rows, strict=True)))
        if side == "left":
            return {"": list(value)} | dict(zip(inner, turned, strict=True))
        if side is None and rows != turned:
            note = "took the outer keys for the destinations, as pandas writes them by default"
            warn(source, f"{note}. If they are the origins, use --matrix-labels left")
    return {"": inner} | {name: [cells.get(row) for row in inner] for name, cells in value.items()}
