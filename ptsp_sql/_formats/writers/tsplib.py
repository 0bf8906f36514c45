"""Instances and tours as TSPLIB text.

What TSPLIB has no field for goes into comments, which other solvers skip.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from ptsp_solver import Metric
from ptsp_sql._formats.places.metrics import TSPLIB_METRICS
from ptsp_sql._formats.tables.labels import Positions, numbered
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._formats.tsplib.comments import reordered
from ptsp_sql._formats.tsplib.syntax import NOTE, node_numbers
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.text import json_text, printable

_ROUNDED = {Metric.EUCLIDEAN: "EUC", Metric.MANHATTAN: "MAN"}


def tour_text(data: InstanceData, tour: Positions, *, closed: bool = True) -> str:
    numbers = node_numbers(data.labels)
    head = [f"NAME : {printable(data.name)}", "TYPE : TOUR", f"DIMENSION : {len(tour)}"]
    if not closed:
        head.append("COMMENT : The route ends at its last node, and does not return to the first.")
    own = set(data.labels) == set(numbered(len(tour)))
    notes = [] if own else _notes("label", data.labels)
    return "\n".join([*head, *notes, "TOUR_SECTION", *map(str, numbers[tour]), "-1", "EOF", ""])


def instance_text(data: InstanceData) -> str:
    by_number = reordered(data, np.argsort(node_numbers(data.labels)))
    lines = [*_headers(by_number)]
    if data.labels != numbered(len(data.labels)):
        lines += _notes("label", data.labels)
    if data.extra is not None:
        lines += _notes("extra", data.extra.iter_rows(named=True))
    return "\n".join([*lines, *_sections(by_number), "EOF", ""])


def _headers(data: InstanceData) -> Iterator[str]:
    kind = "TSP"
    if data.profits is not None:
        kind = "HPPIT"
    elif data.matrix is not None and not np.array_equal(data.matrix, data.matrix.T):
        kind = "ATSP"
    elif data.probabilities is not None:
        kind = "PTSP"
    yield f"NAME : {printable(data.name)}"
    yield f"TYPE : {kind}"
    yield f"DIMENSION : {len(data.labels)}"
    axes = 0 if data.coordinates is None else data.coordinates.shape[1]
    if data.metric in TSPLIB_METRICS:
        yield f"EDGE_WEIGHT_TYPE : {data.metric.upper()}"
    else:
        nearest = f"{_ROUNDED[data.metric]}_{axes}D" if data.metric in _ROUNDED else "SPECIAL"
        yield f"EDGE_WEIGHT_TYPE : {nearest}"
        yield from _notes("metric", [data.metric.value])
    if data.matrix is not None:
        yield "EDGE_WEIGHT_FORMAT : FULL_MATRIX"
    if axes and _is_for_display(data):
        yield "DISPLAY_DATA_TYPE : TWOD_DISPLAY"
        yield from _notes("geographic", [True] if data.geographic else [])
    if data.depot is not None:
        yield from _notes("depot", [data.depot + 1])
    if data.comment:
        yield from (f"COMMENT : {printable(line, chr(9))}" for line in data.comment.split("\n"))


def _sections(data: InstanceData) -> Iterator[str]:
    numbers = np.arange(1.0, len(data.labels) + 1)
    p, points = data.probabilities, data.coordinates
    if data.matrix is not None:
        yield _section("EDGE_WEIGHT", data.matrix)
    if points is not None and _is_for_display(data):
        yield _section("DISPLAY_DATA", np.column_stack([numbers, points]))
    elif points is not None and p is not None and data.profits is None:
        yield _section("NODE_COORD", np.column_stack([numbers, points, p]))
        p = None
    elif points is not None:
        yield _section("NODE_COORD", np.column_stack([numbers, points]))
    if p is not None:
        yield _section("PROBABILITY", np.column_stack([numbers, p]))
    if data.profits is not None:
        yield _section("PROFIT", data.profits)


def _is_for_display(data: InstanceData) -> bool:
    return data.metric in {Metric.EXPLICIT, Metric.NONE}


def _notes(key: str, values: Iterable[object]) -> list[str]:
    return [f"COMMENT : {NOTE} {key} {json_text(value)}" for value in values]


def _section(name: str, rows: Floats) -> str:
    """Numbers keep every digit, and whole ones have no point, as other solvers need."""
    cells = pl.Series(rows.ravel()).cast(pl.String).str.strip_suffix(".0")
    lines = cells.reshape(rows.shape).arr.join(" ")
    return f"{name}_SECTION\n" + str(lines.str.join("\n").item())
