"""The JSON replies of OSRM, Valhalla, openrouteservice and GraphHopper to a matrix request."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.matrices.labelled import Matrix
from ptsp_sql._formats.matrices.units import known_unit
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._model.errors import InputError

_KINDS = {"durations": "durations", "times": "durations", "distances": "distances"}
_KINDS |= {"weights": "weights"}
_UNIT_NAMES: dict[object, str] = {"s": "seconds", "m": "metres", "km": "kilometres", "mi": "miles"}
_EARTH_RADIUS = 6_371_000
"""In metres."""


def read_reply(text: Text, wanted: str | None) -> Matrix | None:
    """The reply's durations, or what --value-column has `wanted`. None if it is no reply."""
    try:
        source, reply = text.source, json.loads(text.content)
    except (ValueError, RecursionError):
        return None
    try:
        # GraphHopper's batch service wraps the same reply.
        reply = reply["solution"] if isinstance(reply.get("solution"), dict) else reply
        tables = _tables(reply)
        if not tables:
            _refuse_failure(source, reply)
            return None
        kind = _choose(source, list(tables), wanted)
        values, places = _square(source, tables[kind]), _places(source, reply)
        others = [other for other in tables if other != kind and not wanted]
        advice = f". For its {others[0]}, use --value-column {others[0]}" if others else ""
        unit = _unit(reply, kind)
        said = "" if unit is None else f", in {_UNIT_NAMES.get(known_unit(unit), shown(unit))}"
        warn(source, f"read the router's {kind}{said}{advice}")
        if guessed := reply.get("fallback_speed_cells"):
            warn(source, f"the router found no road for {len(guessed):,} pairs, and estimated them")
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        cause = "this router's reply is damaged: its matrix must be rows of numbers and nulls"
        raise InputError(source, cause) from None
    places = places if places is None or len(places) == len(values) else None
    return Matrix(source, values, places=places, unit=known_unit(unit))


def note_other_places(source: str, places: Floats, own: Floats, labels: Sequence[str]) -> None:
    """Point out customers who aren't at the reply's place of the same position.

    A router moves each place to its nearest road, so no other place should be much nearer.
    """
    from scipy.spatial import KDTree

    def on_sphere(degrees: Floats) -> Floats:
        lon, lat = np.radians(degrees).T
        points = np.column_stack(
            [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        )
        return points.astype(np.float64) * _EARTH_RADIUS

    theirs, ours = on_sphere(places), on_sphere(own)
    gaps = np.linalg.norm(theirs - ours, axis=1)
    nearest, which = KDTree(theirs).query(ours)
    if len(moved := np.flatnonzero(gaps > 2 * nearest + 25)):
        i = int(moved[0])
        example = f"{shown(labels[i])} is customer {i + 1}, but lies at its place {which[i] + 1}"
        names = listed([labels[k] for k in moved.tolist()])
        note = f"its places aren't in the customers' order, for {names}"
        warn(source, f"{note}: {example}. Ask the router again, in the order of the customers")
    elif len(far := np.flatnonzero(gaps > 1000)):
        names = listed([labels[k] for k in far.tolist()])
        note = f"its places lie up to {gaps.max() / 1000:,.1f} km from {names}"
        warn(source, f"{note}. Is it for other customers, or were latitude and longitude swapped?")


def _tables(reply: dict[str, Any]) -> dict[str, list[Any]]:
    """Each matrix in the reply by its kind, durations first."""
    inner = reply.get("sources_to_targets", reply)
    if isinstance(inner, list):
        # Valhalla's verbose form has an object for each pair.
        rows = [sorted(row, key=lambda pair: pair.get("to_index", 0)) for row in inner]
        rows.sort(key=lambda row: row[0].get("from_index", 0))
        names = {"durations": "time", "distances": "distance"}
        return {
            kind: [[pair[name] for pair in row] for row in rows]
            for kind, name in names.items()
            if name in rows[0][0]
        }
    return {kind: inner[name] for name, kind in _KINDS.items() if isinstance(inner.get(name), list)}


def _refuse_failure(source: str, reply: dict[str, Any]) -> None:
    error = reply.get("error")
    words = [reply.get("code"), error.get("message") if isinstance(error, dict) else error]
    words += [reply.get("message"), reply.get("status")]
    if said := [word[:200] for word in words if isinstance(word, str)]:
        raise InputError(source, f"this router's reply has no matrix. It says {': '.join(said)!r}")


def _choose(source: str, kinds: list[str], wanted: str | None) -> str:
    name = (wanted or kinds[0]).strip().lower().removesuffix("s") + "s"
    if _KINDS.get(name) not in kinds:
        cause = f"--value-column {shown(wanted)} is not in this reply, which has {listed(kinds)}"
        raise InputError(source, cause)
    return _KINDS[name]


def _unit(reply: dict[str, Any], kind: str) -> object:
    if kind != "distances":
        return "s" if kind == "durations" else None
    asked = reply.get("metadata", {}).get("query", {}).get("units")
    return reply.get("units") or asked or ("km" if "sources_to_targets" in reply else "m")


def _square(source: str, rows: list[Any]) -> Floats:
    limits.check_matrix_size(source, len(rows))
    if len(rows[0]) != len(rows):
        shape = f"{len(rows):,} sources and {len(rows[0]):,} destinations"
        raise InputError(source, f"the reply has {shape}. Ask the router for all places as both")
    values = np.array(rows, dtype=np.float64).reshape(len(rows), len(rows))
    values[np.isnan(values)] = np.inf
    return values


def _places(source: str, reply: dict[str, Any]) -> Floats | None:
    """The sources, if all were found. They must be the destinations too."""

    def points(waypoints: list[Any]) -> Floats:
        # Older versions of Valhalla wrap the list in another.
        waypoints = waypoints[0] if waypoints and isinstance(waypoints[0], list) else waypoints
        pairs = [
            (w or {}).get("location") or [(w or {}).get(k) for k in ("lon", "lat")]
            for w in waypoints
        ]
        return np.array([pair[:2] for pair in pairs], dtype=np.float64).reshape(-1, 2)

    starts = points(reply.get("sources") or [])
    ends = points(reply.get("destinations") or reply.get("targets") or [])
    if starts.shape == ends.shape:
        # One place may be moved to different roads as a start and as an end.
        for i in np.flatnonzero((np.abs(starts - ends) > 0.002).any(axis=1))[:1]:
            cause = f"source {i + 1} and destination {i + 1} are different places"
            raise InputError(
                source, f"{cause}. Ask the router for all places as both, in one order"
            )
    return starts if len(starts) and (np.abs(starts) <= [360, 90]).all() else None
