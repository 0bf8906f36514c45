"""An instance with road times in place of straight lines."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ptsp_solver import Metric
from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices import checks
from ptsp_sql._formats.matrices.labelled import Matrix
from ptsp_sql._formats.matrices.units import checked_unit
from ptsp_sql._formats.osrm.address import Address
from ptsp_sql._formats.osrm.server import Server
from ptsp_sql._formats.osrm.tiles import Table
from ptsp_sql._formats.tables.labels import Positions
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.projection import on_globe

# What to ask for, and how many of OSRM's seconds or metres make the unit.
_UNITS = {"s": ("durations", 1.0), "min": ("durations", 60.0), "h": ("durations", 3600.0)}
_UNITS |= {"m": ("distances", 1.0), "km": ("distances", 1000.0), "mi": ("distances", 1609.344)}
_SAMPLE = 4


class KnownPairs(NamedTuple):
    """What the last revision's matrix holds for the customers who stayed in their place."""

    nodes: Positions
    values: Floats
    unit: str | None
    server: str | None
    """The `identity` of the address that gave them, if one did."""


def with_roads(
    data: InstanceData,
    address: Address,
    unit: str | None,
    options: ReadOptions,
    known: KnownPairs | None = None,
) -> InstanceData:
    """The instance with a matrix from the server: in seconds, unless `unit` says otherwise."""
    unit = "s" if unit is None else checked_unit(unit)
    if unit not in _UNITS:
        raise PtspError(f"with --osrm, the unit is one of {', '.join(_UNITS)}, not {unit!r}")
    if (places := on_globe(data.coordinates, data.metric, data.geographic)) is None:
        raise PtspError(
            f"--osrm needs latitudes and longitudes, and {data.name} has none. If its columns hold "
            "degrees, name them with --lat-column and --lon-column"
        )
    limits.check_matrix_size(data.name, n := len(places))
    server, (kind, scale) = Server(address), _UNITS[unit]
    table = Table(server, places, data.labels, kind)
    values, everyone = np.zeros((n, n)), np.arange(n)
    if known is not None and not _still_holds(known, server, table, unit):
        fault = "isn't this server's" if known.unit in {None, unit} else f"is in {known.unit}"
        warn(server.name, f"the last revision's matrix {fault}, so all pairs are asked")
        known = None
    old = everyone[:0] if known is None else known.nodes
    new = np.setdiff1d(everyone, old)
    table.fill(values, [(new, everyone), (old, new)])
    table.note_far_stops()
    values /= scale
    if known is not None:
        values[np.ix_(old, old)] = known.values
    matrix = Matrix(server.name, values, data.labels)
    # The server marks a pair without a road itself, so no entry is to be taken for such a mark.
    values = checks.distances(matrix, ReadOptions(fill=options.fill, no_road="inf"))
    return replace(
        data, metric=Metric.EXPLICIT, coordinates=places, geographic=True, matrix=values, unit=unit
    )


def _still_holds(known: KnownPairs, server: Server, table: Table, unit: str) -> bool:
    """Pairs from a file or another address are kept only if the server agrees on a few."""
    if len(known.nodes) < 2 or (known.server, known.unit) == (server.address.identity, unit):
        return True
    if known.unit not in {None, unit}:
        return False
    some = np.unique(np.linspace(0, len(known.nodes) - 1, _SAMPLE).astype(np.int64))
    asked = table.sample(known.nodes[some]) / _UNITS[unit][1]
    return bool(np.allclose(asked, known.values[np.ix_(some, some)], rtol=1e-6, atol=0))
