"""Pictures of stored tours and traces. Matplotlib loads only once it is known to be there."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import polars as pl

from ptsp_solver import Objective
from ptsp_sql._analysis.listings import get_run, get_trace
from ptsp_sql._analysis.rendering.rounding import with_digits
from ptsp_sql._formats.writers.atomic import format_suffix, write_file
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.extras import require
from ptsp_sql._solving.output_paths import check_target
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.names import as_id
from ptsp_sql._store.records.scenarios import scenario_of_tour
from ptsp_sql._store.records.tours import load_tour

if TYPE_CHECKING:
    from ptsp_sql._analysis.rendering.tour_picture import TourMap

_MOST_LABELS, _MOST_TRACES = 2000, 32


class Picture:
    """A plot that has no file yet. A notebook shows it inline."""

    def __init__(self, draw: Callable[[str], bytes]) -> None:
        self._draw = draw

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a .png, .svg or .pdf file."""
        write_file(path, self._draw(_picture_format(path)))

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        png = self._draw("png")
        # It is drawn for print, at twice a screen's resolution. The header holds its width.
        return png, {"width": int.from_bytes(png[16:20]) // 2}

    def __repr__(self) -> str:
        return "<ptsp_sql.Picture: show it in a notebook, or call its save(path)>"


def plot_tour(
    tour_id: int,
    path: str | os.PathLike[str] | None = None,
    *,
    scenario: str | int | None = None,
    labels: bool = False,
    db: Db = None,
) -> Picture | None:
    """Draw a stored tour, with nodes sized by probability.

    Args:
        tour_id: The tour. Its instance must have coordinates.
        path: A .png, .svg or .pdf file. Without one, the picture is returned.
        scenario: A stored name or id. The default is that of the tour's latest run.
        labels: Write each node's label beside it.
        db: The store.
    """
    _prepare(path, db)
    from ptsp_sql._analysis.rendering.canvas import plain
    from ptsp_sql._analysis.rendering.tour_picture import tour_picture

    with reading(db) as session:
        instance_id, order = load_tour(session, tour_id)
        if labels and len(order) > _MOST_LABELS:
            raise PtspError(f"a picture has room for {_MOST_LABELS:,} labels, not {len(order):,}")
        ids = {"tour_id": as_id(tour_id)}
        ids["scenario_id"] = scenario_of_tour(session, instance_id, tour_id, scenario)
        tour, setting = load_map(session, **ids)
        if tour.stops["x"].has_nulls():
            raise PtspError(f"the instance {setting['instance']!r} has no coordinates to draw")
        value = setting["objective"]
        if value is None:
            value = session.value("plots.expected_length", **ids)
    objective = Objective.of(setting["problem"])
    names = [setting["instance"], setting["scenario"] if objective.stochastic else None]
    title = " · ".join(plain(name) for name in names if name)
    if value is not None:
        title += f"\n{objective.name.capitalize()} {with_digits(value, 6)}"
        title += f" {plain(setting['unit'])}" if setting["unit"] and objective.stochastic else ""
    return _delivered(partial(tour_picture, tour, title=title, labels=labels), path)


def plot_trace(
    run_ids: int | Iterable[int], path: str | os.PathLike[str] | None = None, *, db: Db = None
) -> Picture | None:
    """Draw the objective against time, for one run or several. `path` is as for `plot_tour`."""
    _prepare(path, db)
    from ptsp_sql._analysis.rendering.canvas import plain
    from ptsp_sql._analysis.rendering.charts import trace_chart

    ids = [run_ids] if isinstance(run_ids, str) or not isinstance(run_ids, Iterable) else [*run_ids]
    if not 0 < len(ids) <= _MOST_TRACES:
        raise PtspError(f"give from 1 to {_MOST_TRACES} runs, not {len(ids):,}")
    runs = [get_run(run_id, db=db) for run_id in ids]
    if len({run["problem"] for run in runs}) > 1:
        raise PtspError("runs of the PTSP and of HPPIT can't share an axis; plot them apart")
    places = [f"{plain(run['instance'])} · {plain(run['scenario'])}" for run in runs]
    title = places[0] if len(set(places)) == 1 else ""
    curves = {
        f"run {run['run_id']}: {run['algorithm']}{'' if title else f', {place}'}": _curve(run, db)
        for run, place in zip(runs, places, strict=True)
    }
    quantity = Objective.of(runs[0]["problem"]).name.capitalize()
    return _delivered(partial(trace_chart, curves, title, quantity), path)


def load_map(session: Session, **ids: int | None) -> tuple["TourMap", dict[str, Any]]:
    """What there is to draw of a `tour_id` under a `scenario_id`, and their names."""
    from ptsp_sql._analysis.rendering.tour_picture import TourMap

    setting = session.record("plots.setting", **ids)
    assert setting is not None
    stops = session.frame("plots.stops", **ids)
    return TourMap(stops, setting["metric"], setting["geographic"], setting["closed"]), setting


def _curve(run: dict[str, Any], db: Db) -> pl.DataFrame:
    trace = get_trace(run["run_id"], db=db).drop("iteration")
    result = pl.DataFrame([(run["seconds"], run["objective"])], trace.schema, orient="row")
    curve = pl.concat([trace, result.drop_nulls()])
    if curve.is_empty():
        raise PtspError(f"run {run['run_id']} has no trace to draw")
    return curve


def _prepare(path: str | os.PathLike[str] | None, db: Db) -> None:
    if path is not None:
        _picture_format(path)
        check_target(path, db)
    require("matplotlib", "report")


def _delivered(draw: Callable[[str], bytes], path: str | os.PathLike[str] | None) -> Picture | None:
    if path is None:
        return Picture(draw)
    Picture(draw).save(path)
    return None


def _picture_format(path: str | os.PathLike[str]) -> str:
    format = format_suffix(path).removeprefix(".")
    if format not in {"png", "svg", "pdf"}:
        raise PtspError(f"{path}: the name must end in .png, .svg or .pdf")
    return format
