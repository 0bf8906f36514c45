"""Driving a tour through the days of an order history."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

import ptsp_solver
from ptsp_sql import _formats
from ptsp_sql._formats.durations import DurationLike
from ptsp_sql._formats.files.messages import warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._formats.tables.sources import Source, source_name
from ptsp_sql._model.tour import Tour
from ptsp_sql._planning.histories.history import build_history
from ptsp_sql._planning.histories.shifts import Shifts
from ptsp_sql._planning.legs import Visits, driven_legs, independent_visits, leg_lengths
from ptsp_sql._planning.period import DateLike, Period, Weekdays, weekday_names, weekday_of
from ptsp_sql._planning.planned_tour import PlannedTour, resolve_plan, with_unit
from ptsp_sql._planning.timing import Timing, duration
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    Probabilities,
    ScenarioLike,
    TourLike,
    build_problem,
    solver_errors,
)
from ptsp_sql._solving.column_choices import options_for, remember_choices
from ptsp_sql._store.database.location import Db

_QUANTILES = {"p05": 0.05, "median": 0.5, "p95": 0.95}
_SIMULATED_NODES = 2_000_000
"""Days times nodes. A large instance's days vary less, so fewer of them serve."""
_SIMULATED_DAYS = (200, 10_000)
_MISMATCH = 0.15
"""The relative difference in stops from which a scenario seems meant for other days."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Replay:
    """A tour's daily lengths over a history."""

    scenario: str | None
    """The model's probabilities; None where they are the replayed days' own frequencies."""
    tour_id: int | None
    """The planned tour, if it is a stored one."""
    standing: bool
    """Whether it was chosen as the standing one."""
    unit: str | None
    """Of the lengths, if it is known."""
    summary: pl.DataFrame
    """For each tour a row of the history and one of the model, in which orders are independent:
    the mean stops, and the length's mean, std, p05, median, p95, min and max. The model's mean
    is exact, and its spread is simulated. With times there are also `mean_minutes` and
    `p95_minutes`, and with a shift `over_shift_percent`."""
    days: pl.DataFrame = field(repr=False)
    """For each date: the weekday, stops and length, and the current route's length and the gain.
    With times there are also its `minutes`, and with a shift whether it is `over_shift`."""
    unknown: pl.DataFrame = field(repr=False)
    """For each label that isn't a node: orders, first_day and last_day."""


@solver_errors()
def replay(
    instance: InstanceLike,
    orders: Source,
    *,
    tour: TourLike | None = None,
    p: Probabilities | None = None,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    unit: str | None = None,
    current: TourLike | None = None,
    weekdays: Weekdays | None = None,
    since: DateLike | None = None,
    until: DateLike | None = None,
    empty_days: bool = False,
    shift: DurationLike | None = None,
    service_time: DurationLike | None = None,
    service_column: str | None = None,
    speed: str | None = None,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> Replay:
    """Measure each past day's route along a tour, and set the lengths beside the model's.

    `instance`, `tour`, `p`, `scenario`, `depot`, `end`, `open`, `unit` and `current` are as for
    `gain`. `orders`, `weekdays`, `since`, `until` and `empty_days` choose the days, as for
    `estimate_scenarios`. `service_time`, `service_column` and `speed` give times, as for `route`.

    Args:
        shift: The length of a shift, such as "8h". It gives the share of days that take longer.
    """
    period = Period.of(weekdays, since, until, empty_days)
    limit = None if shift is None else duration(shift, "--shift", "h:mm")
    inputs = Inputs(instance, p, scenario, depot, options=options, end=end, open=open, unit=unit)
    plan = resolve_plan(db, inputs, tour)
    data, source, tours = plan.instance.data, source_name(orders), {"planned": plan.tour}
    timing = None
    if any(given is not None for given in (shift, service_time, service_column, speed)):
        timing = Timing.of(data, speed, service_time, service_column, options.decimal)
    if current is not None:
        tours["current"] = plan.other_tour(db, current, options)
    placed, dates = _formats.read_history(orders, options_for(plan.instance, options), data.labels)
    dated = pl.DataFrame({"label": placed.labels, "date": dates})
    history = build_history(source, dated, data.labels, plan.ends.bases, period).on(period.weekdays)
    remember_choices(db, plan.instance, options)
    n, real = len(data.labels), Visits(len(history.days), history.day, history.node)
    model = plan.scenario or plan.scenario_of(np.bincount(real.node, minlength=n) / real.days)
    problem, depot_node = build_problem(data, model), plan.ends.depot
    stops, expected_stops = real.stops.mean(), problem.p.sum() - (depot_node is not None)
    if abs(stops - expected_stops) > _MISMATCH * stops:
        counts = f"{stops:.1f} stops on average, and {model.name!r} expects {expected_stops:.1f}"
        warn(source, f"these days have {counts}. If it is meant for other days, see --weekdays")
    days = int(np.clip(_SIMULATED_NODES // n, *_SIMULATED_DAYS))
    imagined, shifts = independent_visits(problem.p, depot_node, days), None
    if timing is not None:
        service = timing.at_stops(real.node, source, placed, history.visit_of(dated, data.labels))
        chances = np.where(np.arange(n) == depot_node, 0.0, problem.p)
        shifts = Shifts.of(timing, limit, real, service, imagined, chances)

    rows, lengths = [], {}
    for name, order in tours.items():
        driven = lengths[name] = _daily_lengths(db, plan, order, real)
        simulated = _daily_lengths(db, plan, order, imagined)
        mean = ptsp_solver.expected_length(problem, order)
        rows.append(
            {"tour": name, "basis": "history", "days": real.days, "stops": stops}
            | {"mean": driven.mean(), **_spread(driven), "min": driven.min(), "max": driven.max()}
            | (shifts.of_history(driven) if shifts else {})
        )
        rows.append(
            {"tour": name, "basis": "model", "stops": expected_stops, "mean": mean}
            | _spread(simulated)
            | (shifts.of_model(simulated, mean) if shifts else {})
        )
    columns = {
        "date": pl.Series(history.days).cast(pl.Date),
        "weekday": weekday_names(weekday_of(history.days)),
        "stops": real.stops,
        "length": lengths["planned"],
    }
    if current is not None:
        columns["current_length"] = lengths["current"]
        columns["gain"] = lengths["current"] - lengths["planned"]
    if shifts is not None:
        for name, driven in lengths.items():
            prefix = "" if name == "planned" else f"{name}_"
            columns |= {prefix + key: values for key, values in shifts.daily(driven).items()}
    return Replay(
        scenario=plan.scenario.name if plan.scenario else None,
        tour_id=plan.tour_id,
        standing=plan.standing,
        unit=data.unit,
        summary=with_unit(
            pl.DataFrame(rows, schema_overrides={"std": pl.Float64}), unit and data.unit
        ),
        days=with_unit(pl.DataFrame(columns), unit and data.unit),
        unknown=history.unknown,
    )


def _daily_lengths(db: Db, plan: PlannedTour, tour: Tour, visits: Visits) -> Floats:
    legs = driven_legs(tour, plan.ends.depot, visits, plan.ends.end, plan.ends.open)
    lengths = leg_lengths(db, plan.instance.data, legs)
    return np.bincount(legs.day, lengths, visits.days).astype(np.float64)


def _spread(lengths: Floats) -> dict[str, float | None]:
    std = float(lengths.std(ddof=1)) if len(lengths) > 1 else None
    return {"std": std} | {name: float(np.quantile(lengths, q)) for name, q in _QUANTILES.items()}
