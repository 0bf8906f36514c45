"""What an exported TSPLIB file keeps in its comments: labels, their order and other columns."""

from dataclasses import replace

import numpy as np
import polars as pl

from ptsp_sql._formats.tables.labels import Positions
from ptsp_sql._formats.tsplib.syntax import TsplibFile, node_numbers
from ptsp_sql._model.instance import InstanceData


def with_noted_labels(file: TsplibFile, data: InstanceData) -> InstanceData:
    """Restore the labels and the order of nodes that an export keeps in its comments."""
    labels = file.noted_labels()
    if labels is None:
        return data
    if len(labels) != len(data.labels):
        cause = f"its comments give {len(labels):,} labels for {len(data.labels):,} nodes"
        raise file.error(cause, "label")
    return replace(reordered(data, node_numbers(labels) - 1), labels=labels)


def reordered(data: InstanceData, order: Positions) -> InstanceData:
    """The instance whose node i is the given one's node order[i]."""
    if (np.diff(order) == 1).all():
        return data
    square = np.ix_(order, order)
    return replace(
        data,
        labels=[data.labels[i] for i in order],
        coordinates=None if data.coordinates is None else data.coordinates[order],
        matrix=None if data.matrix is None else data.matrix[square],
        profits=None if data.profits is None else data.profits[square],
        probabilities=None if data.probabilities is None else data.probabilities[order],
        depot=None if data.depot is None else int(np.argmax(order == data.depot)),
        extra=None if data.extra is None else data.extra[order],
    )


def noted_columns(file: TsplibFile, n: int) -> pl.DataFrame | None:
    rows = file.notes.get("extra")
    if rows is None:
        return None
    try:
        if len(rows) == n and all(row.keys() == rows[0].keys() for row in rows):
            columns = {name: [row[name] for row in rows] for name in rows[0]}
            return pl.DataFrame(columns, strict=False) if columns else None
    except (AttributeError, TypeError, ValueError, OverflowError, pl.exceptions.PolarsError):
        pass
    raise file.error("its comments must give each node the same extra columns", "extra")
