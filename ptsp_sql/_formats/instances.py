"""An instance from any source, with a matrix and profits added."""

from dataclasses import replace

import numpy as np

from ptsp_solver import Metric
from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.matrices.annotations import without_notes
from ptsp_sql._formats.matrices.labelled import Matrix, Meaning
from ptsp_sql._formats.matrices.lolib import is_lolib, read_lolib
from ptsp_sql._formats.matrices.long import read_long
from ptsp_sql._formats.matrices.square import (
    Layout,
    has_empty_diagonal,
    labelled_layout,
    plain_layout,
    read_square,
)
from ptsp_sql._formats.matrix_sources import array_matrix, matrix_forms, read_matrix, read_profits
from ptsp_sql._formats.places.customers import COORDINATE_COLUMNS, COORDINATES, read_customers
from ptsp_sql._formats.places.metrics import find_metric, with_metric
from ptsp_sql._formats.tables.arrays import ARRAY, array_fault, float_array
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.headers import CUSTOMERS, PAIRS
from ptsp_sql._formats.tables.labels import numbered
from ptsp_sql._formats.tables.numbers import Floats, are_numbers, check_range
from ptsp_sql._formats.tables.sources import Source, as_grid, is_table_or_file, read_with, stem
from ptsp_sql._formats.tables.table import Table, find_header, find_table, no_header, table_under
from ptsp_sql._formats.tsplib.reader import read_tsplib
from ptsp_sql._formats.tsplib.syntax import is_tsplib
from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.instance import InstanceData


def read_instance(
    source: Source | None,
    *,
    name: str | None = None,
    metric: Metric | str | None = None,
    matrix: Source | None = None,
    profits: Source | None = None,
    options: ReadOptions = DETECT,
) -> InstanceData:
    """Read and check an instance.

    Args:
        source: TSPLIB, LOLIB, a table of customers, a matrix, or an array of either.
        name: By default the file's stem, or "instance" for data in memory.
        metric: Replaces the source's own.
        matrix: Distances between the source's nodes; alone, it is the instance.
        profits: Makes the problem HPPIT; alone, pure linear ordering.
    """
    wanted = find_metric(metric)
    if matrix is not None and wanted not in {None, Metric.EXPLICIT}:
        raise PtspError(f"a matrix gives the distances, so the metric {wanted} can't apply")
    if source is not None:
        origin, data = _read_source(source, wanted, matrix is not None, options)
        if matrix is not None:
            distances = read_matrix(matrix, "distance", data.labels, options)
            values = distances.aligned(data.labels, "distance")
            data = replace(data, metric=Metric.EXPLICIT, matrix=values)
    elif matrix is not None:
        origin, data = _from_matrix(read_matrix(matrix, "distance", None, options), "distance")
    elif profits is not None:
        origin, data = _from_matrix(read_matrix(profits, "profit", None, options), "profit")
    else:
        raise PtspError("there is nothing to read: give an instance, a matrix or profits")
    if profits is not None and (source is not None or matrix is not None):
        data = replace(data, profits=read_profits(profits, data.labels, options))
    name = name or stem(source) or stem(matrix) or stem(profits) or "instance"
    return replace(with_metric(origin, data, wanted), name=name)


def _read_source(
    source: Source, wanted: Metric | None, has_matrix: bool, options: ReadOptions
) -> tuple[str, InstanceData]:
    """The source's name for messages, and its content."""
    if not is_table_or_file(source):
        return _from_array(float_array(source), wanted, has_matrix)
    return read_with(lambda got: _from_file(got, wanted, has_matrix, options), source, options)


def _from_file(
    loaded: Text | Grid, wanted: Metric | None, has_matrix: bool, options: ReadOptions
) -> tuple[str, InstanceData]:
    if isinstance(loaded, Text) and is_tsplib(loaded):
        return loaded.source, read_tsplib(loaded, wanted)
    if isinstance(loaded, Text) and not has_matrix and is_lolib(loaded):
        meaning: Meaning = "distance" if wanted is Metric.EXPLICIT else "profit"
        found = _from_matrix(read_lolib(loaded, meaning), meaning)
        if wanted is None:
            warn(
                loaded.source, "read as LOLIB profits. If they are distances, use --metric explicit"
            )
        return found
    grid = as_grid(loaded, options)
    if not has_matrix:
        return _from_grid(grid, wanted, options)
    table = find_table(grid, CUSTOMERS, options, *COORDINATES, {"label"})
    if table is None:
        raise no_header(grid, "one of labels (--label-column)")
    return grid.source, read_customers(table, None, options)


def _from_grid(grid: Grid, wanted: Metric | None, options: ReadOptions) -> tuple[str, InstanceData]:
    """Tell customers from a square or long matrix."""
    square = without_notes(grid)
    layout = labelled_layout(square, None) or _unmistakable_layout(square, options)
    if layout is not None:
        return _from_matrix(read_square(square, layout, "distance", options), "distance")
    customers = find_header(grid, CUSTOMERS, options, *COORDINATES)
    pairs = find_header(grid, PAIRS, options, {"from", "to"})
    # The upper row is the header: below it, the pair from X to Y is data.
    if pairs and (not customers or pairs[0] < customers[0]):
        table = table_under(grid, pairs, PAIRS, options)
        return _from_matrix(read_long(table, "distance", options), "distance")
    if customers:
        table = table_under(grid, customers, CUSTOMERS, options)
    elif grid.cells.width == 2 and all(are_numbers(column[:1])[0] for column in grid.cells):
        table = Table(grid, [None, None], {"x": 0, "y": 1}, 0, grid.cells.height)
    else:
        raise no_header(grid, f"{COORDINATE_COLUMNS}, or {matrix_forms(grid)}")
    return grid.source, read_customers(table, wanted, options)


def _unmistakable_layout(grid: Grid, options: ReadOptions) -> Layout | None:
    """Three customers in three columns are square too, so a matrix must show more than that."""
    layout = plain_layout(grid, None)
    if layout is None:
        return None
    small = grid.cells.width < 8
    if small and find_header(grid, CUSTOMERS, options, *COORDINATES):
        return None
    bare = layout.header is None and not layout.left
    return layout if (bare and grid.cells.width > 3) or has_empty_diagonal(grid, layout) else None


def _from_matrix(matrix: Matrix, meaning: Meaning) -> tuple[str, InstanceData]:
    labels = matrix.labels or numbered(len(matrix.values))
    if meaning == "profit":
        return matrix.source, InstanceData("", labels, Metric.NONE, profits=matrix.values)
    return matrix.source, InstanceData("", labels, Metric.EXPLICIT, matrix=matrix.values)


def _from_array(
    values: Floats, wanted: Metric | None, has_matrix: bool
) -> tuple[str, InstanceData]:
    if values.ndim != 2 or not values.size or values.shape[1] not in {2, 3, len(values)}:
        cause = "expected coordinates of shape (n, 2) or (n, 3), or a square matrix"
        raise InputError(ARRAY, f"{cause}, not the shape {values.shape}")
    n, width = values.shape
    # A 2 by 2 or 3 by 3 array is a matrix if only its diagonal is zero, unless a metric says.
    hollow = n == width and np.array_equal(values > 0, ~np.eye(n, dtype=bool))
    hollow = hollow and not np.diagonal(values).any() and wanted is None
    if width not in {2, 3} or (not has_matrix and (hollow or wanted is Metric.EXPLICIT)):
        return _from_matrix(array_matrix(values, "distance"), "distance")
    limits.check_count(ARRAY, n, limits.MAX_NODES, "nodes")
    bound = limits.MAX_COORDINATE
    check_range(values, -bound, bound, "a coordinate", array_fault(values))
    return ARRAY, InstanceData("", numbered(n), Metric.EUCLIDEAN, coordinates=values)
