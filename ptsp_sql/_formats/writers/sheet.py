"""The driver's sheet: one HTML file for paper and for a phone, with no script and no network."""

from html import escape
from importlib import resources

from ptsp_sql._formats.writers.itinerary import Fields, Itinerary, Stop, degrees_text
from ptsp_sql._formats.writers.route_map import route_map
from ptsp_sql._model.text import printable

_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&destination={}"
"""It opens the app where that is installed, and else the browser, on any phone."""
_EMBEDDINGS = "\u202a\u202b\u202c\u2066\u2067\u2068\u2069"
"""Right-to-left text often has these around a phone number. They act only within their own box."""


def sheet_text(day: Itinerary) -> str:
    style = resources.files(__package__).joinpath("sheet.css").read_text("utf-8")
    has_times = any(stop.arrival or stop.service for stop in day.stops)
    places = day.places or [[] for _ in day.stops]
    rows = (_row(stop, place, has_times) for stop, place in zip(day.stops, places, strict=True))
    headers = {"number": "No.", "stop": "Stop", "time": "Time" * has_times, "leg": "Leg"}
    headers |= {"total": "Total", "place": "Place" if day.places else "", "done": "Done"}
    head = "".join(f'<th class="{kind}">{name}</th>' for kind, name in headers.items() if name)
    facts = "".join(f"<div><dt>{name}</dt><dd>{_text(text)}</dd></div>" for name, text in day.facts)
    left_out = ", ".join(map(_text, day.left_out))
    warning = left_out and f'<p class="warning">Ordered, but not on this route: {left_out}</p>'
    body = "\n".join(rows)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<title>{escape(printable(day.title))}</title>
<style>
{style}</style>
</head>
<body>
<header>
<h1>{_text(day.title)}</h1>
<dl>{facts}</dl>{warning}
</header>
{route_map(day)}
<p class="remarks">{escape(printable(" ".join(day.remarks)))}</p>
<table>
<thead>
<tr class="title"><td colspan="{sum(map(bool, headers.values()))}">{_text(day.title)}</td></tr>
<tr>{head}</tr>
</thead>
<tbody>
{body}
</tbody>
</table>
</body>
</html>
"""


def _row(stop: Stop, place: list[float], has_times: bool) -> str:
    role = stop.role and f' <span class="role">{stop.role}</span>'
    lines = [*(_fields(order, "order") for order in stop.orders), _fields(stop.details, "details")]
    cells = {
        "number": f"<span>{stop.position}</span>",
        "stop": f'<p class="label">{_text(stop.label)}{role}</p><div>{"".join(lines)}</div>',
    }
    if has_times:
        service = stop.service and f" <small>stay {stop.service}</small>"
        cells["time"] = f"<b>{stop.arrival}</b>{service}"
    cells |= {"leg": escape(stop.leg), "total": escape(stop.total)}
    if place:
        cells["place"] = _links(*place)
    box = f'<label><input type="checkbox" aria-label="Stop {stop.position} is done"></label>'
    cells["done"] = "" if stop.role else box
    inside = "".join(f'<td class="{kind}">{content}</td>' for kind, content in cells.items())
    return f'<tr id="stop-{stop.position}" class="{"base" if role else "visit"}">{inside}</tr>'


def _links(lon: float, lat: float) -> str:
    """The second link lets Android offer any installed map, and on paper it gives the place."""
    where = f"{degrees_text(lat)},{degrees_text(lon)}"
    return (
        f'<a class="go" href="{escape(_DIRECTIONS.format(where))}" target="_blank" '
        f'rel="noreferrer">Navigate</a> '
        f'<a class="geo" href="geo:{where}?q={where}">{lat:z.5f}, {lon:z.5f}</a>'
    )


def _fields(fields: Fields, kind: str) -> str:
    pairs = (f"<span><i>{_text(name)}:</i> {_text(value)}</span>" for name, value in fields)
    return f'<p class="{kind}">{" ".join(pairs)}</p>' if fields else ""


def _text(text: str) -> str:
    """A user's text, in a box that has its own direction of writing."""
    shown = printable(text.replace("\r\n", "\n"), keep="\n\t" + _EMBEDDINGS)
    return f"<bdi>{escape(shown)}</bdi>"
