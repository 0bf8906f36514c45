"""Results as HTML for a notebook. It needs no plotting library, and users' text stays text."""

from collections.abc import Mapping
from html import escape

import numpy as np
import polars as pl

from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.projection import Points, on_plane
from ptsp_sql._model.text import cell_text, printable
from ptsp_sql._model.tour import Tour

_SIDE, _MARGIN = 320, 8
"""Of a drawing, in pixels."""
_MOST_ROWS, _MOST_DOTS, _MOST_POINTS = 100, 1_000, 20_000
"""They keep a saved notebook small."""
_LEG, _NODE, _START = "#7d8b99", "#0072b2", "#d55e00"


def card(*parts: str) -> str:
    """Parts side by side, or on a narrow screen one under the other."""
    style = "display:flex;flex-wrap:wrap;gap:16px;align-items:flex-start"
    # The classes keep Jupyter from typesetting a label with two dollar signs.
    inside = "".join(f"<div>{part}</div>" for part in parts if part)
    return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{inside}</div>'


def facts(values: Mapping[str, object]) -> str:
    """A row for each value that is there."""
    rows = (
        f"<tr>{_cell(k, 'th')}{_cell(v, numbers='left')}</tr>"
        for k, v in values.items()
        if v is not None
    )
    return f"<table>{''.join(rows)}</table>"


def table(frame: pl.DataFrame) -> str:
    head = "".join(_cell(name, "th") for name in frame.columns)
    rows = frame.head(_MOST_ROWS).rows()
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
    rest = f"<p>… {frame.height:,} rows in all</p>" if frame.height > _MOST_ROWS else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{rest}"


def tour_points(data: InstanceData, tour: Tour) -> Points | None:
    """What `drawing` needs of a tour, if its nodes have coordinates."""
    if data.coordinates is None or not len(tour):
        return None
    return on_plane(
        data.coordinates[tour[:: -(-len(tour) // _MOST_POINTS)]], data.metric, data.geographic
    )


def drawing(points: Points | None, *, closed: bool = True) -> str:
    """A tour as SVG, with its first node marked."""
    if points is None:
        return ""
    span = np.ptp(points, axis=0)
    scale = (_SIDE - 2 * _MARGIN) / (span.max() or 1.0)
    width, height = span * scale + 2 * _MARGIN
    x, y = ((points - points.min(axis=0)) * scale + _MARGIN).T
    pixels = [(f"{a:.1f}", f"{b:.1f}") for a, b in zip(x, height - y, strict=True)]
    line = "polygon" if closed else "polyline"
    has_dots = len(pixels) <= _MOST_DOTS
    radius = min(3.0, 40 / len(pixels) ** 0.5)
    dots = [f'<circle cx="{a}" cy="{b}" r="{radius:.1f}"/>' for a, b in pixels[1:] if has_dots]
    return (
        f'<svg width="{width:.0f}" height="{height:.0f}" role="img" aria-label="The tour">'
        f'<{line} points="{" ".join(map(",".join, pixels))}" fill="none" stroke="{_LEG}" '
        f'stroke-width="{1 if has_dots else 0.4}"/><g fill="{_NODE}">{"".join(dots)}</g>'
        f'<circle cx="{pixels[0][0]}" cy="{pixels[0][1]}" r="5" fill="{_START}"/></svg>'
    )


def _cell(value: object, tag: str = "td", numbers: str = "right") -> str:
    text = f"{value:.7g}" if isinstance(value, float) else printable(cell_text(value))
    side = numbers if isinstance(value, int | float) else "left"
    return f'<{tag} style="text-align:{side}">{escape(text)}</{tag}>'
