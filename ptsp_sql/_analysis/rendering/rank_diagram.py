"""Demšar's critical-difference diagram."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from ptsp_sql._analysis.rendering.canvas import INK, colour, picture, plain
from ptsp_sql._analysis.rendering.charts import Medium
from ptsp_sql._analysis.statistics.inference import cliques

_BAR_STEP = 0.4
"""The distance between two bars, where that between two names is 1."""


def rank_diagram(
    mean_ranks: Mapping[str, float | None], critical: float, any_differ: bool, medium: Medium
) -> bytes:
    """Variants on an axis of mean ranks, with bars that join those that don't differ.

    Nemenyi's test only follows a Friedman test that finds a difference. Without `any_differ`, one
    bar therefore joins them all.
    """
    series = enumerate(mean_ranks.items())
    ranked = sorted((rank, place, name) for place, (name, rank) in series if rank is not None)
    ranks, k = [rank for rank, _, _ in ranked], len(ranked)
    bars = cliques(ranks, critical) if any_differ else [(0, k - 1)]
    top = 1 + _BAR_STEP * len(bars)
    depth = top + (k + 1) // 2 - 0.5

    def draw(axes: Axes) -> None:
        for position, (rank, place, name) in enumerate(ranked):
            is_left = position < (k + 1) // 2
            y = top + (position if is_left else k - 1 - position)
            edge = 1 if is_left else k
            axes.plot([rank, rank, edge], [0, y, y], color=colour(place), lw=1.2, clip_on=False)
            axes.annotate(
                f"{plain(name)}  ({rank:.2f})" if is_left else f"({rank:.2f})  {plain(name)}",
                (edge, y),
                (-5 if is_left else 5, 0),
                textcoords="offset points",
                ha="right" if is_left else "left",
                va="center",
            )
        _draw_bars(axes, [(ranks[first], ranks[last]) for first, last in bars])
        _draw_scale(axes, k, critical)
        axes.set_ylim(depth, 0)

    # The names stand on both sides, and must leave the axis some inches.
    width = max(medium.width, 2.2 + 2 * 0.065 * (8 + max(len(plain(n)) for _, _, n in ranked)))
    return picture(draw, (width, 0.8 + 0.22 * depth), medium.format)


def _draw_bars(axes: Axes, bars: Sequence[tuple[float, float]]) -> None:
    for row, bar in enumerate(bars):
        heights = [0.5 + _BAR_STEP * row] * 2
        axes.plot(bar, heights, color=INK, lw=3, marker="o", markersize=2.5, clip_on=False)


def _draw_scale(axes: Axes, k: int, critical: float) -> None:
    axes.set(xlim=(1, k), yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, color=INK)
    # With few scenarios, the critical difference is longer than the axis.
    above = axes.get_xaxis_transform() + _raised(axes, 24)
    ends = [1, min(1 + critical, k)]
    marked = [0, 1] if 1 + critical <= k else [0]
    axes.plot(ends, [1, 1], "|-", color=INK, lw=1, transform=above, clip_on=False, markevery=marked)
    axes.set_title(f"Mean rank; CD = {critical:.2f}", fontsize=9, pad=31, y=1)


def _raised(axes: Axes, points: float) -> ScaledTranslation:
    return ScaledTranslation(0, points / 72, axes.figure.dpi_scale_trans)
