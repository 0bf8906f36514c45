"""Telling a matrix from a list of customers, where a table alone is the instance."""

from dataclasses import replace

from ptsp_solver import Metric
from ptsp_sql._formats.files.messages import warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices.detection import plain_layout
from ptsp_sql._formats.matrices.entries import is_word
from ptsp_sql._formats.matrices.labelled import Matrix
from ptsp_sql._formats.matrices.layout import Layout
from ptsp_sql._formats.matrices.long import pairs_header, unnamed_pairs
from ptsp_sql._formats.matrices.names import are_default, are_made_up
from ptsp_sql._formats.matrices.recurring import recurring_layout
from ptsp_sql._formats.matrices.square import read_square
from ptsp_sql._formats.matrix_sources import grid_matrix
from ptsp_sql._formats.places.customers import COORDINATES
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.headers import CUSTOMERS
from ptsp_sql._formats.tables.table import find_header
from ptsp_sql._model.errors import InputError

_WIDE = 8
"""From this many columns on, a square with an x and a y is still a matrix."""


def evident_matrix(grid: Grid, wanted: Metric | None, options: ReadOptions) -> Matrix | None:
    """The distances, if the options or the table itself show that it holds them."""
    if layout := recurring_layout(grid, options):
        return read_square(layout, options)
    if wanted is Metric.EXPLICIT or options.matrix_labels or options.triangle:
        customers = find_header(grid, CUSTOMERS, options, *COORDINATES)
        if customers and not plain_layout(grid, None, options.matrix_labels):
            return _long_matrix(grid, customers[0], options, may_be_unnamed=False)
        return grid_matrix(grid, "distance", None, options)
    layout = _unmistakable_layout(grid, wanted, options)
    if layout and (grid.cells.width >= _WIDE or (layout.triangle and layout.size > 3)):
        return read_square(layout, options)
    customers = find_header(grid, CUSTOMERS, options, *COORDINATES)
    if layout and not customers and (layout.size > 3 or not pairs_header(grid, options)):
        return read_square(layout, options)
    if layout and customers and len(layout.named) > max(2, len(customers[1])):
        warn(grid.source, "read as customers. If it is a matrix, use --metric explicit")
    row = customers[0] if customers else grid.cells.height
    return _long_matrix(grid, row, options, may_be_unnamed=not wants_places(wanted, options))


def wants_places(wanted: Metric | None, options: ReadOptions) -> bool:
    by_coordinates = wanted not in {None, Metric.NONE, Metric.EXPLICIT}
    return by_coordinates or bool(options.x_column or options.lat_column)


def as_distances(n: int) -> str:
    return (
        f"read as the distances between {n} nodes. If its rows are places, use --metric euclidean"
    )


def _long_matrix(
    grid: Grid, customers: int, options: ReadOptions, *, may_be_unnamed: bool
) -> Matrix | None:
    """`customers` is the row of their header. Under another one, the pair from X to Y is data."""
    header = pairs_header(grid, options)
    if not header or header[0] >= customers:
        table = unnamed_pairs(grid) if may_be_unnamed and customers else None
        if table is None:
            return None
        if table.names[0] != "Var1" and not any(map(is_word, table.column(0)[:100])):
            cause = "its rows may be pairs of nodes with a distance, or places. Say which with"
            raise InputError(grid.source, f"{cause} --metric explicit or --metric euclidean")
    return grid_matrix(grid, "distance", None, options)


def _unmistakable_layout(grid: Grid, wanted: Metric | None, options: ReadOptions) -> Layout | None:
    """A few places are square too, so a matrix must show more than its shape."""
    may_be_places = grid.cells.width <= 4
    if may_be_places and wants_places(wanted, options):
        return None
    layout = plain_layout(grid, None, None)
    if layout is None or layout.triangle:
        return layout
    is_bare = layout.side is None and (layout.header is None or are_made_up(layout.top_names))
    if not layout.has_plain_diagonal and not (is_bare and layout.size > 3):
        return None
    if not layout.has_plain_diagonal and may_be_places and are_default(grid.cells[:, 0].to_list()):
        return None
    is_doubtful = layout.size in {2, 3} or (may_be_places and not layout.has_plain_diagonal)
    if is_bare and is_doubtful:
        return replace(layout, notes=(*layout.notes, as_distances(layout.size)))
    return layout
