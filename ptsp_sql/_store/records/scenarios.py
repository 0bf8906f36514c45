"""Scenarios, into and out of the store."""

import polars as pl

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import node_number, node_position
from ptsp_sql._model.scenario import ScenarioRecord, shared_probability
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import Named
from ptsp_sql._store.records.names import as_id, new_scenario_name
from ptsp_sql._store.records.revisions import hand_over, supersede


def add_scenario(
    session: Session, instance_id: int, record: ScenarioRecord, *, rename: bool = True
) -> Named:
    """Store a scenario, unless it is there. A taken name gets a number, or else is refused."""
    key = {"instance_id": instance_id, "fingerprint": record.fingerprint}
    if stored := session.rows("scenarios.by_fingerprint", **key):
        scenario_id, name = stored[0]
        if name == record.name:
            return Named(scenario_id, name)
        # One that gave up its name takes it back, if that is free or the user asks for it.
        superseded = None if rename else supersede(session, instance_id, record.name)
        if not session.value("scenarios.named", instance_id=instance_id, name=record.name):
            name = record.name
            session.run("revisions.rename_scenario", scenario_id=scenario_id, name=name)
            hand_over(session, superseded, scenario_id)
        return Named(scenario_id, name)
    superseded = supersede(session, instance_id, record.name)
    if not rename and session.value("scenarios.named", instance_id=instance_id, name=record.name):
        raise PtspError(
            f"the name {record.name!r} is taken by a different scenario; choose another"
        )
    name = new_scenario_name(session, instance_id, record.name)
    session.stage("incoming_scenario", pl.DataFrame({"probabilities": record.probabilities[None]}))
    p = shared_probability(record.probabilities, record.depot, record.end)
    added = session.value("scenarios.add", **key, name=name, p=p, depot=node_number(record.depot))
    if not record.round_trip:
        session.run("scenarios.add_end", scenario_id=added, end_node=node_number(record.end))
    hand_over(session, superseded, added)
    return Named(added, name)


def find_scenario(session: Session, instance_id: int | None, name: str | int) -> int:
    """The id of an instance's scenario with that name, or else with that id."""
    ids: dict[object, int] = dict(session.rows("scenarios.of_instance", instance_id=instance_id))
    scenario_id = ids.get(name, as_id(name))
    if scenario_id is None or scenario_id not in ids.values():
        known = f"it has: {', '.join(map(str, list(ids)[:20]))}" if ids else "it has none"
        raise PtspError(f"{name!r} is neither a file nor a scenario of this instance; {known}")
    return scenario_id


def load_scenario(session: Session, instance: str, name: str | int) -> ScenarioRecord:
    """A scenario, by name or id, of the instance with the given fingerprint."""
    instance_id = session.value("instances.by_fingerprint", fingerprint=instance)
    return scenario_record(session, find_scenario(session, instance_id, name))


def scenario_of_tour(
    session: Session, instance_id: int, tour_id: int | str, name: str | int | None
) -> int | None:
    """The id of the scenario with that name, and by default of the one that a tour was made for.

    A tour is only an order, and it takes a scenario to say where its days start and end.
    """
    if name is not None:
        return find_scenario(session, instance_id, name)
    found: int | None = session.value("scenarios.of_tour", tour_id=as_id(tour_id))
    return found


def scenario_record(session: Session, scenario_id: int) -> ScenarioRecord:
    row = session.frame("scenarios.load", scenario_id=scenario_id)
    return ScenarioRecord(
        row["name"][0],
        row["probabilities"][0].to_numpy(),
        node_position(row["depot"][0]),
        row["fingerprint"][0],
        node_position(row["end_node"][0]),
        row["is_open"][0],
    )
