"""A table with a row for each customer."""

import numpy as np
import polars as pl

from ptsp_solver import Metric
from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.places.angles import are_sexagesimal, parse_angles, read_points
from ptsp_sql._formats.places.metrics import check_degrees
from ptsp_sql._formats.tables.headers import FEATURE_ID, LABEL, normal
from ptsp_sql._formats.tables.labels import check_distinct, column_fault, numbered, table_labels
from ptsp_sql._formats.tables.numbers import (
    Floats,
    check_range,
    table_numbers,
    table_probabilities,
)
from ptsp_sql._formats.tables.table import Table, first_true
from ptsp_sql._model.instance import InstanceData

COORDINATES = ({"x", "y"}, {"lat", "lon"}, {"point"})
COORDINATE_COLUMNS = (
    "x and y (--x-column, --y-column), lat and lon (--lat-column, --lon-column), "
    "both in one (--point-column)"
)
_OTHER_AXES = (
    ". If the columns are swapped, name them with --lat-column and --lon-column; "
    "if they are a plane, with --x-column and --y-column"
)
_YES = ["1", "1.0", "1,0", "true", "t", "yes", "y", "x", "depot", "ja", "wahr", "oui", "✓"]
_NO = ["0", "0.0", "0,0", "false", "f", "no", "n", "-", "customer", "nein", "falsch", "non"]


def read_customers(table: Table, wanted: Metric | None, options: ReadOptions) -> InstanceData:
    """Without coordinates the metric is NONE, and the caller must add a matrix."""
    limits.check_count(table.grid.source, len(table), limits.MAX_NODES, "nodes")
    roles = table.roles
    axes = _axes(table, wanted, options)
    labels = _labels(table)
    coordinates, geographic = _coordinates(table, axes, wanted, options) if axes else (None, False)
    used = {roles[role] for role in [*axes, "label", "probability", "depot"] if role in roles}
    header = table.names[roles["label"]] if "label" in roles else None
    is_guess = bool(header) and normal(header or "") not in LABEL and not options.label_column
    if is_guess and labels == numbered(len(table)) and table.names[0]:
        # These nodes would be numbered alike without the column, so it stays among the others.
        used.remove(roles["label"])
    metric = Metric.HAVERSINE if geographic else Metric.EUCLIDEAN if axes else Metric.NONE
    if axes and "metric" in roles:
        stated = table.column(roles["metric"]).unique().to_list()
        if len(stated) == 1 and stated[0] in set(Metric) - {Metric.EXPLICIT, Metric.NONE}:
            metric = Metric(stated[0])
            used.add(roles["metric"])
    depot = find_depot(table)
    return InstanceData(
        name="",
        labels=labels,
        metric=metric,
        coordinates=coordinates,
        probabilities=table_probabilities(table, options, depot)
        if "probability" in roles
        else None,
        depot=depot,
        extra=table.other_columns(used),
        geographic=geographic,
        label_column=header if is_guess and header != FEATURE_ID else None,
    )


def _axes(table: Table, wanted: Metric | None, options: ReadOptions) -> list[str]:
    roles = table.roles.keys()
    if "point" in roles:
        return ["point"]
    flat = options.x_column or options.y_column or wanted not in {None, Metric.HAVERSINE}
    if {"x", "y"} <= roles and (flat or not {"lat", "lon"} <= roles):
        return ["x", "y", "z"] if "z" in roles else ["x", "y"]
    if {"x", "y", "lat", "lon"} <= roles and not (wanted or options.lat_column):
        note = "took the places from the latitudes and longitudes"
        warn(table.grid.source, f"{note}. For x and y, use --metric euclidean")
    return ["lon", "lat"] if {"lat", "lon"} <= roles else []


def _coordinates(
    table: Table, axes: list[str], wanted: Metric | None, options: ReadOptions
) -> tuple[Floats, bool]:
    """The places, and whether they are longitudes and latitudes."""
    columns, geographic = [table.roles[axis] for axis in axes], "lat" in axes
    _check_placed(table, columns)
    if axes == ["point"]:
        (points, geographic), columns = read_points(table, wanted, options), columns * 2
    elif geographic and any(are_sexagesimal(table.column(j)) for j in columns):
        sides = zip(columns, ("EW", "NS"), strict=True)
        points = np.column_stack(
            [parse_angles(table.column(j), s, column_fault(table, j)) for j, s in sides]
        )
    else:
        points = table_numbers(table, columns, options, small=geographic)
    if geographic:
        advice = "; see --point-order" if axes == ["point"] else _OTHER_AXES
        check_degrees(points, lambda cause, i, axis: table.error(cause + advice, i, columns[axis]))
    check_range(
        points,
        -limits.MAX_COORDINATE,
        limits.MAX_COORDINATE,
        "a coordinate",
        lambda cause, k: table.error(cause, k // len(columns), columns[k % len(columns)]),
    )
    return points, geographic


def _check_placed(table: Table, columns: list[int]) -> None:
    """Name all the customers without a place at once."""
    if all(table.column(j).has_nulls() for j in columns):
        rows = np.flatnonzero(np.all([table.column(j).is_null() for j in columns], axis=0)).tolist()
        if rows:
            j = table.roles.get("label")
            names = (
                [table.place(row) for row in rows] if j is None else table.column(j)[rows].to_list()
            )
            cause = f"a number is missing: there is no single point for {listed(names, 20)}"
            raise table.error(cause, rows[0], columns[0])


def _labels(table: Table) -> list[str]:
    if (j := table.roles.get("label")) is None:
        return numbered(len(table))
    labels = table_labels(table, j)
    others = [name for k, name in enumerate(table.names) if name and k not in table.roles.values()]
    advice = f". If the labels are in one of {listed(others)}, use --label-column" * bool(others)
    check_distinct(labels, column_fault(table, j), advice)
    return labels.to_list()


def find_depot(table: Table) -> int | None:
    """The row that the depot column marks, if there is one."""
    if (j := table.roles.get("depot")) is None:
        return None
    cells: pl.Series = table.column(j)
    flags = cells.str.to_lowercase().fill_null("no")
    if (row := first_true(~flags.is_in(_YES + _NO))) is not None:
        cause = f"{shown(cells[row])} is neither yes nor no. If this column doesn't mark the depot"
        raise table.error(f"{cause}, rename it or use --depot-column", row, j)
    rows = flags.is_in(_YES).arg_true().to_list()
    if len(rows) > 1:
        raise table.error(f"a second depot, after that on {table.place(rows[0])}", rows[1], j)
    return rows[0] if rows else None
