"""Scenarios from an order history."""

import math
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
import polars as pl

from ptsp_sql import _formats
from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.dates import parse_dates
from ptsp_sql._formats.tables.headers import normal
from ptsp_sql._formats.tables.sources import Source, source_name, stem
from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.scenario import ScenarioRecord
from ptsp_sql._planning.histories import frequencies
from ptsp_sql._planning.histories.history import NEVER, History, build_history
from ptsp_sql._planning.period import WEEK, DateLike, Days, Period, Weekdays, as_date, weekday_names
from ptsp_sql._planning.planned_tour import given_ends, resolve_customers
from ptsp_sql._solving.arguments import Inputs, InstanceLike
from ptsp_sql._solving.column_choices import options_for
from ptsp_sql._solving.setting import store_instance
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import Named
from ptsp_sql._store.records.names import checked_name
from ptsp_sql._store.records.scenarios import add_scenario
from ptsp_sql._store.spool import add


@dataclass(frozen=True, kw_only=True, eq=False)
class Estimation:
    """The scenarios that were stored, and the counts behind them."""

    instance: str
    scenarios: pl.DataFrame
    """For each: scenario_id, name, days, first_day, last_day and expected_stops (no depot)."""
    customers: pl.DataFrame = field(repr=False)
    """For each scenario and node: order_days, days and probability."""
    unknown: pl.DataFrame = field(repr=False)
    """For each label that isn't a node: orders, first_day and last_day."""


def estimate_scenarios(
    instance: InstanceLike,
    orders: Source,
    *,
    name: str | None = None,
    by_weekday: bool = False,
    weekdays: Weekdays | None = None,
    since: DateLike | None = None,
    until: DateLike | None = None,
    empty_days: bool = False,
    joined_column: str | None = None,
    from_first_order: bool = False,
    smoothing: float = 2.0,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> Estimation:
    """Store each customer's share of days with an order as a scenario, or one for each weekday.

    Args:
        instance: A stored name, or anything that `import_instance` takes.
        orders: A file or frame with a customer and a date on each row, or a column for each date.
        name: By default the file's, with the weekdays. `by_weekday` adds "-mon" and so on.
        by_weekday: Make a scenario for each weekday that has orders.
        weekdays: Count only these, such as "mon", "sat,sun" or "mon-fri".
        since: The first day to count.
        until: The last day to count.
        empty_days: Also count the days on which nobody ordered.
        joined_column: The customer list's column of dates from which each customer counts.
        from_first_order: In place of such a column, count each from after their first order.
        smoothing: The weight of the prior, in days. 0 gives plain frequencies.
        depot: The label of the node that is always visited, in place of the instance's own.
        end: The label of the node at which each day ends, in place of the depot.
        open: End each day at its last stop.
        options: How to read tables, where that can't be detected.
        db: The store.
    """
    if not isinstance(smoothing, Real) or not 0 <= float(smoothing) < math.inf:
        raise PtspError(f"the smoothing must be a number of days from 0, not {smoothing!r}")
    if joined_column is not None and from_first_order:
        raise PtspError("give --joined-column or --from-first-order, not both")
    base = (stem(orders) or "orders") if name is None else checked_name(name)
    period = Period.of(weekdays, since, until, empty_days)
    record = resolve_customers(db, Inputs(instance, options=options))
    data, source = record.data, source_name(orders)
    ends = given_ends(data, Inputs(depot=depot, end=end, open=open))
    placed = _formats.read_orders(orders, options_for(record, options), data.labels)
    history = build_history(source, placed, data.labels, ends.bases, period)
    if joined_column is not None:
        start = np.minimum(_joining_days(data, joined_column, options), history.first_order)
    elif from_first_order:
        start = frequencies.after_first_order(history)
    else:
        start = np.full(len(data.labels), history.days[0])
        _note_newcomers(source, history, data.labels)
    is_base = np.isin(np.arange(len(data.labels)), ends.bases)
    start[is_base] = NEVER
    if silent := [
        data.labels[i] for i in np.flatnonzero((history.first_order == NEVER) & ~is_base)
    ]:
        warn(source, f"there is no order from {listed(silent)}")

    whole, estimates = frequencies.count(history, start), []
    for group in [(day,) for day in period.weekdays] if by_weekday else [period.weekdays]:
        part = history.on(group)
        if not len(part.node):
            continue
        counts = frequencies.count(part, start)
        p = frequencies.probabilities(counts, whole, smoothing)
        is_plain = group == WEEK or (name is not None and not by_weekday)
        title = "-".join([base, *([] if is_plain else weekday_names(group))])
        scenario = ScenarioRecord.of(data, p, ends.depot, name=title, end=ends.end, open=ends.open)
        estimates.append((scenario, part.days, counts))
    if not estimates:
        raise PtspError(f"{source}: none of the instance's customers ordered on the chosen days")

    def write(session: Session) -> tuple[Named, list[Named]]:
        owner = store_instance(session, record)
        records = [scenario for scenario, _, _ in estimates]
        return owner, [add_scenario(session, owner.id, r, rename=name is None) for r in records]

    (owner, added), has_ids = add(db, write)
    rows, tables = [], []
    for stored, (scenario, days, counts) in zip(added, estimates, strict=True):
        stops = float(scenario.probabilities[~is_base].sum())
        span = len(days), as_date(days[0]), as_date(days[-1])
        rows.append((stored.id if has_ids else None, stored.name, *span, stops))
        columns = {"scenario": stored.name, "label": data.labels, **counts._asdict()}
        tables.append(pl.DataFrame(columns | {"probability": scenario.probabilities}))
    names = ["scenario_id", "name", "days", "first_day", "last_day", "expected_stops"]
    return Estimation(
        instance=owner.name,
        scenarios=pl.DataFrame(rows, schema=names, orient="row"),
        customers=pl.concat(tables),
        unknown=history.unknown,
    )


def _joining_days(data: InstanceData, column: str, options: ReadOptions) -> Days:
    """An empty cell stands for a customer who was always there."""
    extra = pl.DataFrame() if data.extra is None else data.extra
    fitting = [name for name in extra.columns if normal(name) == normal(column)]
    if not fitting:
        has = f"its other columns: {listed(extra.columns, 12) or 'it has none'}"
        raise InputError(data.name, f"--joined-column {shown(column)} is not among {has}")
    cells = extra[column if column in fitting else fitting[0]].cast(pl.String).replace("", None)
    filled = cells.is_not_null().arg_true().to_numpy()

    def fault(cause: str, k: int) -> InputError:
        place = f"customer {shown(data.labels[filled[k]])}, column {shown(cells.name)}"
        return InputError(data.name, cause, place)

    days = np.full(len(cells), -NEVER)
    if len(filled):
        days[filled] = parse_dates(cells.drop_nulls(), options.date_order, fault).to_physical()
    return days


def _note_newcomers(source: str, history: History, labels: list[str]) -> None:
    if late := [labels[i] for i in frequencies.newcomers(history)]:
        advice = "If they are new customers, use --joined-column or --from-first-order"
        warn(source, f"{listed(late)} began to order late, which lowers their estimates. {advice}")
