"""One day's route: the planned tour, without the customers who didn't order."""

import datetime
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl

from ptsp_solver import Budget
from ptsp_sql import _formats
from ptsp_sql._formats.durations import DurationLike
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.orders import OrderRows
from ptsp_sql._formats.tables.labels import Positions, positions_in
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._formats.tables.sources import Source, source_name
from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._planning.day.anew import shortest_order
from ptsp_sql._planning.day.clock import Departure, TimeLike
from ptsp_sql._planning.day.own_columns import without_earlier_figures
from ptsp_sql._planning.day.result import Route, format_of, write_route
from ptsp_sql._planning.day.stop_table import StopTable, Times
from ptsp_sql._planning.histories.history import described
from ptsp_sql._planning.legs import Ends, Visits, driven_legs, leg_lengths
from ptsp_sql._planning.period import DateLike, as_date, day_number
from ptsp_sql._planning.planned_tour import resolve_plan, with_unit
from ptsp_sql._planning.timing import Timing
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    Probabilities,
    ScenarioLike,
    TourLike,
    solver_errors,
)
from ptsp_sql._solving.column_choices import options_for, remember_choices
from ptsp_sql._solving.output_paths import check_target
from ptsp_sql._store.database.location import Db


@solver_errors()
def route(
    instance: InstanceLike,
    customers: Source | Iterable[str | int],
    *,
    tour: TourLike | None = None,
    p: Probabilities | None = None,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    unit: str | None = None,
    date: DateLike | None = None,
    skip_unknown: bool = False,
    depart: TimeLike | None = None,
    service_time: DurationLike | None = None,
    service_column: str | None = None,
    speed: str | None = None,
    reoptimize: bool = False,
    time_limit: float | None = None,
    iterations: int | None = None,
    output: str | os.PathLike[str] | None = None,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> Route:
    """Visit the customers who ordered in the order of a tour, from the depot and back.

    `instance`, `tour`, `p`, `scenario`, `depot`, `end`, `open` and `unit` are as for `gain`.

    Args:
        customers: A file, frame or list of labels. Repeats and the depot make no difference to the
            route. A table's other columns come along.
        date: Take this day's rows from `customers`, which then is an order history.
        skip_unknown: Leave out, with a warning, the labels that aren't nodes. By default they
            are an error, since an order would go undelivered.
        depart: The time of leaving the depot, such as "7:30". It gives each stop's arrival.
        service_time: The time at each stop, such as "5min"; with a column, at those that it omits.
        service_column: The column of times at the stops, in `customers` or the customer list.
        speed: Such as "40km/h" or "25mph". Times need it where the lengths are distances.
        reoptimize: Solve the day's stops anew, and keep the tour's order only if that is as short.
        time_limit: Seconds for that search.
        iterations: A budget for that search that repeats.
        output: A file to write: a table, .geojson, .gpx or .html.
    """
    if output is not None:
        check_target(output, db, instance, customers, tour, scenario, options.aliases)
        format_of(output)
    if not reoptimize and (time_limit, iterations) != (None, None):
        raise PtspError("--time-limit and --iterations are the budget of --reoptimize")
    day = None if date is None else as_date(day_number(date, "--date"))
    departure = None if depart is None else Departure.of(depart, day, options.time_zone)
    inputs = Inputs(instance, p, scenario, depot, options=options, end=end, open=open, unit=unit)
    plan = resolve_plan(db, inputs, tour)
    data, ends, source, timing = plan.instance.data, plan.ends, source_name(customers), None
    if any(given is not None for given in (depart, service_time, service_column, speed)):
        timing = Timing.of(data, speed, service_time, service_column, options.decimal)
    rows = _ordered(customers, day, data, options_for(plan.instance, options))
    ordered, unknown = _stops(source, rows.labels, data, ends, skip_unknown)
    remember_choices(db, plan.instance, options)

    nodes, legs = _driven(db, data, plan.tour, ends, ordered)
    saving = None
    if reoptimize:
        stops, before = nodes[: len(ordered) + (ends.depot is not None)], legs.sum()
        stops = shortest_order(data, stops, ends, Budget(time_limit, iterations))
        better = np.append(stops, np.setdiff1d(plan.tour, stops))
        nodes, legs = _driven(db, data, better, ends, ordered)
        saving = float(f"{before - legs.sum():.12g}")
    times = None
    if timing is not None:
        service = _service(timing, source, rows, nodes, ordered)
        times = Times.of(legs * timing.pace, service, departure, service_column)
    day = departure.date if departure else day
    table = StopTable.of(data, ends, nodes, legs, times, day, source, rows)
    result = Route(
        tour_id=plan.tour_id,
        length=table.length,
        stops=[data.labels[node] for node in (nodes[:-1] if table.returns else nodes)],
        unknown=unknown,
        table=with_unit(table.frame, unit and data.unit),
        unit=data.unit,
        standing=plan.standing,
        duration=None if times is None else datetime.timedelta(seconds=times.duration),
        saving=saving,
        _stops=table,
    )
    if output is not None:
        write_route(result, output, format_of(output))
    return result


def _ordered(
    customers: Any, day: datetime.date | None, data: InstanceData, options: ReadOptions
) -> OrderRows:
    if day is None:
        return without_earlier_figures(_formats.read_day_list(customers, options, data.labels))
    rows, dates = _formats.read_history(customers, options, data.labels)
    return rows.filter(dates == day)


def _stops(
    source: str, labels: pl.Series, data: InstanceData, ends: Ends, skip_unknown: bool
) -> tuple[Positions, list[str]]:
    """The customers to visit, and the labels that aren't nodes."""
    labels = labels.unique(maintain_order=True)
    positions = positions_in(labels, data.labels)
    if unknown := labels.filter(positions.is_null()).to_list():
        cause = f"{data.name} has no customer {described(unknown, data.labels)}"
        if not skip_unknown:
            raise InputError(source, f"{cause}. To route the others, use --skip-unknown")
        warn(source, f"{cause}; left out")
    nodes = positions.drop_nulls().to_numpy()
    stops = nodes[~np.isin(nodes, ends.bases)]
    if not len(stops):
        is_end = ends.end is not None and ends.end in nodes
        but = f" but {shown(data.labels[ends.end or 0])}, which is the end" if is_end else ""
        warn(source, f"nobody has ordered{but}, so there is nothing to drive")
    elif ends.depot is None:
        warn(data.name, "there is no depot, so the route returns to its first stop; see --depot")
    return stops, unknown


def _driven(
    db: Db, data: InstanceData, tour: Positions, ends: Ends, stops: Positions
) -> tuple[Positions, Floats]:
    """The nodes from the start to the return or the end, and the way to each."""
    legs = driven_legs(tour, ends.depot, Visits(1, np.zeros_like(stops), stops), *ends[1:])
    nodes = np.append(legs.origin[:1], legs.target[legs.target != legs.origin])
    return nodes, np.append(0.0, leg_lengths(db, data, legs))[: len(nodes)]


def _service(
    timing: Timing, source: str, rows: OrderRows, nodes: Positions, stops: Positions
) -> Floats:
    """The time at each of a route's nodes. Its start, return and end take none."""
    labels = [timing.data.labels[node] for node in stops]
    stop_of_row = positions_in(rows.labels, labels).fill_null(-1).to_numpy()
    by_node = np.zeros(len(timing.data.labels))
    by_node[stops] = timing.at_stops(stops, source, rows, stop_of_row)
    service = by_node[nodes]
    service[1:][nodes[1:] == nodes[:1]] = 0
    return service
