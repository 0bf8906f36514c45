"""A TSPLIB or PTSPLIB instance."""

from dataclasses import replace

import numpy as np
import polars as pl

from ptsp_solver import Metric
from ptsp_sql._formats.labels import numbered, permutation
from ptsp_sql._formats.messages import shown, warn
from ptsp_sql._formats.metrics import THREE_DIMENSIONAL, TSPLIB_METRICS, check_degrees
from ptsp_sql._formats.numbers import Floats, check_probabilities
from ptsp_sql._formats.text import Text
from ptsp_sql._formats.tsplib_sections import Nodes, read_nodes, read_weights
from ptsp_sql._formats.tsplib_syntax import TsplibFile, node_numbers, parse
from ptsp_sql._instance_data import InstanceData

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


def read_tsplib(text: Text, wanted: Metric | None = None) -> InstanceData:
    """The instance under its own metric. `wanted` stands in for a missing or unknown one."""
    file = parse(text)
    _check_features(file)
    metric, n = _metric(file, wanted), file.dimension()
    coordinates = probabilities = matrix = profits = None
    if metric in {Metric.EXPLICIT, Metric.NONE}:
        if n is None:
            raise file.error("a matrix needs a DIMENSION")
        if metric is Metric.EXPLICIT:
            _need(file, "EDGE_WEIGHT_SECTION")
            layout = file.word("EDGE_WEIGHT_FORMAT") or "FULL_MATRIX"
            matrix = read_weights(file, "EDGE_WEIGHT_SECTION", layout, n, "distance")
        else:
            _need(file, "PROFIT_SECTION")
        labels = numbered(n)
        section = "NODE_COORD_SECTION"
        if section not in file.sections or not _are_distances_wanted(wanted):
            section = "DISPLAY_DATA_SECTION" if "DISPLAY_DATA_SECTION" in file.sections else section
        if section == "DISPLAY_DATA_SECTION" and _are_distances_wanted(wanted):
            cause = f"--metric {wanted} needs coordinates, and display data serves only for plots"
            raise file.error(cause, section)
        if section in file.sections:
            nodes = read_nodes(file, section, n, {2, 3})
            coordinates = _in_order(nodes, labels)
            if _has_probabilities(file, section, coordinates.shape[1], 2):
                coordinates, probabilities = coordinates[:, :2], _probabilities(nodes, labels)
    else:
        _need(file, "NODE_COORD_SECTION")
        if "EDGE_WEIGHT_SECTION" in file.sections:
            cause = "EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT"
            raise file.error(cause, "EDGE_WEIGHT_SECTION")
        solid = metric in THREE_DIMENSIONAL or file.word("NODE_COORD_TYPE") == "THREED_COORDS"
        axes = 3 if solid or file.word("EDGE_WEIGHT_TYPE").endswith("3D") else 2
        widths = {axes, axes + 1} if file.word("TYPE") == "PTSP" else {axes}
        nodes = read_nodes(file, "NODE_COORD_SECTION", n, widths)
        labels = nodes.labels
        if set(labels) == set(numbered(len(labels))):
            labels = numbered(len(labels))
        coordinates = _in_order(nodes, labels)[:, :axes]
        if nodes.values.shape[1] > axes:
            probabilities = _probabilities(nodes, labels)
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
    return replace(_with_noted_labels(file, data), extra=_noted_columns(file, len(labels)))


def _are_distances_wanted(wanted: Metric | None) -> bool:
    return wanted not in {None, Metric.EXPLICIT, Metric.NONE}


def _has_probabilities(file: TsplibFile, section: str, width: int, axes: int) -> bool:
    return file.word("TYPE") == "PTSP" and section == "NODE_COORD_SECTION" and width > axes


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
    if wanted is not None and _are_distances_wanted(wanted):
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


def _with_noted_labels(file: TsplibFile, data: InstanceData) -> InstanceData:
    """Restore the labels and the order of nodes that an export keeps in its comments."""
    labels = file.noted_labels()
    if labels is None:
        return data
    if len(labels) != len(data.labels):
        cause = f"its comments give {len(labels):,} labels for {len(data.labels):,} nodes"
        raise file.error(cause, "label")
    return replace(reordered(data, node_numbers(labels) - 1), labels=labels)


def reordered(data: InstanceData, order: "np.typing.NDArray[np.int64]") -> InstanceData:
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


def _noted_columns(file: TsplibFile, n: int) -> pl.DataFrame | None:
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
