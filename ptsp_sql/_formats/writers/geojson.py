"""A route as GeoJSON (RFC 7946)."""

import math
from itertools import pairwise
from typing import Any

import polars as pl

from ptsp_sql._formats.tables.labels import Positions
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData


def route_features(
    data: InstanceData,
    stops: Positions,
    properties: pl.DataFrame,
    *,
    closed: bool = True,
    **line: object,
) -> dict[str, Any]:
    """A line through the stops, if there are several, and a point for each."""
    points = degrees(data, stops, "GeoJSON")
    rows = properties.iter_rows(named=True)
    features = [_feature("Point", point, row) for point, row in zip(points, rows, strict=True)]
    if len(points) > 1:
        parts = _cut_at_antimeridian([*points, points[0]] if closed else points)
        kind, path = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        features.insert(0, _feature(kind, path, {"name": data.name} | line))
    return {"type": "FeatureCollection", "features": features}


def degrees(data: InstanceData, stops: Positions, format: str) -> list[list[float]]:
    """Each stop's longitude, from −180 to 180, and latitude."""
    if not data.geographic or data.coordinates is None:
        raise PtspError(f"{format} needs latitudes and longitudes, and {data.name} has none")
    return [[math.remainder(lon, 360), lat] for lon, lat in data.coordinates[stops, :2].tolist()]


def _feature(kind: str, coordinates: object, properties: dict[str, object]) -> dict[str, object]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _cut_at_antimeridian(points: list[list[float]]) -> list[list[list[float]]]:
    """Uncut, a map would draw a short leg across it the long way round the world."""
    parts = [[points[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(points):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            width = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / width if width else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts
