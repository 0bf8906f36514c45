"""Blocks of a matrix from the table service, in tiles that the server accepts."""

import re
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.osrm.server import LOG, Server, TooBigError
from ptsp_sql._formats.tables.labels import Positions
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.projection import kilometres

Block = tuple[Positions, Positions]
"""The nodes of some rows, and of some columns."""

_FIRST_SIDE = 100
"""OSRM's default for --max-table-size. Such a request also fits the 8 kB that proxies allow."""
_FAR, _TOO_FAR = 0.3, 5.0
"""Kilometres from a stop to its road: for a note, and for a refusal."""
_SECONDS_BETWEEN_REPORTS = 2.0


class Table:
    """The durations or distances between places, which are longitudes and latitudes."""

    def __init__(self, server: Server, places: Floats, labels: Sequence[str], kind: str) -> None:
        self._server, self._places, self._labels, self._kind = server, places, labels, kind
        self._side = _FIRST_SIDE
        self._off_road = np.zeros(len(places))

    def fill(self, values: Floats, blocks: Sequence[Block]) -> None:
        """Write the blocks' entries into `values`. Infinity stands for no road."""
        total, done = sum(len(rows) * len(columns) for rows, columns in blocks), 0
        due = time.monotonic() + _SECONDS_BETWEEN_REPORTS
        if total:
            LOG.info("Asking %s for %s pairs", self._server.name, f"{total:,}")
        for block, tile in self._tiles(blocks):
            values[np.ix_(*block)] = tile
            done += tile.size
            if time.monotonic() >= due or done == total > tile.size:
                due = time.monotonic() + _SECONDS_BETWEEN_REPORTS
                LOG.info("%s of %s pairs", f"{done:,}", f"{total:,}")

    def sample(self, nodes: Positions) -> Floats:
        """The matrix of a few nodes, which are in ascending order."""
        values = np.zeros((len(nodes), len(nodes)))
        for block, tile in self._tiles([(nodes, nodes)]):
            values[np.ix_(*(np.searchsorted(nodes, side) for side in block))] = tile
        return values

    def note_far_stops(self) -> None:
        if far := self._beyond(_FAR):
            warn(self._server.name, f"far from any road, and timed from the nearest one: {far}")

    def _tiles(self, blocks: Sequence[Block]) -> Iterator[tuple[Block, Floats]]:
        waiting = [block for block in reversed(blocks) if all(map(len, block))]
        while waiting:
            rows, columns = waiting.pop()
            if max(len(rows), len(columns)) > self._side:
                waiting += [(a, b) for a in self._cut(rows) for b in self._cut(columns)][::-1]
            elif (tile := self._tile(rows, columns)) is None:
                waiting.append((rows, columns))
            else:
                yield (rows, columns), tile

    def _tile(self, rows: Positions, columns: Positions) -> Floats | None:
        """One request. None if it is too big, and later tiles are then smaller."""
        nodes = np.union1d(rows, columns)
        if len(nodes) == 1:
            # OSRM refuses a table of one place.
            return np.zeros((1, 1))
        places = ";".join(f"{_within(lon):.6f},{lat:.6f}" for lon, lat in self._places[nodes])
        sources, destinations = (
            ";".join(map(str, np.searchsorted(nodes, side))) for side in (rows, columns)
        )
        options = f"sources={sources}&destinations={destinations}&generate_hints=false"
        options += "&annotations=distance" * (self._kind == "distances")
        try:
            reply = self._server.table(places, options)
        except TooBigError as refusal:
            self._shrink(max(len(rows), len(columns)), str(refusal))
            return None
        if reply["code"] != "Ok":
            raise self._refusal(reply, nodes)
        values = self._entries(reply, (len(rows), len(columns)))
        self._measure_gaps(reply.get("sources"), rows)
        self._measure_gaps(reply.get("destinations"), columns)
        return values

    def _cut(self, nodes: Positions) -> list[Positions]:
        # Parts of even size, since OSRM may put the places of a tiny tile on an isolated road.
        return np.array_split(nodes, -(-len(nodes) // self._side))

    def _shrink(self, refused: int, message: str) -> None:
        """OSRM doesn't tell its limit for tables, but some servers built on it do."""
        if refused == 1:
            raise self._server.error("it refuses even a single pair as too big")
        told = [int(number) for number in re.findall(r"\b\d{1,9}\b", message)]
        usable = (limit for limit in told if 1 < limit < refused)
        self._side = max(usable, default=(refused + 1) // 2)

    def _refusal(self, reply: dict[str, Any], nodes: Positions) -> InputError:
        code, message = reply["code"], str(reply.get("message", ""))
        which = re.search(r"coordinate (\d{1,9})\b", message) if code == "NoSegment" else None
        if which and int(which[1]) < len(nodes):
            label = self._labels[nodes[int(which[1])]]
            return self._server.error(f"it finds no road near {shown(label)}. Check the place")
        said = self._server.address.quoted(f"{code}: {message}" if message else code)
        return self._server.error(f"it refused the request ({said})")

    def _entries(self, reply: dict[str, Any], shape: tuple[int, int]) -> Floats:
        rows: Any = reply.get(self._kind)
        try:
            kinds = {type(entry) for row in rows for entry in row}
            values = np.array(rows, dtype=np.float64)
            # OSRM's rounding can leave a hair below zero between two places on one road.
            is_odd = ((values <= -1) | (values > limits.MAX_ENTRY)).any()
            is_sound = kinds <= {int, float, type(None)} and values.shape == shape and not is_odd
        except (TypeError, ValueError, OverflowError):
            is_sound = False
        if not is_sound:
            wanted = f"{shape[0]} rows of {shape[1]} {self._kind}"
            raise self._server.error(f"its reply is damaged: it doesn't hold {wanted}")
        return np.where(np.isnan(values), np.inf, np.maximum(values, 0.0))

    def _measure_gaps(self, waypoints: Any, nodes: Positions) -> None:
        """OSRM moves each place to its nearest road however far that is, and reports no error."""
        try:
            roads = np.array([point["location"] for point in waypoints], dtype=np.float64)
        except (LookupError, TypeError, ValueError, OverflowError):
            roads = np.empty(0)
        if roads.shape != (len(nodes), 2) or not np.isfinite(roads).all():
            raise self._server.error("its reply is damaged: it doesn't say where each place lies")
        gaps = kilometres(roads, self._places[nodes])
        # Older versions don't tell the distance, and newer ones only approximate a long one.
        told = (point.get("distance") for point in waypoints)
        metres = [gap if type(gap) in {int, float} and 0 < gap < 1e9 else 0 for gap in told]
        self._off_road[nodes] = np.where(gaps > _FAR, gaps, np.divide(metres, 1000))
        if self._off_road[nodes].max() > _TOO_FAR:
            advice = "Check the places, the order of latitude and longitude, and the server's map"
            raise self._server.error(f"too far from any road: {self._beyond(_TOO_FAR)}. {advice}")

    def _beyond(self, least: float) -> str:
        far = np.flatnonzero(self._off_road > least)
        far = far[np.argsort(-self._off_road[far], kind="stable")]
        names = [f"{shown(self._labels[i])} ({self._off_road[i]:,.1f} km)" for i in far[:10]]
        return ", ".join(names) + (f" and {len(far) - 10:,} more" if len(far) > 10 else "")


def _within(longitude: float) -> float:
    """Files may count longitudes up to 360, and OSRM only up to 180."""
    return longitude - 360 if longitude > 180 else longitude
