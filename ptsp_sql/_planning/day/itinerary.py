"""From a day's table to the words that the driver reads."""

from typing import Any

from ptsp_sql._formats.writers.figures import hours_and_minutes
from ptsp_sql._formats.writers.geojson import degrees
from ptsp_sql._formats.writers.itinerary import Fields, Itinerary, Stop
from ptsp_sql._model.projection import on_plane
from ptsp_sql._model.text import cell_text
from ptsp_sql._planning.day.stop_table import StopTable


def itinerary(table: StopTable, basis: str, left_out: list[str]) -> Itinerary:
    """`basis` is a sentence on where the order of the stops comes from."""
    data, nodes, points = table.data, table.nodes, None
    stops = [_stop(table, k, row) for k, row in enumerate(table.frame.iter_rows(named=True))]
    remarks = [basis]
    if data.coordinates is not None and len(nodes) > 1:
        points = on_plane(data.coordinates[nodes], data.metric, data.geographic)
        subject = "The lengths and the map follow" if data.matrix is None else "The map shows"
        remarks.append(f"{subject} straight lines, not roads.")
    if table.times is not None and not table.times.service.any():
        remarks.append("The times allow nothing for the stops.")
    title = f"Route for {data.name}" + (f", {table.date:%A %Y-%m-%d}" if table.date else "")
    places = degrees(data, nodes, "A link") if data.geographic else None
    return Itinerary(title, _facts(table, stops), remarks, left_out, stops, places, points)


def _facts(table: StopTable, stops: list[Stop]) -> Fields:
    scale, times = table.scale, table.times
    driving = scale.text(table.length)
    if scale.unit == "min":
        driving = hours_and_minutes(table.length * scale.factor * 60)
    facts = [("Stops", str(sum(not stop.role for stop in stops))), ("Driving", driving)]
    if times is not None:
        facts.append(("In all", hours_and_minutes(times.duration)))
        if times.departure is not None:
            facts.append(("Start", times.departure.after(0)))
            facts.append(("Finish", times.departure.after(times.duration)))
    return facts


def _stop(table: StopTable, k: int, row: dict[str, Any]) -> Stop:
    times, scale, role = table.times, table.scale, ""
    if k and table.nodes[k] == table.nodes[0]:
        role = "Return"
    elif table.nodes[k] in table.ends.bases:
        role = "End" if k else "Start"
    # The day's columns stand out, so one that both lists have is shown among them.
    of_the_day = table.own.names.values() if row["label"] in table.own.cells else ()
    details = [(name, _text(row[name])) for name in table.listed if name not in of_the_day]
    hidden = [n for n, new in table.own.names.items() if new in table.axes or table.is_service(n)]
    service = times.service[k] if times else 0
    return Stop(
        position=row["position"],
        label=row["label"],
        role=role,
        leg=scale.text(row["leg"]) if k else "",
        total=scale.text(row["total"]) if k else "",
        arrival=row["arrival"] if times and times.departure else "",
        service=f"{round(service / 60, 1):g} min" if service else "",
        orders=[] if role == "Return" else table.own.lines(row["label"], without=hidden),
        details=[(name, text) for name, text in details if text and not table.is_service(name)],
    )


def _text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) and abs(value) < 1e9 else cell_text(value)
