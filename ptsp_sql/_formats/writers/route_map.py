"""A drawing of a day's route as SVG: numbered stops, the direction of travel, and a scale."""

import math
from itertools import pairwise

import numpy as np

from ptsp_sql._formats.writers.itinerary import Itinerary, Stop
from ptsp_sql._model.projection import Points

_RADIUS, _MARGIN = 11, 34
"""Of a numbered marker, and around the route, in the drawing's own units."""
_MOST_MARKERS = 120
"""With more stops, only every few have a number."""
_KM_PER_DEGREE = 111.195
_OFFSETS = np.array(
    [[0, 0]]
    + [
        [ring * _RADIUS * math.cos(angle), ring * _RADIUS * math.sin(angle)]
        for ring in (1.8, 2.6, 3.6, 4.8, 6.2, 8, 10, 12)
        for angle in np.linspace(0, 2 * math.pi, 16, endpoint=False)
    ]
)
"""Where a marker may stand, seen from its stop, the nearest places first."""


def route_map(day: Itinerary) -> str:
    """Each marker links to its row. Nothing depends on colour, so it prints in black and white."""
    if day.points is None or not np.ptp(day.points, axis=0).any():
        return ""
    count = len(day.stops) - (day.stops[-1].role == "Return")
    marked = sorted({*range(0, count, -(-count // _MOST_MARKERS)), count - 1})
    # More markers get a larger drawing, so that they are smaller beside it.
    side = max(400.0, 68 * math.sqrt(len(marked)))
    span = np.ptp(day.points, axis=0)
    scale = (side - 2 * _MARGIN) / span.max()
    size = np.array([side, max(span[1] * scale + 2 * _MARGIN, side / 3)])
    middle = (day.points.min(axis=0) + day.points.max(axis=0)) / 2
    points = (day.points - middle) * [scale, -scale] + size / 2
    centres = _apart(points[marked], size)
    parts = [f'<polyline class="way" points="{" ".join(map(_pair, points))}"/>']
    parts += [_arrow(a, b) for a, b in pairwise(points) if math.dist(a, b) > 4 * _RADIUS]
    for point, centre in zip(points[marked], centres, strict=True):
        if (point != centre).any():
            parts.append(f'<path class="tie" d="M{_pair(point)}L{_pair(centre)}"/>')
            parts.append(f'<path class="dot" d="M{_pair(point)}h0"/>')
    parts += [_marker(day.stops[k], centre) for k, centre in zip(marked, centres, strict=True)]
    if day.places is not None:
        parts.append(_scale_bar(scale / _KM_PER_DEGREE, size))
    box = f"0 0 {size[0]:.0f} {size[1] + (22 if day.places else 0):.0f}"
    name = "The route, in straight lines"
    kind = "crowded" if len(marked) > 35 else "plain"
    return f'<svg class="{kind}" viewBox="{box}" aria-label="{name}">{"".join(parts)}</svg>'


def _apart(points: Points, size: Points) -> Points:
    """The nearest place for each marker at which it hides no other marker and no other stop."""
    centres = np.empty((0, 2))
    for k, point in enumerate(points):
        places = point + _OFFSETS
        places = places[((places > _RADIUS) & (places < size - _RADIUS)).all(axis=1)]
        room = np.minimum(
            _nearest(places, centres) - (2 * _RADIUS + 1),
            _nearest(places, np.delete(points, k, axis=0)) - (_RADIUS + 2),
        )
        centres = np.vstack([centres, places[np.argmax(np.minimum(room, 0))]])
    return centres


def _nearest(places: Points, others: Points) -> Points:
    distances = np.linalg.norm(places[:, None] - others, axis=2)
    nearest: Points = distances.min(axis=1, initial=np.inf)
    return nearest


def _arrow(origin: Points, target: Points) -> str:
    # Past the middle, so that the arrows of a way there and back don't cover each other.
    place = origin + 0.55 * (target - origin)
    angle = math.degrees(math.atan2(target[1] - origin[1], target[0] - origin[0]))
    where = f"translate({_pair(place)}) rotate({angle:.0f})"
    return f'<path class="arrow" transform="{where}" d="M6,0L-5,4.5V-4.5Z"/>'


def _marker(stop: Stop, centre: Points) -> str:
    r = _RADIUS
    square = f'<rect x="-{r}" y="-{r}" width="{2 * r}" height="{2 * r}" rx="2"/>'
    shape = square if stop.role else f'<circle r="{r}"/>'
    size = min(13, 29 // len(str(stop.position)))
    number = f'<text y="{0.35 * size:.1f}" font-size="{size}">{stop.position}</text>'
    body = f'<g transform="translate({_pair(centre)})">{shape}{number}</g>'
    return f'<a href="#stop-{stop.position}">{body}</a>'


def _scale_bar(per_km: float, size: Points) -> str:
    most = size[0] / 4 / per_km
    power = 10.0 ** math.floor(math.log10(most))
    km = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= most)
    name, y = f"{km:g} km" if km >= 1 else f"{km * 1000:g} m", size[1] + 13
    return (
        f'<path class="tie" d="M10,{y - 5:.0f}v5h{km * per_km:.1f}v-5"/>'
        f'<text class="key" x="{16 + km * per_km:.0f}" y="{y:.0f}">{name}</text>'
        f'<text class="key" x="{size[0] - 36:.0f}" y="{y:.0f}">N ↑</text>'
    )


def _pair(point: Points) -> str:
    return f"{point[0]:.1f},{point[1]:.1f}"
