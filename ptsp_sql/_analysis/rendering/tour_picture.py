"""A tour on its nodes, whose areas show their probabilities."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from ptsp_sql._analysis.rendering.canvas import COLOURS, INK, MUTED, legend, picture, plain
from ptsp_sql._model.projection import on_plane

_NODE, _DEPOT, _LEG = COLOURS[0], COLOURS[1], "#7d8b99"


@dataclass(frozen=True)
class TourMap:
    stops: pl.DataFrame
    """label, x, y, probability, is_depot and is_end, in the order of the tour."""
    metric: str
    geographic: bool
    closed: bool = True
    """Whether the route returns to its first stop."""

    @property
    def probabilities(self) -> list[float]:
        """Those of the nodes other than the depot and the end, from the lowest."""
        return (
            self.stops.filter(~pl.col("is_depot"), ~pl.col("is_end"))["probability"]
            .sort()
            .to_list()
        )

    @property
    def zoom(self) -> float:
        """A factor on all areas, which keeps the nodes visible if every probability is low."""
        return 1 / math.sqrt(max(self.probabilities, default=1) or 1)

    def points(self) -> NDArray[np.float64]:
        return on_plane(self.stops["x", "y"].to_numpy(), self.metric, self.geographic)


def tour_picture(
    tour: TourMap, format: str, *, title: str = "", labels: bool = False, width: float = 6.4
) -> bytes:
    """With a title it also gets a key, and the shape of the instance. Without, it is a square."""
    points = tour.points()
    span_x, span_y = np.ptp(points, axis=0)
    shape = float(np.clip(span_y / span_x, 0.4, 1.2)) if span_x else 1.0
    # In square points.
    area = float(np.clip(width**2 * 260 / len(points), 0.3, width * 16))

    def draw(axes: Axes) -> None:
        _draw_tour(axes, tour, points, area)
        if labels:
            for label, point in zip(tour.stops["label"], points, strict=True):
                axes.annotate(plain(label), point, (4, 4), textcoords="offset points", size=6)
        if title:
            axes.set_title(title)
            _draw_key(axes, tour, area)

    return picture(draw, (width, width * shape + 0.7 if title else width), format)


def _draw_tour(axes: Axes, tour: TourMap, points: NDArray[np.float64], area: float) -> None:
    p, is_depot, is_end = (tour.stops[n].to_numpy() for n in ("probability", "is_depot", "is_end"))
    path = np.vstack([points, points[:1]]) if tour.closed or len(points) == 1 else points
    axes.plot(*path.T, color=_LEG, linewidth=min(1.1, max(0.15, area**0.5 / 5)), zorder=1)
    x, y = points.T
    edge = area**0.5 / 16
    axes.scatter(
        x, y, area * tour.zoom * p * ~is_depot, _NODE, edgecolors="white", linewidths=edge, zorder=2
    )
    axes.scatter(x[is_depot], y[is_depot], max(area * 0.7, 20), _DEPOT, marker="s", zorder=3)
    if is_end.any():
        axes.scatter(x[is_end], y[is_end], max(area * 0.7, 20), _DEPOT, marker="D", zorder=3)
    # The direction matters for asymmetric distances and for HPPIT. The longest leg has room for it.
    legs = np.diff(path, axis=0)
    longest = np.hypot(*legs.T).argmax()
    tail, tip = (path[longest] + share * legs[longest] for share in (0.5, 0.55))
    head = {"arrowstyle": "-|>", "color": INK, "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", tip, tail, arrowprops=head | {"mutation_scale": 13})
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.04)
    axes.set_axis_off()


def _draw_key(axes: Axes, tour: TourMap, area: float) -> None:
    p = tour.probabilities
    shown = dict.fromkeys(float(f"{v:.2g}") for v in (p[:1] + p[len(p) // 2 :][:1] + p[-1:]))
    entries = [(f"p = {v:g}", "o", _NODE, area * tour.zoom * v) for v in shown]
    if tour.stops["is_depot"].any():
        entries.append(("depot", "s", _DEPOT, max(area * 0.7, 20)))
    if tour.stops["is_end"].any():
        entries.append(("end", "D", _DEPOT, max(area * 0.7, 20)))
    handles = [
        Line2D([], [], linestyle="", marker=marker, color=shade, markersize=size**0.5, mew=0)
        for _, marker, shade, size in entries
    ]
    names = [name for name, *_ in entries]
    legend(axes, handles, names, loc="outside lower left", ncols=5, labelcolor=MUTED)
