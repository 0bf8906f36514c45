"""A route as GPX 1.1, for navigation devices and apps."""

import re
from xml.etree import ElementTree

from ptsp_sql._formats.writers.itinerary import Fields, Itinerary, Stop, degrees_text
from ptsp_sql._model.text import printable

_NAMESPACE = "http://www.topografix.com/GPX/1/1"


def gpx_text(day: Itinerary, places: list[list[float]]) -> str:
    """The stops as waypoints and as a route, since many devices read only one of the two.

    There is no track: the device finds the roads between the stops. The schema fixes the order of
    all elements.
    """
    root = ElementTree.Element("gpx", xmlns=_NAMESPACE, version="1.1", creator="ptsp-sql")
    left_out = [("Not on this route", ", ".join(day.left_out))] if day.left_out else []
    about = _line([*day.facts, *left_out])
    _describe(ElementTree.SubElement(root, "metadata"), name=day.title, desc=about)
    # Devices sort waypoints by name.
    digits = len(str(len(day.stops)))
    for stop, place in zip(day.stops, places, strict=True):
        if stop.role != "Return":
            _point(root, "wpt", stop, place, digits)
    route = ElementTree.SubElement(root, "rte")
    _describe(route, name=day.title, desc=about)
    for stop, place in zip(day.stops, places, strict=True):
        _point(route, "rtept", stop, place, digits)
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def _point(
    parent: ElementTree.Element, tag: str, stop: Stop, place: list[float], digits: int
) -> None:
    lon, lat = map(degrees_text, place)
    # The schema's longitudes include −180, but not 180.
    point = ElementTree.SubElement(parent, tag, lat=lat, lon="-180" if lon == "180" else lon)
    # GPX's own element for a time is in UTC, and means when the point was recorded.
    times = [("departure" if stop.role == "Start" else "arrival", stop.arrival)]
    lines = [_line([*times, ("service", stop.service)]), *map(_line, [*stop.orders, stop.details])]
    text = "\n".join(filter(None, lines))
    # Garmin's devices show the comment, and most apps the description.
    _describe(point, name=f"{stop.position:0{digits}} {stop.label}", cmt=text, desc=text)


def _line(fields: Fields) -> str:
    return "; ".join(f"{name}: {value}" for name, value in fields if value)


def _describe(parent: ElementTree.Element, **texts: str) -> None:
    for tag, text in texts.items():
        if text:
            # XML can't hold most control characters, nor these two, even as references.
            shown = printable(text.replace("\r\n", "\n"), keep="\n\t")
            safe = re.sub("[\ufffe\uffff]", lambda found: ascii(found[0])[1:-1], shown)
            ElementTree.SubElement(parent, tag).text = safe
