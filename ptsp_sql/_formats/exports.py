"""Writing tours and instances, in the format that the file's suffix names."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from ptsp_solver import Metric
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.probabilities import read_probabilities
from ptsp_sql._formats.tables.json_tables import is_json
from ptsp_sql._formats.tables.labels import Positions
from ptsp_sql._formats.tsplib.syntax import is_tsplib
from ptsp_sql._formats.writers.atomic import format_suffix, write_file
from ptsp_sql._formats.writers.geojson import route_features
from ptsp_sql._formats.writers.tables import FORMAT_OF_SUFFIX, write_table
from ptsp_sql._formats.writers.tsplib import instance_text, tour_text
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.text import distinct_names, json_text

_TSPLIB_SUFFIXES = {"", ".tsp", ".atsp", ".ptsp", ".hppit", ".tsplib", ".tour"}


def write_tour(
    path: str | os.PathLike[str], data: InstanceData, tour: ArrayLike, *, closed: bool = True
) -> None:
    """Write a tour, given as positions in `data.labels`: as a table, list, GeoJSON or TSPLIB.

    Unless it is `closed`, it doesn't return to its first node.
    """
    order = np.asarray(tour, dtype=np.int64)
    if order.ndim != 1 or not np.array_equal(np.sort(order), np.arange(len(data.labels))):
        raise PtspError(f"a tour must visit each of the {len(data.labels):,} nodes once")
    suffix = format_suffix(path)
    if suffix in FORMAT_OF_SUFFIX:
        write_table(_stops(data, order), path)
    elif suffix == ".geojson":
        properties = _stops(data, order).select("position", "label")
        features = route_features(data, order, properties, closed=closed)
        write_file(path, json_text(features) + "\n")
    elif suffix == ".txt" and (plain := _plain_list([data.labels[i] for i in order])):
        write_file(path, plain)
    else:
        write_file(path, tour_text(data, order, closed=closed))
        if suffix == ".txt":
            warn(
                Path(path).name,
                "it gets a TSPLIB tour, since these labels don't read back as a list",
            )
        else:
            _note_tsplib(path, [*FORMAT_OF_SUFFIX, ".geojson", ".txt"])


def write_instance(
    path: str | os.PathLike[str], data: InstanceData, probabilities: ArrayLike | None = None
) -> None:
    """Write an instance as a table or TSPLIB. `probabilities` replace its own."""
    if probabilities is not None:
        values = np.asarray(probabilities)
        values = values if values.ndim else np.full(len(data.labels), values)
        data = replace(data, probabilities=read_probabilities(values, data.labels))
    if format_suffix(path) in FORMAT_OF_SUFFIX:
        write_table(_instance_table(path, data), path)
    else:
        write_file(path, instance_text(data))
        _note_tsplib(path, list(FORMAT_OF_SUFFIX))


def _note_tsplib(path: str | os.PathLike[str], others: list[str]) -> None:
    """The note has no folder in it, so that a trial in another folder gives the same one."""
    suffix = format_suffix(path)
    if suffix not in _TSPLIB_SUFFIXES:
        note = f"the suffix {shown(suffix)} names no format for this, so it gets TSPLIB text"
        warn(Path(path).name, f"{note}. The other formats are {', '.join(others)}")


def _plain_list(labels: list[str]) -> str | None:
    """A label on each line, unless that would read back as something else."""
    text = Text("", "".join(label + "\n" for label in labels))
    broken = any("\n" in label or "\r" in label for label in labels)
    return None if broken or is_json(text) or is_tsplib(text) else text.content


def _stops(data: InstanceData, order: Positions) -> pl.DataFrame:
    stops = pl.DataFrame(node_columns(data))[order]
    return stops.insert_column(0, pl.Series("position", range(1, len(order) + 1)))


def node_columns(data: InstanceData) -> dict[str, pl.Series]:
    """The labels and coordinates, under the names that the readers know."""
    columns = {"label": pl.Series(data.labels, dtype=pl.String)}
    if data.coordinates is not None:
        axes = ("lon", "lat") if data.geographic else "xyz"
        columns |= dict(zip(axes, map(pl.Series, data.coordinates.T), strict=False))
    return columns


def _instance_table(path: str | os.PathLike[str], data: InstanceData) -> pl.DataFrame:
    if data.profits is None and data.matrix is None:
        return _customer_table(data)
    others = (data.profits, data.coordinates, data.probabilities, data.depot, data.extra)
    if data.matrix is None or any(part is not None for part in others):
        raise PtspError(
            f"{path}: one table holds either customers or distances, and this instance has more. "
            "Write it as .tsp, which holds everything"
        )
    [corner] = distinct_names(["from"], data.labels)
    columns = dict(zip(data.labels, data.matrix.T, strict=True))
    return pl.DataFrame({corner: data.labels} | columns)


def _customer_table(data: InstanceData) -> pl.DataFrame:
    columns, n = node_columns(data), len(data.labels)
    if data.probabilities is not None:
        columns["probability"] = pl.Series(data.probabilities)
    if data.depot is not None:
        columns["depot"] = pl.Series(np.arange(n) == data.depot)
    if data.metric not in {Metric.EUCLIDEAN, Metric.HAVERSINE}:
        columns["metric"] = pl.Series([data.metric.value] * n)
    if data.extra is not None:
        columns |= dict(zip(distinct_names(data.extra.columns, columns), data.extra, strict=True))
    return pl.DataFrame(columns)
