"""Charts of gaps and of progress. A series keeps its colour by its place in the mapping."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from ptsp_sql._analysis.rendering.canvas import INK, colour, dashes, legend, picture, plain

Curves = Mapping[str, pl.DataFrame]
"""For each name, two columns: the seconds, and the value from then on."""


class Medium(NamedTuple):
    format: str
    width: float = 9.0
    """In inches. Text keeps its size, so a narrow chart stays legible in a paper."""


_MOST_DOTS = 300
_LEGEND_BESIDE = 8.0
"""In a chart of fewer inches, the legend goes below."""
# A logarithmic axis of gaps is linear below this many percent, so that it can show 0.
_LINEAR_BELOW = 0.1


def gap_chart(gaps: Mapping[str, pl.Series], yardstick: str, medium: Medium) -> bytes:
    """A box, and a dot for each scenario, for each variant."""

    def draw(axes: Axes) -> None:
        jitter = np.random.default_rng(0)
        for row, series in enumerate(gaps.values()):
            values = series.drop_nulls().to_numpy()
            if len(values) == 0:
                continue
            least, lower, median, upper, most = np.percentile(values, [0, 25, 50, 75, 100])
            axes.plot([least, most], [row, row], color=colour(row), linewidth=0.8, alpha=0.6)
            axes.barh(row, upper - lower, 0.6, lower, color=colour(row), alpha=0.18)
            if len(values) <= _MOST_DOTS:
                heights = row + jitter.uniform(-0.2, 0.2, len(values))
                axes.scatter(values, heights, 14, colour(row), alpha=0.8, lw=0, clip_on=False)
            axes.plot([median] * 2, [row - 0.3, row + 0.3], color=INK, lw=1.5, clip_on=False)
        axes.set_yticks(range(len(gaps)), [plain(name) for name in gaps])
        axes.set_ylim(len(gaps) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0, pad=8)
        axes.spines["left"].set_visible(False)
        _gap_axis(axes, "x", f"Gap to {yardstick}")
        axes.grid(axis="x")

    return picture(draw, (medium.width, 0.8 + 0.38 * len(gaps)), medium.format)


def convergence_chart(curves: Curves, medium: Medium) -> bytes:
    """The mean gap against time."""

    def draw(axes: Axes) -> None:
        _draw_steps(axes, curves, medium)
        _gap_axis(axes, "y", "Mean gap")

    return picture(draw, _size(curves, medium), medium.format)


def attainment_chart(curves: Curves, target: float, medium: Medium) -> bytes:
    """The share of runs that have reached a target, against time."""

    def draw(axes: Axes) -> None:
        _draw_steps(axes, curves, medium, start=0)
        axes.set(ylim=(-0.02, 1.02), ylabel=f"Runs within {target:g}%")
        axes.yaxis.set_major_formatter(PercentFormatter(1))

    return picture(draw, _size(curves, medium), medium.format)


def trace_chart(curves: Curves, title: str, quantity: str, format: str) -> bytes:
    """The objectives of some runs against time."""

    def draw(axes: Axes) -> None:
        _draw_steps(axes, curves, Medium(format))
        axes.set(ylabel=quantity)
        axes.set_title(title)

    return picture(draw, _size(curves, Medium(format)), format)


def _size(curves: Curves, medium: Medium) -> tuple[float, float]:
    if medium.width < _LEGEND_BESIDE:
        return medium.width, 3.2 + 0.19 * -(-len(curves) // _legend_columns(curves))
    return medium.width, max(3.6, 0.4 + 0.19 * len(curves))


def _legend_columns(curves: Curves) -> int:
    return max(1, 80 // (8 + max(len(plain(name)) for name in curves)))


def _draw_steps(axes: Axes, curves: Curves, medium: Medium, start: float | None = None) -> None:
    """A dot marks each curve's end. A faint line carries its last value on, for comparison."""
    end = max(float(frame[-1, 0]) for frame in curves.values() if frame.height)
    handles = []
    for series, frame in enumerate(curves.values()):
        seconds, values = (column.to_numpy() for column in frame)
        seconds, shade = np.maximum(seconds, 1e-6), colour(series)
        if start is not None and frame.height:
            seconds, values = np.r_[seconds[0], seconds], np.r_[start, values]
        handles += axes.step(seconds, values, where="post", color=shade, ls=dashes(series), lw=1.6)
        if frame.height:
            axes.plot([seconds[-1], max(end, 1e-6)], [values[-1]] * 2, color=shade, alpha=0.3, lw=1)
            axes.plot(seconds[-1], values[-1], "o", color=shade, markersize=4, clip_on=False)
    axes.set(xscale="log", xlabel="Seconds")
    left, right = axes.get_xlim()
    # At least two powers of ten carry a label.
    if right / left < 100:
        axes.set_xlim(left=min(left, 10 ** (np.floor(np.log10(right)) - 1)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _decimal(value)))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid()
    if medium.width < _LEGEND_BESIDE:
        columns = _legend_columns(curves)
        legend(axes, handles, list(curves), loc="outside lower center", ncols=columns)
    else:
        legend(axes, handles, list(curves), loc="outside right upper")


def _gap_axis(axes: Axes, name: str, label: str) -> None:
    axis = axes.xaxis if name == "x" else axes.yaxis
    # A run may beat a reference value.
    least, most = np.nan_to_num(axis.get_data_interval(), posinf=0, neginf=0)
    least, most = min(least, 0) * 1.2, max(most, 0)
    if most - least > 30 * _LINEAR_BELOW:
        scale = axes.set_xscale if name == "x" else axes.set_yscale
        scale("symlog", linthresh=_LINEAR_BELOW, linscale=0.5, subs=range(2, 10))
        label, most = f"{label} (logarithmic beyond {_LINEAR_BELOW}%)", most * 1.2
    axes.set(**{f"{name}lim": (least, most * 1.05 or -least / 10 or 1), f"{name}label": label})
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{_decimal(value)}%"))


def _decimal(value: float) -> str:
    return np.format_float_positional(value, precision=6, fractional=False, trim="-")
