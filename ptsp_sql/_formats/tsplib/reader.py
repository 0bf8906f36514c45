"""A TSPLIB or PTSPLIB instance."""

from dataclasses import replace

import numpy as np
import polars as pl

from ptsp_solver import Metric
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.places.metrics import THREE_DIMENSIONAL, TSPLIB_METRICS, check_degrees
from ptsp_sql._formats.tables.labels import numbered, permutation
from ptsp_sql._formats.tables.numbers import Floats, check_probabilities
from ptsp_sql._formats.tsplib.comments import noted_columns, with_noted_labels
from ptsp_sql._formats.tsplib.sections import Nodes, read_nodes, read_weights
from ptsp_sql._formats.tsplib.syntax import TsplibFile, parse
from ptsp_sql._model.instance import InstanceData

_TYPES = {"", "TSP", "ATSP", "PTSP", "HPPIT"}
_OTHER_PROBLEMS = {
    "CVRP": "capacitated vehicle routing",
    "SOP": "sequential ordering",
    "HCP": "the Hamiltonian cycle problem",
    "TOUR": "a tour, not an instance",
}
_SECTIONS = {"NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEPOT", "PROBABILITY", "PROFIT"}
_HEADERS = {"NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"}
_HEADERS |= {"NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}


def read_tsplib(
    text: Text, wanted: Metric | None = None, options: ReadOptions = DETECT
) -> InstanceData:
    """The instance under its own metric. `wanted` stands in for a missing or unknown one."""
    file = parse(text)
    _check_features(file)
    metric = _metric(file, wanted)
    by_matrix = metric in {Metric.EXPLICIT, Metric.NONE}
    matrix = _matrix(file, metric, options) if by_matrix else None
    nodes, axes = _plot_nodes(file) if by_matrix else _located_nodes(file, metric)
    labels = numbered(len(nodes.labels) if nodes else file.dimension() or 0)
    coordinates = probabilities = profits = None
    if nodes is not None:
        if not by_matrix and set(nodes.labels) != set(labels):
            labels = nodes.labels
        coordinates = _in_order(nodes, labels)[:, :axes]
        if metric is Metric.HAVERSINE and file.word("EDGE_WEIGHT_TYPE") == "GEOM":
            coordinates = coordinates[:, 1::-1]
        probabilities = _probabilities(nodes, labels) if nodes.values.shape[1] > axes else None
    if "PROBABILITY_SECTION" in file.sections:
        nodes = read_nodes(file, "PROBABILITY_SECTION", len(labels), {1})
        probabilities = _probabilities(nodes, labels)
    if "PROFIT_SECTION" in file.sections:
        profits = read_weights(file, "PROFIT_SECTION", "FULL_MATRIX", len(labels), "profit")
    data = InstanceData(
        name="",
        labels=labels,
        metric=metric,
        coordinates=None if coordinates is None else np.ascontiguousarray(coordinates),
        matrix=matrix,
        profits=profits,
        probabilities=probabilities,
        depot=_depot(file, labels),
        geographic=coordinates is not None
        and (metric is Metric.HAVERSINE or file.notes.get("geographic") == [True]),
        comment="\n".join(file.comments),
    )
    if data.geographic and coordinates is not None:
        check_degrees(coordinates, lambda cause, i, _: file.error(f"node {labels[i]}: {cause}"))
    return replace(with_noted_labels(file, data), extra=noted_columns(file, len(labels)))


def _matrix(file: TsplibFile, metric: Metric, options: ReadOptions) -> Floats | None:
    if (n := file.dimension()) is None:
        raise file.error("a matrix needs a DIMENSION")
    if metric is Metric.NONE:
        _need(file, "PROFIT_SECTION")
        return None
    _need(file, "EDGE_WEIGHT_SECTION")
    layout = file.word("EDGE_WEIGHT_FORMAT") or "FULL_MATRIX"
    check = options.fill is None and options.no_road is None
    return read_weights(file, "EDGE_WEIGHT_SECTION", layout, n, "distance", check=check)


def _located_nodes(file: TsplibFile, metric: Metric) -> tuple[Nodes, int]:
    """NODE_COORD_SECTION, and how many of each node's numbers are coordinates."""
    _need(file, "NODE_COORD_SECTION")
    if "EDGE_WEIGHT_SECTION" in file.sections and metric is not Metric.EXPLICIT:
        cause = "EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT"
        raise file.error(cause, "EDGE_WEIGHT_SECTION")
    solid = metric in THREE_DIMENSIONAL or file.word("EDGE_WEIGHT_TYPE").endswith("3D")
    axes = 3 if solid or file.word("NODE_COORD_TYPE") == "THREED_COORDS" else 2
    widths = {axes, axes + 1} if file.word("TYPE") == "PTSP" else {axes}
    return read_nodes(file, "NODE_COORD_SECTION", file.dimension(), widths), axes


def _plot_nodes(file: TsplibFile) -> tuple[Nodes | None, int]:
    """The coordinates that come beside a matrix, if any do."""
    section = "DISPLAY_DATA_SECTION"
    if "NODE_COORD_SECTION" in file.sections:
        return _located_nodes(file, Metric.EXPLICIT)
    if section not in file.sections:
        return None, 0
    nodes = read_nodes(file, section, file.dimension(), {2, 3})
    return nodes, nodes.values.shape[1]


def _check_features(file: TsplibFile) -> None:
    """Refuse by name whatever would change the problem if it were ignored."""
    kind = file.word("TYPE")
    if kind not in _TYPES:
        meaning = f" ({_OTHER_PROBLEMS[kind]})" if kind in _OTHER_PROBLEMS else ""
        cause = f"TYPE {shown(kind)}{meaning} is not supported; TSP, ATSP and PTSP are"
        raise file.error(cause, "TYPE")
    for section in file.sections:
        if section.removesuffix("_SECTION") not in _SECTIONS:
            cause = f"{section[:40]} is not supported, and ignoring it would change the problem"
            raise file.error(cause, section)
    for key in file.headers:
        if key in {"CAPACITY", "VEHICLES", "SALESMEN"}:
            raise file.error(f"{key} belongs to vehicle routing, which is not supported", key)
        if key not in _HEADERS:
            warn(file.text.source, f"ignored the header {shown(key)}")


def _need(file: TsplibFile, section: str) -> None:
    if section not in file.sections:
        raise file.error(f"there is no {section}; is the file cut off?")


def _metric(file: TsplibFile, wanted: Metric | None) -> Metric:
    if noted := file.notes.get("metric"):
        if noted[0] not in list(Metric):
            raise file.error(f"{shown(noted[0])} is not a metric", "metric")
        return Metric(noted[0])
    kind = file.word("EDGE_WEIGHT_TYPE")
    if kind.lower() in TSPLIB_METRICS:
        return Metric(kind.lower())
    if not kind and "EDGE_WEIGHT_SECTION" in file.sections:
        return Metric.EXPLICIT
    if kind == "GEOM" and wanted in {None, Metric.HAVERSINE}:
        if wanted is None:
            note = "read GEOM as haversine, in kilometres. Concorde and LKH count whole metres"
            warn(file.text.source, f"{note} on a sphere that is 0.1% larger")
        return Metric.HAVERSINE
    if wanted is not None and wanted not in {Metric.EXPLICIT, Metric.NONE}:
        if wanted is Metric.HAVERSINE:
            raise file.error("TSPLIB doesn't say which coordinate is the latitude; use a table")
        return wanted
    cause = f"EDGE_WEIGHT_TYPE {shown(kind)} is not supported" if kind else "no EDGE_WEIGHT_TYPE"
    raise file.error(f"{cause}; choose a distance with --metric", "EDGE_WEIGHT_TYPE")


def _in_order(nodes: Nodes, labels: list[str]) -> Floats:
    if nodes.labels == labels:
        return nodes.values
    stream, width = nodes.stream, nodes.values.shape[1] + 1
    positions = permutation(
        stream.text.source,
        pl.Series(nodes.labels),
        labels,
        lambda cause, row: stream.fault(cause, row * width),
    )
    return nodes.values[np.argsort(positions)]


def _probabilities(nodes: Nodes, labels: list[str]) -> Floats:
    """The last number on each node's line."""
    width = nodes.values.shape[1] + 1
    check_probabilities(
        nodes.values[:, -1],
        lambda cause, row: nodes.stream.fault(cause.partition(";")[0], row * width),
    )
    return _in_order(nodes, labels)[:, -1].copy()


def _depot(file: TsplibFile, labels: list[str]) -> int | None:
    key, depots = "depot", [str(number) for number in file.notes.get("depot", [])]
    if "DEPOT_SECTION" in file.sections:
        key = "DEPOT_SECTION"
        depots = [word for word in file.sections[key].words() if word != "-1"]
    if len(depots) > 1:
        raise file.error(f"{key} names {len(depots)} depots, and only one is supported", key)
    if depots and depots[0] not in labels:
        raise file.error(f"the depot {shown(depots[0])} is not a node", key)
    return labels.index(depots[0]) if depots else None
