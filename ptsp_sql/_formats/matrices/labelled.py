"""A matrix of distances or profits, and its match with an instance's nodes."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import listed, warn
from ptsp_sql._formats.tables.labels import positions_in
from ptsp_sql._formats.tables.numbers import Fault, Floats, check_range
from ptsp_sql._model.errors import InputError

Meaning = Literal["distance", "profit"]


class Matrix(NamedTuple):
    source: str
    values: Floats
    labels: list[str] | None = None

    def aligned(self, labels: Sequence[str], meaning: Meaning) -> Floats:
        """The values in the order of `labels`: by label if it has any, and else by position."""
        if self.labels is None:
            if len(self.values) != len(labels):
                sizes = f"{len(self.values):,} nodes, but the instance has {len(labels):,}"
                raise InputError(self.source, f"the {meaning} matrix has {sizes}")
            return self.values
        if self.labels == list(labels):
            return self.values
        wanted = pl.Series(labels, dtype=pl.String)
        positions = positions_in(wanted, self.labels)
        known = set(labels)
        unknown = [label for label in self.labels if label not in known]
        if positions.has_nulls():
            missing = listed(wanted.filter(positions.is_null()).to_list())
            instead = f"; it has {listed(unknown)}, which the instance lacks" if unknown else ""
            raise InputError(self.source, f"the {meaning} matrix lacks {missing}{instead}")
        if unknown and meaning == "profit":
            raise InputError(self.source, f"the instance has no node {listed(unknown)}")
        if unknown:
            warn(self.source, f"left out {listed(unknown)}, which the customer list lacks")
        order = positions.to_numpy()
        values: Floats = self.values[np.ix_(order, order)]
        return values


def checked_entries(values: Floats, meaning: Meaning, fault: Fault) -> Floats:
    """Zero the diagonal in place, whatever it held, and check the rest."""
    np.fill_diagonal(values, 0.0)
    low = 0 if meaning == "distance" else -limits.MAX_ENTRY
    check_range(values, low, limits.MAX_ENTRY, f"a {meaning}", fault)
    return values
