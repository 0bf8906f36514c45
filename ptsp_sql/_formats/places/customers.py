"""A table with a row for each customer."""

import polars as pl

from ptsp_solver import Metric
from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.places.metrics import check_degrees
from ptsp_sql._formats.tables.labels import check_distinct, column_fault, numbered, table_labels
from ptsp_sql._formats.tables.numbers import (
    Floats,
    are_numbers,
    check_range,
    table_numbers,
    table_probabilities,
)
from ptsp_sql._formats.tables.table import Table, first_true
from ptsp_sql._model.instance import InstanceData

COORDINATES = ({"x", "y"}, {"lat", "lon"})
COORDINATE_COLUMNS = "x and y (--x-column, --y-column), lat and lon (--lat-column, --lon-column)"
_YES = ["1", "1.0", "1,0", "true", "t", "yes", "y", "x", "depot", "ja", "wahr", "oui", "✓"]
_NO = ["0", "0.0", "0,0", "false", "f", "no", "n", "-", "customer", "nein", "falsch", "non"]


def read_customers(table: Table, wanted: Metric | None, options: ReadOptions) -> InstanceData:
    """Without coordinates the metric is NONE, and the caller must add a matrix."""
    limits.check_count(table.grid.source, len(table), limits.MAX_NODES, "nodes")
    roles = table.roles
    axes = _axes(table, wanted, options)
    geographic = axes == ["lon", "lat"]
    coordinates = _coordinates(table, axes, options) if axes else None
    used = {roles[role] for role in [*axes, "label", "probability", "depot"] if role in roles}
    metric = Metric.HAVERSINE if geographic else Metric.EUCLIDEAN if axes else Metric.NONE
    if axes and "metric" in roles:
        stated = table.column(roles["metric"]).unique().to_list()
        if len(stated) == 1 and stated[0] in set(Metric) - {Metric.EXPLICIT, Metric.NONE}:
            metric = Metric(stated[0])
            used.add(roles["metric"])
    depot = find_depot(table)
    return InstanceData(
        name="",
        labels=_labels(table, used),
        metric=metric,
        coordinates=coordinates,
        probabilities=table_probabilities(table, options, depot)
        if "probability" in roles
        else None,
        depot=depot,
        extra=table.other_columns(used),
        geographic=geographic,
    )


def _axes(table: Table, wanted: Metric | None, options: ReadOptions) -> list[str]:
    roles = table.roles.keys()
    flat = options.x_column or options.y_column or wanted not in {None, Metric.HAVERSINE}
    if {"x", "y"} <= roles and (flat or not {"lat", "lon"} <= roles):
        return ["x", "y", "z"] if "z" in roles else ["x", "y"]
    return ["lon", "lat"] if {"lat", "lon"} <= roles else []


def _coordinates(table: Table, axes: list[str], options: ReadOptions) -> Floats:
    columns, geographic = [table.roles[axis] for axis in axes], "lat" in axes
    points = table_numbers(table, columns, options, small=geographic)
    if geographic:
        check_degrees(points, lambda cause, i, axis: table.error(cause, i, columns[axis]))
    check_range(
        points,
        -limits.MAX_COORDINATE,
        limits.MAX_COORDINATE,
        "a coordinate",
        lambda cause, k: table.error(cause, k // len(axes), columns[k % len(axes)]),
    )
    return points


def _labels(table: Table, used: set[int]) -> list[str]:
    if "label" in table.roles:
        labels = table_labels(table, table.roles["label"])
        check_distinct(labels, column_fault(table, table.roles["label"]))
        return labels.to_list()
    for j, name in enumerate(table.names):
        cells = table.column(j)
        distinct = j not in used and not cells.has_nulls() and cells.is_unique().all()
        if distinct and (j == 0 or not are_numbers(cells).all()):
            if name is None and j == 0:
                # pandas and R write their row names under an empty header.
                used.add(j)
                return table_labels(table, j).to_list()
            hint = f"To name them by {shown(name)}, use --label-column"
            warn(table.grid.source, f"found no label column, so the nodes are numbered. {hint}")
            break
    return numbered(len(table))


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
