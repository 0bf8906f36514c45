"""An instance in memory: what readers produce, and what the store keeps."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ptsp_solver import Kind, Metric, Objective
from ptsp_sql._model.fingerprint import fingerprint

IN_KILOMETRES = frozenset({Metric.HAVERSINE, Metric.GEO})


@dataclass(frozen=True, eq=False)
class InstanceData:
    """Validated content. Every array and frame lists the nodes in the order of `labels`."""

    name: str
    labels: list[str]
    metric: Metric
    coordinates: NDArray[np.float64] | None = None
    """Shape (n, 2) or (n, 3), as `Metric` defines them. With a matrix they serve plots only."""
    matrix: NDArray[np.float64] | None = None
    """Shape (n, n) with a zero diagonal; given exactly when the metric is explicit."""
    profits: NDArray[np.float64] | None = None
    """Shape (n, n) with a zero diagonal; makes the problem HPPIT."""
    probabilities: NDArray[np.float64] | None = None
    """The file's own scenario."""
    depot: int | None = None
    """The position in `labels` of the node that the file marks as the depot."""
    extra: pl.DataFrame | None = None
    """The user's other columns."""
    geographic: bool = False
    """Whether the coordinates are longitude and latitude, in degrees."""
    comment: str = ""
    label_column: str | None = None
    """The header over the labels, if it is an unusual one that the reader chose by itself."""
    unit: str | None = None
    """Of the lengths, if it is known: s, min, h, m, km, mi, or the user's own word."""

    def __post_init__(self) -> None:
        if self.metric in IN_KILOMETRES:
            object.__setattr__(self, "unit", "km")

    @property
    def objective(self) -> Objective:
        """Profits make the problem HPPIT. Nothing else looks at them to tell the problem."""
        return Objective.of(Kind.PTSP if self.profits is None else Kind.HPPIT, self.metric)


class SourceFile(NamedTuple):
    """The file that an instance was read from."""

    name: str
    path_hash: str
    """Recognises the file again, without telling those who get the store where it lies."""
    columns: dict[str, str]
    """The options that named its columns."""


@dataclass(frozen=True, eq=False)
class InstanceRecord:
    """An instance as any store would keep it."""

    data: InstanceData
    extra: list[str] | None
    """The user's other columns as JSON. It is kept, since decoding and encoding may change it."""
    file: SourceFile | None = None
    choices: tuple[tuple[str, str], ...] = ()
    """The options and columns that were chosen for its other files, the newest first.
    Like `file`, they are no part of the fingerprint."""
    imported_with: Mapping[str, str] = field(default_factory=dict)
    """The options that it was just read with, for its next revision. A loaded one has none."""
    stored_unit: str | None = None
    """The unit that the store has for this content. The user may correct it, unlike a file's."""

    @classmethod
    def of(cls, data: InstanceData) -> "InstanceRecord":
        if data.extra is None or not data.extra.width:
            return cls(data, None)
        return cls(data, data.extra.write_ndjson().split("\n")[:-1])

    def changed(self, **fields: Any) -> "InstanceRecord":
        return replace(self, data=replace(self.data, **fields))

    def noting(self, **options: str) -> "InstanceRecord":
        return replace(self, imported_with={**self.imported_with, **options})

    @property
    def problem(self) -> Kind:
        return self.data.objective.kind

    @cached_property
    def fingerprint(self) -> str:
        data = self.data
        arrays = data.coordinates, data.matrix, data.profits, data.probabilities
        return fingerprint(
            data.labels, data.metric.value, *arrays, node_number(data.depot), self.extra
        )


def node_number(position: int | None) -> int | None:
    """The store numbers nodes from 1, as TSPLIB and DuckDB's lists do."""
    return None if position is None else int(position) + 1


def node_position(number: int | None) -> int | None:
    return None if number is None else number - 1
