"""A day's route as a result, and the files that it can be written as."""

import datetime
import os
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from ptsp_sql._formats.writers import html
from ptsp_sql._formats.writers.atomic import format_suffix, write_file
from ptsp_sql._formats.writers.figures import Scale, hours_and_minutes
from ptsp_sql._formats.writers.geojson import degrees, route_features
from ptsp_sql._formats.writers.gpx import gpx_text
from ptsp_sql._formats.writers.sheet import sheet_text
from ptsp_sql._formats.writers.tables import render_table, table_format_of, write_table
from ptsp_sql._formats.writers.workbook import workbook_bytes
from ptsp_sql._model.text import json_text
from ptsp_sql._planning.day.itinerary import itinerary
from ptsp_sql._planning.day.stop_table import StopTable
from ptsp_sql._planning.planned_tour import tour_in_words, with_unit

_OWN_FORMATS = {".geojson": "geojson", ".gpx": "gpx", ".html": "html", ".htm": "html"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Route:
    """The stops of one day, in driving order."""

    tour_id: int | None
    """The tour that it follows, or was solved anew from, if that is a stored one."""
    length: float
    """With the way back, or to the end."""
    stops: list[str]
    """Labels, with the depot first, and not repeated. An end comes last."""
    unknown: list[str]
    """The labels that `skip_unknown` left out."""
    table: pl.DataFrame = field(repr=False)
    """A row for each stop and one for the return: the position, the label, the `leg` that ends
    there, the running `total`, any times, the coordinates, the other columns of the customer list
    and of the day's list, and the `length_unit` if `unit` was given."""
    unit: str | None
    """Of the lengths, if it is known."""
    standing: bool
    """Whether the tour was chosen as the standing one."""
    duration: datetime.timedelta | None
    """Driving and service, if any argument asked for times."""
    saving: float | None
    """With `reoptimize`, by how much the route is shorter than along the tour."""
    _stops: StopTable = field(repr=False)

    def geojson(self) -> dict[str, Any]:
        """A FeatureCollection of the line and its stops. It needs latitudes and longitudes."""
        table, count = self._stops, len(self.stops)
        rows = with_unit(table.frame, self.unit).head(count).drop("lon", "lat", strict=False)
        line = {"length": self.length} | ({"length_unit": self.unit} if self.unit else {})
        return route_features(table.data, table.nodes[:count], rows, closed=table.returns, **line)

    def gpx(self) -> str:
        """GPX 1.1, with the stops as waypoints and a route. It needs latitudes and longitudes."""
        places = degrees(self._stops.data, self._stops.nodes, "GPX")
        return gpx_text(itinerary(self._stops, _basis(self), self.unknown), places)

    def html(self) -> str:
        """The driver's sheet: one page with a map and navigation links, for paper or a phone."""
        return sheet_text(itinerary(self._stops, _basis(self), self.unknown))

    def _repr_html_(self) -> str:
        table, unknown = self._stops, ", ".join(self.unknown) or None
        facts: dict[str, object] = {
            "length": table.scale.text(self.length),
            "tour_id": self.tour_id,
        }
        facts |= {"duration": self.duration and hours_and_minutes(self.duration.total_seconds())}
        facts |= {"saving": None if self.saving is None else table.scale.text(self.saving)}
        points = html.tour_points(table.data, table.nodes[: len(self.stops)])
        picture = html.drawing(points, closed=table.returns)
        return html.card(html.facts(facts | {"unknown": unknown}) + picture, html.table(self.table))


def format_of(path: str | os.PathLike[str]) -> str:
    """The format that a file's suffix names."""
    return _OWN_FORMATS.get(format_suffix(path)) or table_format_of(path, *_OWN_FORMATS)


def route_text(route: Route, format: str) -> str:
    match format:
        case "geojson":
            return json_text(route.geojson()) + "\n"
        case "gpx":
            return route.gpx()
        case "html":
            return route.html()
    table = with_unit(route._stops.frame, route.unit) if format == "json" else route.table
    return render_table(table.columns, table.iter_rows(), format)


def write_route(route: Route, path: str | os.PathLike[str], format: str) -> None:
    if format == "xlsx":
        table = route._stops
        lengths = Scale.of(table.legs, route.unit, converts=False).number_format
        looks = {"leg": lengths, "total": lengths}
        looks |= {"elapsed_minutes": "0", "service_minutes": "0.0"} if table.times else {}
        write_file(path, workbook_bytes(route.table, looks))
    elif format in {"csv", "tsv", "parquet"}:
        write_table(route.table, path, format)
    else:
        write_file(path, route_text(route, format))


def rounded_rows(route: Route) -> tuple[list[str], list[tuple[Any, ...]]]:
    return route._stops.rounded()


def route_in_words(route: Route) -> str:
    """Which tour it follows, its length, what solving it anew saved, and how long it takes."""
    scale, times = route._stops.scale, route._stops.times
    tour, length = tour_in_words(route.tour_id, route.standing), scale.text(route.length)
    text = f"The route follows {tour}, and its length is {length}."
    if route.saving:
        before = route.length + route.saving
        saved = f"{scale.text(route.saving)} ({route.saving / before:.1%})"
        text = f"Solved anew, the route's length is {length}. That saves {saved} of the "
        text += f"{scale.text(before)} along {tour}."
    elif route.saving is not None:
        text += " Solving it anew saved nothing."
    if times is not None:
        end = f", and ends at {times.departure.after(times.duration)}" if times.departure else ""
        text += f" It takes {hours_and_minutes(times.duration)}{end}."
    return text


def _basis(route: Route) -> str:
    tour = tour_in_words(route.tour_id, route.standing)
    if route.saving:
        return f"The order is for this day only, and differs from {tour}."
    return f"The order is that of {tour}."
