"""Pictures of stored tours and traces. Matplotlib loads only once it is known to be there."""

import os
from collections.abc import Iterable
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
from ptsp_sql._store.location import Db
from ptsp_sql._store.names import as_id
from ptsp_sql._store.scenarios import find_scenario
from ptsp_sql._store.session import Session
from ptsp_sql._store.tours import load_tour

if TYPE_CHECKING:
    from ptsp_sql._analysis.rendering.tour_picture import TourMap

_MOST_LABELS, _MOST_TRACES = 2000, 32


def plot_tour(
    tour_id: int,
    path: str | os.PathLike[str],
    *,
    scenario: str | int | None = None,
    labels: bool = False,
    db: Db = None,
) -> None:
    """Draw a stored tour to a .png, .svg or .pdf file, with nodes sized by probability.

    Args:
        tour_id: The tour. Its instance must have coordinates.
        path: The file.
        scenario: A stored name or id. The default is that of the tour's latest run.
        labels: Write each node's label beside it.
        db: The store.
    """
    format = _picture_format(path, db)
    from ptsp_sql._analysis.rendering.canvas import plain
    from ptsp_sql._analysis.rendering.tour_picture import tour_picture

    with reading(db) as session:
        instance_id, order = load_tour(session, tour_id)
        if labels and len(order) > _MOST_LABELS:
            raise PtspError(f"a picture has room for {_MOST_LABELS:,} labels, not {len(order):,}")
        ids = {"tour_id": as_id(tour_id)}
        ids["scenario_id"] = (
            session.value("plots.scenario_of_tour", **ids)
            if scenario is None
            else find_scenario(session, instance_id, scenario)
        )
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
    write_file(path, tour_picture(tour, format, title=title, labels=labels))


def plot_trace(
    run_ids: int | Iterable[int], path: str | os.PathLike[str], *, db: Db = None
) -> None:
    """Draw the objective against time, for one run or several, to a .png, .svg or .pdf file."""
    format = _picture_format(path, db)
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
    write_file(path, trace_chart(curves, title, quantity, format))


def load_map(session: Session, **ids: int | None) -> tuple["TourMap", dict[str, Any]]:
    """What there is to draw of a `tour_id` under a `scenario_id`, and their names."""
    from ptsp_sql._analysis.rendering.tour_picture import TourMap

    setting = session.record("plots.setting", **ids)
    assert setting is not None
    stops = session.frame("plots.stops", **ids)
    return TourMap(stops, setting["metric"], setting["geographic"]), setting


def _curve(run: dict[str, Any], db: Db) -> pl.DataFrame:
    trace = get_trace(run["run_id"], db=db).drop("iteration")
    result = pl.DataFrame([(run["seconds"], run["objective"])], trace.schema, orient="row")
    curve = pl.concat([trace, result.drop_nulls()])
    if curve.is_empty():
        raise PtspError(f"run {run['run_id']} has no trace to draw")
    return curve


def _picture_format(path: str | os.PathLike[str], db: Db) -> str:
    format = format_suffix(path).removeprefix(".")
    if format not in {"png", "svg", "pdf"}:
        raise PtspError(f"{path}: the name must end in .png, .svg or .pdf")
    check_target(path, db)
    require("matplotlib", "report")
    return format
