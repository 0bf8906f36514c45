"""A distance or profit matrix from any source."""

from collections.abc import Sequence

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.matrices.annotations import without_notes
from ptsp_sql._formats.matrices.labelled import Matrix, Meaning, checked_entries
from ptsp_sql._formats.matrices.lolib import is_lolib, read_lolib
from ptsp_sql._formats.matrices.long import read_long
from ptsp_sql._formats.matrices.square import labelled_layout, plain_layout, read_square
from ptsp_sql._formats.tables.arrays import ARRAY, array_fault, float_array
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.headers import PAIRS
from ptsp_sql._formats.tables.labels import numbered
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._formats.tables.sources import Source, as_grid, is_table_or_file, read_with
from ptsp_sql._formats.tables.table import find_table, no_header
from ptsp_sql._formats.tsplib.reader import read_tsplib
from ptsp_sql._formats.tsplib.syntax import is_tsplib
from ptsp_sql._model.errors import InputError


def read_profits(source: Source, labels: Sequence[str], options: ReadOptions = DETECT) -> Floats:
    """A profit matrix in the order of `labels`, with a zero diagonal."""
    return read_matrix(source, "profit", labels, options).aligned(labels, "profit")


def read_matrix(
    source: Source, meaning: Meaning, known: Sequence[str] | None, options: ReadOptions
) -> Matrix:
    """`known` holds the instance's labels, which tell numeric labels from values."""
    if not is_table_or_file(source):
        return array_matrix(float_array(source), meaning)
    return read_with(lambda got: _read(got, meaning, known, options), source, options, matrix=True)


def _read(
    loaded: Text | Grid, meaning: Meaning, known: Sequence[str] | None, options: ReadOptions
) -> Matrix:
    if isinstance(loaded, Text) and is_tsplib(loaded):
        return _tsplib_matrix(loaded, meaning)
    if isinstance(loaded, Text) and is_lolib(loaded):
        return read_lolib(loaded, meaning)
    grid = as_grid(loaded, options)
    square = without_notes(grid)
    layout = labelled_layout(square, known)
    if layout is None and (table := find_table(grid, PAIRS, options, {"from", "to"})):
        return read_long(table, meaning, options)
    if layout := layout or plain_layout(square, known):
        return read_square(square, layout, meaning, options)
    raise no_header(grid, matrix_forms(grid))


def matrix_forms(grid: Grid) -> str:
    """What a grid must hold to be a matrix, for a message."""
    size = f"{grid.cells.height:,} rows and {grid.cells.width:,} columns"
    return f"from and to (--from-column, --to-column); nor do {size} make a square matrix"


def array_matrix(values: Floats, meaning: Meaning) -> Matrix:
    if values.ndim != 2 or values.shape[0] != values.shape[1] or not values.size:
        raise InputError(ARRAY, f"a {meaning} matrix must be square, not of shape {values.shape}")
    limits.check_matrix_size(ARRAY, len(values))
    return Matrix(ARRAY, checked_entries(values, meaning, array_fault(values)))


def _tsplib_matrix(text: Text, meaning: Meaning) -> Matrix:
    data = read_tsplib(text)
    values = data.profits if meaning == "profit" and data.profits is not None else data.matrix
    if values is None:
        raise InputError(text.source, f"this TSPLIB file has no matrix to take {meaning}s from")
    return Matrix(
        text.source, values, None if data.labels == numbered(len(values)) else data.labels
    )
