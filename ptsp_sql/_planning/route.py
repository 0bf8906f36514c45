"""One day's route: the planned tour, without the customers who didn't order."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from ptsp_sql import _formats
from ptsp_sql._formats.exports import node_columns
from ptsp_sql._formats.files.messages import warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.labels import Positions, positions_in
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._formats.tables.sources import Source, source_name
from ptsp_sql._formats.writers import html
from ptsp_sql._formats.writers.atomic import format_suffix, write_file
from ptsp_sql._formats.writers.geojson import route_features
from ptsp_sql._formats.writers.tables import table_format_of, write_table
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.text import distinct_names, json_text
from ptsp_sql._planning.history import described
from ptsp_sql._planning.legs import Visits, driven_legs
from ptsp_sql._planning.period import DateLike, as_date, day_number
from ptsp_sql._planning.planned_tour import leg_lengths, resolve_plan
from ptsp_sql._solving.arguments import Inputs, InstanceLike, Probabilities, ScenarioLike, TourLike
from ptsp_sql._solving.column_choices import options_for, remember_choices
from ptsp_sql._solving.output_paths import check_target
from ptsp_sql._store.database.location import Db


@dataclass(frozen=True, kw_only=True, eq=False)
class Route:
    """The stops of one day, in driving order."""

    tour_id: int | None
    """The tour that it follows, if that is a stored one."""
    length: float
    """With the way back."""
    stops: list[str]
    """Labels, with the depot first, and not repeated."""
    unknown: list[str]
    """The labels that `skip_unknown` left out."""
    table: pl.DataFrame = field(repr=False)
    """A row for each stop and one for the return: the position, the label, the `leg` that ends
    there, the running `total`, the coordinates, and the customer list's other columns."""
    _data: InstanceData = field(repr=False)

    def geojson(self) -> dict[str, Any]:
        """A FeatureCollection of the line and its stops. It needs latitudes and longitudes."""
        rows = self.table.head(len(self.stops)).drop("lon", "lat", strict=False)
        nodes = positions_in(rows["label"], self._data.labels).to_numpy()
        return route_features(self._data, nodes, rows, length=self.length)

    def _repr_html_(self) -> str:
        unknown = ", ".join(self.unknown) or None
        facts = {"length": self.length, "tour_id": self.tour_id, "unknown": unknown}
        nodes = positions_in(pl.Series(self.stops, dtype=pl.String), self._data.labels).to_numpy()
        picture = html.drawing(html.tour_points(self._data, nodes))
        return html.card(html.facts(facts) + picture, html.table(self.table))


def route(
    instance: InstanceLike,
    customers: Source | Iterable[str | int],
    *,
    tour: TourLike | None = None,
    p: Probabilities | None = None,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    date: DateLike | None = None,
    skip_unknown: bool = False,
    output: str | os.PathLike[str] | None = None,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> Route:
    """Visit the customers who ordered in the order of a tour, from the depot and back.

    `instance`, `tour`, `p`, `scenario` and `depot` choose the tour, as for `gain`.

    Args:
        customers: A file, frame or list of labels. Repeats and the depot make no difference.
        date: Take this day's rows from `customers`, which then is an order history.
        skip_unknown: Leave out, with a warning, the labels that aren't nodes. By default they
            are an error, since an order would go undelivered.
        output: A file to write: a table, or .geojson.
    """
    if output is not None:
        check_target(output, db, instance, customers, tour, scenario, options.aliases)
    plan = resolve_plan(db, Inputs(instance, p, scenario, depot, options=options), tour)
    data, source = plan.instance.data, source_name(customers)
    labels = _ordered(customers, date, data, options_for(plan.instance, options))
    positions = positions_in(labels, data.labels)
    if unknown := labels.filter(positions.is_null()).to_list():
        cause = f"{data.name} has no customer {described(unknown, data.labels)}"
        if not skip_unknown:
            raise InputError(source, f"{cause}. To route the others, use --skip-unknown")
        warn(source, f"{cause}; left out")
    remember_choices(db, plan.instance, options)
    nodes = positions.drop_nulls().to_numpy()
    nodes = nodes[nodes != plan.depot]
    if not len(nodes):
        warn(source, "nobody has ordered, so there is nothing to drive")
    elif plan.depot is None:
        warn(data.name, "there is no depot, so the route returns to its first stop; see --depot")
    legs = driven_legs(plan.tour, plan.depot, Visits(1, np.zeros_like(nodes), nodes))
    table = _table(data, legs.origin, leg_lengths(db, data, legs))
    result = Route(
        tour_id=plan.tour_id,
        length=table["total"][-1] if table.height else 0.0,
        stops=[data.labels[node] for node in legs.origin],
        unknown=unknown,
        table=table,
        _data=data,
    )
    if output is not None and format_suffix(output) == ".geojson":
        write_file(output, json_text(result.geojson()) + "\n")
    elif output is not None:
        write_table(table, output, table_format_of(output, ".geojson"))
    return result


def _ordered(
    customers: Any, date: DateLike | None, data: InstanceData, options: ReadOptions
) -> pl.Series:
    if date is None:
        return pl.Series(_formats.read_labels(customers, options, data.labels), dtype=pl.String)
    day = as_date(day_number(date, "--date"))
    orders = _formats.read_orders(customers, options, data.labels)
    return orders["label"].filter(orders["date"] == day).unique(maintain_order=True)


def _table(data: InstanceData, stops: Positions, lengths: Floats) -> pl.DataFrame:
    rows = np.append(stops, stops[0]) if len(stops) > 1 else stops
    legs = np.append(0.0, lengths)[: len(rows)]
    # Legs of 0.1 and 0.2 should add up to 0.3 on a driver's sheet.
    totals = [float(f"{total:.14g}") for total in np.cumsum(legs)]
    nodes = {name: column.gather(rows) for name, column in node_columns(data).items()}
    columns = {
        "position": pl.Series(np.arange(1, len(rows) + 1)),
        "label": nodes.pop("label"),
        "leg": pl.Series(legs),
        "total": pl.Series(totals, dtype=pl.Float64),
        **nodes,
    }
    if data.extra is not None:
        names = distinct_names(data.extra.columns, columns)
        columns |= {name: own.gather(rows) for name, own in zip(names, data.extra, strict=True)}
    return pl.DataFrame(columns)
