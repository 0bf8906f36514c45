"""A distance or profit matrix from any source."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from ptsp_solver import Metric
from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.matrices import checks
from ptsp_sql._formats.matrices.detection import plain_layout, why_no_square
from ptsp_sql._formats.matrices.labelled import Matrix, Meaning, matched
from ptsp_sql._formats.matrices.lolib import is_lolib, read_lolib
from ptsp_sql._formats.matrices.long import pairs_header, read_long, unnamed_pairs
from ptsp_sql._formats.matrices.names import are_default
from ptsp_sql._formats.matrices.recurring import recurring_layout
from ptsp_sql._formats.matrices.routers import note_other_places, read_reply
from ptsp_sql._formats.matrices.square import read_square
from ptsp_sql._formats.tables.arrays import ARRAY, array_fault, float_array
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.headers import PAIRS
from ptsp_sql._formats.tables.json_tables import is_object, read_json
from ptsp_sql._formats.tables.labels import numbered
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._formats.tables.sources import Source, as_grid, is_table_or_file, read_with
from ptsp_sql._formats.tables.table import no_header, table_under
from ptsp_sql._formats.tsplib.reader import read_tsplib
from ptsp_sql._formats.tsplib.syntax import is_tsplib
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.instance import InstanceData


def read_profits(source: Source, labels: Sequence[str], options: ReadOptions = DETECT) -> Floats:
    """A profit matrix in the order of `labels`, with a zero diagonal."""
    matrix = read_matrix(source, "profit", labels, options)
    quiet = list(labels) == numbered(len(labels))
    return checks.profits(matrix, matched(matrix, labels, "profit", options, quiet=quiet))


def with_distances(source: Source, data: InstanceData, options: ReadOptions) -> InstanceData:
    """The instance with a distance matrix in the order of its nodes, and that matrix's unit."""
    matrix, labels = read_matrix(source, "distance", data.labels, options), data.labels
    quiet = matrix.source == ARRAY and labels == numbered(len(labels))
    order = matched(matrix, _keys(matrix, data), "distance", options, quiet=quiet)
    if matrix.places is not None and data.coordinates is not None and data.geographic:
        note_other_places(matrix.source, matrix.places, data.coordinates, labels)
    # Messages call the nodes what the customer list does.
    names = list(matrix.labels or labels)
    for label, node in zip(labels, order, strict=True):
        names[node] = label
    values = checks.distances(matrix._replace(labels=names), options, order)
    return replace(data, metric=Metric.EXPLICIT, matrix=values, unit=matrix.unit)


def _keys(matrix: Matrix, data: InstanceData) -> Sequence[str]:
    """The labels, or if the matrix has none of those, another column that it knows them by."""
    own = set(matrix.labels or ())
    if (
        data.extra is not None
        and own.isdisjoint(data.labels)
        and not are_default(matrix.labels or ())
    ):
        for name, column in data.extra.select(pl.col(pl.String)).to_dict(as_series=False).items():
            if len(own.intersection(column)) == len(column):
                note = (
                    f"matched it to the customers' column {shown(name)}, since it has those names"
                )
                warn(matrix.source, f"{note}. --label-column makes them the labels too")
                return column
    return data.labels


def read_matrix(
    source: Source, meaning: Meaning, known: Sequence[str] | None, options: ReadOptions
) -> Matrix:
    """`known` holds the instance's labels, which tell numeric labels from values."""
    if not is_table_or_file(source):
        return array_matrix(float_array(source), meaning)

    def read(loaded: Text | Grid) -> Matrix:
        if isinstance(loaded, Text) and is_tsplib(loaded):
            return _tsplib_matrix(loaded, meaning, options)
        found, rest = opened(loaded, options)
        return found if isinstance(found, Matrix) else grid_matrix(found, meaning, known, rest)

    return read_with(read, source, options, matrix=True, objects=True)


def opened(loaded: Text | Grid, options: ReadOptions) -> tuple[Matrix | Grid, ReadOptions]:
    """The matrix if the format itself says so, or else a grid and the options that apply to it."""
    if isinstance(loaded, Text) and is_object(loaded):
        found = read_reply(loaded, options.value_column) or read_json(loaded, options.matrix_labels)
        return found, replace(options, matrix_labels=None)
    if isinstance(loaded, Text) and is_lolib(loaded):
        return read_lolib(loaded), options
    return as_grid(loaded, options), options


def grid_matrix(
    grid: Grid, meaning: Meaning, known: Sequence[str] | None, options: ReadOptions
) -> Matrix:
    stated = options.matrix_labels
    if layout := recurring_layout(grid, options):
        return read_square(layout, options)
    layout = plain_layout(grid, known, stated)
    # Two nodes of a square may be called From and To.
    is_square = layout is not None and layout.size > 3 and layout.has_plain_diagonal
    if not is_square and (header := pairs_header(grid, options)):
        return read_long(table_under(grid, header, PAIRS, options), meaning, options)
    is_plain = layout is not None and (stated or layout.has_plain_diagonal or layout.header is None)
    if not is_plain and not stated and (table := unnamed_pairs(grid)):
        note = "took its columns for from, to and the value, in that order"
        warn(grid.source, f"{note}. For another, name them in a header")
        return read_long(table, meaning, options)
    if layout is not None:
        return read_square(layout, options)
    raise no_header(grid, matrix_forms(grid))


def matrix_forms(grid: Grid) -> str:
    """What a grid must hold to be a matrix, for a message."""
    return f"from and to (--from-column, --to-column); {why_no_square(grid)}"


def array_matrix(values: Floats, meaning: Meaning) -> Matrix:
    if values.ndim != 2 or values.shape[0] != values.shape[1] or not values.size:
        raise InputError(ARRAY, f"a {meaning} matrix must be square, not of shape {values.shape}")
    limits.check_matrix_size(ARRAY, n := len(values))
    return Matrix(ARRAY, values, None, lambda cause, a, b: array_fault(values)(cause, a * n + b))


def _tsplib_matrix(text: Text, meaning: Meaning, options: ReadOptions) -> Matrix:
    data = read_tsplib(text, options=options)
    values = data.profits if meaning == "profit" and data.profits is not None else data.matrix
    if values is None:
        raise InputError(text.source, f"this TSPLIB file has no matrix to take {meaning}s from")
    return Matrix(
        text.source, values, None if data.labels == numbered(len(values)) else data.labels
    )
