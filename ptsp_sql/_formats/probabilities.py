"""A scenario: a visit probability for each node of an instance."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.matrices.entries import is_value
from ptsp_sql._formats.places.customers import find_depot
from ptsp_sql._formats.tables.arrays import ARRAY, array_fault, float_array
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.headers import CUSTOMERS
from ptsp_sql._formats.tables.label_column import Column, Known
from ptsp_sql._formats.tables.labels import column_fault, permutation, table_labels
from ptsp_sql._formats.tables.matching import known_labels, respelt, with_usable_label_column
from ptsp_sql._formats.tables.numbers import (
    Floats,
    are_numbers,
    check_probabilities,
    table_probabilities,
)
from ptsp_sql._formats.tables.sources import Source, as_grid, is_table_or_file, read_with
from ptsp_sql._formats.tables.table import Table, find_header, no_header, table_under
from ptsp_sql._formats.tsplib.reader import read_tsplib
from ptsp_sql._formats.tsplib.syntax import is_tsplib
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.frames import with_labels


def read_probabilities(
    source: Source | Sequence[float], labels: Sequence[str], options: ReadOptions = DETECT
) -> Floats:
    """Probabilities in the order of `labels`: matched by label, or by position if there is none."""
    source = with_labels(source, "probability")
    if not is_table_or_file(source):
        values = float_array(source)
        if values.ndim != 1:
            raise InputError(ARRAY, f"expected a list of probabilities, not shape {values.shape}")
        check_probabilities(values, array_fault(values))
        return _by_position(ARRAY, values, labels)
    return read_with(lambda loaded: _from_file(loaded, labels, options), source, options)


def _from_file(loaded: Text | Grid, labels: Sequence[str], options: ReadOptions) -> Floats:
    name, known = loaded.source, known_labels(labels, options)
    if isinstance(loaded, Text) and is_tsplib(loaded):
        data = read_tsplib(loaded)
        if data.probabilities is None:
            raise InputError(name, "this TSPLIB file has no probabilities")
        found, values = respelt(name, pl.Series(data.labels), known), data.probabilities
        positions = permutation(name, found, labels, lambda cause, _: InputError(name, cause))
    else:
        table = _find(as_grid(loaded, options), options, known)
        # Only the depot's probability may be empty.
        gaps = table.column(table.roles["probability"]).has_nulls()
        values = table_probabilities(table, options, find_depot(table) if gaps else None)
        if "label" not in table.roles:
            return _by_position(name, values, labels)
        j = table.roles["label"]
        found = respelt(name, table_labels(table, j), known)
        positions = permutation(name, found, labels, column_fault(table, j))
    return values[np.argsort(positions)]


def _find(grid: Grid, options: ReadOptions, known: Known) -> Table:
    width = grid.cells.width
    spellings = {role: CUSTOMERS[role] for role in ("label", "probability", "depot")}
    options = with_usable_label_column(grid, options, known)
    if header := find_header(grid, spellings, options, {"probability"}):
        table = table_under(grid, header, spellings, options, known)
    else:
        top, height = grid.cells.row(0), grid.cells.height
        # pandas and R leave the corner empty, and pandas calls a series without a name 0.
        has_corner = top[0] is None and height > 1 and (top[-1] == "0" or not is_value(top[-1]))
        start = int(has_corner or (top, height) == (("0",), len(known) + 1))
        first = grid.cells.to_series(-1)[start:][:1].str.strip_suffix("%")
        if width > 2 or (grid.kind == "frame" and not start) or not are_numbers(first)[0]:
            raise no_header(grid, "one of probabilities (--probability-column)")
        if start and width == 1:
            warn(grid.source, "it has a row too many, so its first, 0, was taken for a header")
        table = Table(grid, [None] * width, {"probability": width - 1}, start, grid.cells.height)
    if "label" not in table.roles and width == 2:
        j = table.roles["label"] = 1 - table.roles["probability"]
        if table.start and Column(j, table.names[j], table.column(j)).is_index:
            if known.count(table.column(j)) < len(table):
                del table.roles["label"]
                warn(grid.source, "its rows are only numbered, so they are matched by position")
            elif table.column(j).to_list() != list(known.labels):
                warn(
                    grid.source,
                    "took its row numbers for labels. To match by position, remove them",
                )
    elif "label" not in table.roles and width > 2:
        raise no_header(grid, "one of labels (--label-column)")
    return table


def _by_position(source: str, values: Floats, labels: Sequence[str]) -> Floats:
    if len(values) != len(labels):
        raise InputError(source, f"{len(values):,} probabilities for {len(labels):,} nodes")
    return values
