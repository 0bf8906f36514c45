"""A matrix as it was read, and its match with an instance's nodes."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices.names import default_numbers
from ptsp_sql._formats.tables.labels import Positions, check_distinct, numbered, positions_in
from ptsp_sql._formats.tables.matching import known_labels, respelt
from ptsp_sql._formats.tables.numbers import Fault, Floats, check_range
from ptsp_sql._model.errors import InputError

Meaning = Literal["distance", "profit"]


class Matrix(NamedTuple):
    source: str
    values: Floats
    """Unchecked. NaN is a missing entry, and infinity a pair without a road."""
    labels: list[str] | None = None
    fault: Callable[[str, int, int], InputError] | None = None
    """Makes the error for a cause at the place of a pair's entry."""
    places: Floats | None = None
    """The longitudes and latitudes that a router gave with it."""
    uneven_diagonal: tuple[int, str] | None = None
    """A node and its entry to itself, if those differ."""
    unit: str | None = None
    """If the source tells it."""

    def name(self, node: int) -> str:
        return shown(self.labels[node]) if self.labels else str(node + 1)

    def error(self, cause: str, a: int, b: int) -> InputError:
        cause = f"from {self.name(a)} to {self.name(b)}: {cause}"
        return self.fault(cause, a, b) if self.fault else InputError(self.source, cause)


def matched(
    matrix: Matrix, labels: Sequence[str], meaning: Meaning, options: ReadOptions, *, quiet: bool
) -> Positions:
    """Each label's node in the matrix: by label if it has them, and else by position.

    `quiet` leaves out the note on a matrix without labels.
    """
    source, own, n = matrix.source, matrix.labels, len(matrix.values)
    by_position = "by position: its rows must be in the order of the instance's nodes"
    if own is None:
        if n != len(labels):
            sizes = f"{n:,} nodes, but the instance has {len(labels):,}"
            raise InputError(source, f"the {meaning} matrix has {sizes}")
        if not quiet:
            warn(source, f"it has no labels, so it is matched {by_position}, {listed(labels, 3)}")
        return np.arange(n)
    if own == list(labels):
        return np.arange(n)
    wanted, numbers = pl.Series(labels, dtype=pl.String), default_numbers(own)
    spelt = respelt(source, pl.Series(own), known_labels(labels, options))
    check_distinct(spelt, lambda cause, i: InputError(source, f"with {shown(own[i])}, {cause}"))
    positions = positions_in(wanted, spelt.to_list())
    if positions.has_nulls() and numbers is not None and n == len(labels):
        names = f"its names, {listed(own, 3)}, only count the rows"
        warn(source, f"{names}, so it is matched {by_position}, {listed(labels, 3)}")
        return np.argsort(numbers)
    known = set(labels)
    unknown = [label for label, spelling in zip(own, spelt, strict=True) if spelling not in known]
    if positions.has_nulls():
        missing = listed(wanted.filter(positions.is_null()).to_list())
        instead = f"; it has {listed(unknown)}, which the instance lacks" if unknown else ""
        raise InputError(source, f"the {meaning} matrix lacks {missing}{instead}")
    if unknown and meaning == "profit":
        raise InputError(source, f"the instance has no node {listed(unknown)}")
    if unknown:
        warn(source, f"left out {listed(unknown)}, which the customer list lacks")
    elif numbers == list(range(n)) and not positions.is_sorted() and labels != numbered(n):
        note = f"took {listed(own, 3)} for labels, which the instance has in another order"
        warn(source, f"{note}. If they only count the rows, write the matrix without them")
    return positions.to_numpy()


def checked_entries(values: Floats, meaning: Meaning, fault: Fault) -> Floats:
    """Zero the diagonal in place, whatever it held, and check the rest."""
    np.fill_diagonal(values, 0.0)
    low = 0 if meaning == "distance" else -limits.MAX_ENTRY
    check_range(values, low, limits.MAX_ENTRY, f"a {meaning}", fault)
    return values
