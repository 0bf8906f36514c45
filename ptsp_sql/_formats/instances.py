"""An instance from any source, with a matrix and profits added."""

from dataclasses import replace

import numpy as np

from ptsp_solver import Metric
from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.headerless import unnamed_places
from ptsp_sql._formats.matrices import checks
from ptsp_sql._formats.matrices.labelled import Matrix, Meaning
from ptsp_sql._formats.matrix_sources import (
    array_matrix,
    matrix_forms,
    opened,
    read_matrix,
    read_profits,
    with_distances,
)
from ptsp_sql._formats.places.customers import COORDINATE_COLUMNS, COORDINATES, read_customers
from ptsp_sql._formats.places.metrics import find_metric, with_metric
from ptsp_sql._formats.table_kinds import as_distances, evident_matrix, wants_places
from ptsp_sql._formats.tables.arrays import ARRAY, array_fault, float_array
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.headers import CUSTOMERS
from ptsp_sql._formats.tables.json_tables import is_object
from ptsp_sql._formats.tables.labels import numbered
from ptsp_sql._formats.tables.numbers import Floats, check_range
from ptsp_sql._formats.tables.sources import (
    Source,
    as_grid,
    is_table_or_file,
    read_with,
    stem,
)
from ptsp_sql._formats.tables.table import (
    NoTableError,
    find_table,
    no_header,
)
from ptsp_sql._formats.tsplib.reader import read_tsplib
from ptsp_sql._formats.tsplib.syntax import is_tsplib
from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.instance import InstanceData

Read = tuple[str, InstanceData]
"""A source's name for messages, and its content."""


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
            data = with_distances(matrix, data, options)
    elif matrix is not None:
        origin, data = _from_matrix(
            read_matrix(matrix, "distance", None, options), "distance", options
        )
    elif profits is not None:
        origin, data = _from_matrix(
            read_matrix(profits, "profit", None, options), "profit", options
        )
    else:
        raise PtspError("there is nothing to read: give an instance, a matrix or profits")
    if profits is not None and (source is not None or matrix is not None):
        data = replace(data, profits=read_profits(profits, data.labels, options))
    name = name or stem(source) or stem(matrix) or stem(profits) or "instance"
    return replace(with_metric(origin, data, wanted), name=name)


def _read_source(
    source: Source, wanted: Metric | None, has_matrix: bool, options: ReadOptions
) -> Read:
    if not is_table_or_file(source):
        return _from_array(float_array(source), wanted, has_matrix, options)

    def guess(grid: Grid) -> Read | None:
        table = unnamed_places(grid, options, is_sure=wants_places(wanted, options))
        return None if table is None else (grid.source, read_customers(table, wanted, options))

    def read(loaded: Text | Grid) -> Read:
        if isinstance(loaded, Text) and is_tsplib(loaded):
            return loaded.source, _from_tsplib(loaded, wanted, has_matrix, options)
        is_text = isinstance(loaded, Text) and not is_object(loaded)
        found, rest = (
            (as_grid(loaded, options), options)
            if has_matrix and is_text
            else opened(loaded, options)
        )
        if isinstance(found, Matrix):
            is_profit = is_text and wanted is not Metric.EXPLICIT
            # Distances are seldom 0 beside the diagonal, as many of LOLIB's profits are.
            n, zeros = len(found.values), np.count_nonzero(found.values == 0)
            if is_profit and wanted is None and (n < 20 or zeros - n < n * n / 50):
                warn(
                    found.source,
                    "read as LOLIB profits. If they are distances, use --metric explicit",
                )
            return _from_matrix(found, "profit" if is_profit else "distance", options)
        try:
            return _from_list(found, options) if has_matrix else _from_grid(found, wanted, rest)
        except NoTableError:
            # In a workbook, a later sheet with a header goes before a guess at this one.
            if (found.kind != "sheet" or found.cells.width == 2) and (guessed := guess(found)):
                return guessed
            raise

    return read_with(read, source, options, objects=True, guess=guess)


def _from_tsplib(
    text: Text, wanted: Metric | None, has_matrix: bool, options: ReadOptions
) -> InstanceData:
    data = read_tsplib(text, wanted, options)
    if data.matrix is None or has_matrix:
        return data
    return replace(
        data, matrix=checks.distances(Matrix(text.source, data.matrix, data.labels), options)
    )


def _from_list(grid: Grid, options: ReadOptions) -> Read:
    """The customers that go with a matrix, who need no coordinates."""
    table = find_table(grid, CUSTOMERS, options, *COORDINATES, {"label"})
    table = table or find_table(grid, CUSTOMERS, options, {"probability"}, {"depot"})
    if table is None and grid.cells.width == 1 and grid.kind != "frame":
        cause = f"if {shown(grid.cells.item(0, 0))} is a header, name it with --label-column"
        advice = "If it is a customer, put the header 'customer' above it"
        raise NoTableError(grid.source, f"{cause}. {advice}", grid.place(0))
    if table is None or not any(need <= table.roles.keys() for need in (*COORDINATES, {"label"})):
        raise no_header(grid, "one of labels (--label-column)")
    return grid.source, read_customers(table, None, options)


def _from_grid(grid: Grid, wanted: Metric | None, options: ReadOptions) -> Read:
    if (matrix := evident_matrix(grid, wanted, options)) is not None:
        return _from_matrix(matrix, "distance", options)
    if (table := find_table(grid, CUSTOMERS, options, *COORDINATES)) is None:
        raise no_header(grid, f"{COORDINATE_COLUMNS}, or {matrix_forms(grid)}")
    return grid.source, read_customers(table, wanted, options)


def _from_matrix(matrix: Matrix, meaning: Meaning, options: ReadOptions) -> Read:
    labels = matrix.labels or numbered(len(matrix.values))
    if meaning == "profit":
        return matrix.source, InstanceData("", labels, Metric.NONE, profits=checks.profits(matrix))
    values, places = checks.distances(matrix, options), matrix.places
    return matrix.source, InstanceData(
        "", labels, Metric.EXPLICIT, places, values, geographic=places is not None, unit=matrix.unit
    )


def _from_array(
    values: Floats, wanted: Metric | None, has_matrix: bool, options: ReadOptions
) -> Read:
    if values.ndim != 2 or not values.size or values.shape[1] not in {2, 3, len(values)}:
        cause = "expected coordinates of shape (n, 2) or (n, 3), or a square matrix"
        raise InputError(ARRAY, f"{cause}, not the shape {values.shape}")
    n, width = values.shape
    is_matrix = width not in {2, 3} or (not has_matrix and wanted is Metric.EXPLICIT)
    if not is_matrix and n == width and wanted is None and not has_matrix:
        # A 2 by 2 or 3 by 3 array is a matrix if only its diagonal is zero.
        off = ~np.eye(n, dtype=bool)
        is_matrix = bool(options.triangle) or (
            np.array_equal(values > 0, off) and not values[~off].any()
        )
        if is_matrix:
            warn(ARRAY, as_distances(n))
        elif n == 3 and values.any() and len(np.unique(values.diagonal())) == 1:
            warn(ARRAY, "read as 3 places. If it holds distances, use --metric explicit")
    if is_matrix:
        return _from_matrix(array_matrix(values, "distance"), "distance", options)
    limits.check_count(ARRAY, n, limits.MAX_NODES, "nodes")
    bound = limits.MAX_COORDINATE
    check_range(values, -bound, bound, "a coordinate", array_fault(values))
    return ARRAY, InstanceData("", numbered(n), Metric.EUCLIDEAN, coordinates=values)
