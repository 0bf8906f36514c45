"""Scenarios, into and out of the store."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from ptsp_sql._errors import PtspError
from ptsp_sql._formats.output import printable
from ptsp_sql._instance_data import InstanceData
from ptsp_sql._store.fingerprint import fingerprint
from ptsp_sql._store.instances import Named, node_number, node_position
from ptsp_sql._store.names import as_id, new_scenario_name
from ptsp_sql._store.session import Session


@dataclass(frozen=True, eq=False)
class ScenarioRecord:
    """A scenario as any store would keep it."""

    name: str
    probabilities: NDArray[np.float64]
    depot: int | None
    """A position, counted from 0."""
    fingerprint: str
    """Covers the name that was asked for: Monday and Tuesday stay apart, even if they are equal."""

    @classmethod
    def of(
        cls,
        data: InstanceData,
        p: ArrayLike,
        depot: int | None,
        *,
        name: str | None = None,
        stem: str | None = None,
    ) -> "ScenarioRecord":
        """From valid probabilities, one for all nodes or one each.

        Without a `name` it is called after `stem` or its probabilities, and a depot of its own.
        """
        probabilities = np.full(len(data.labels), p, dtype=np.float64)
        shared = _shared(probabilities, depot)
        is_own = data.probabilities is not None and (probabilities == data.probabilities).all()
        if depot is not None:
            probabilities[depot] = 1.0
        if name is None:
            mixed = "file" if is_own else "custom"
            name = stem or (mixed if shared is None else f"p={shared:.15g}")
            if depot is not None and depot != data.depot:
                name += f" depot={data.labels[depot]}"
        name = printable(name)
        return cls(name, probabilities, depot, fingerprint(name, probabilities, node_number(depot)))


def add_scenario(
    session: Session, instance_id: int, record: ScenarioRecord, *, rename: bool = True
) -> Named:
    """Store a scenario, unless it is there. A taken name gets a number, or else is refused."""
    key = {"instance_id": instance_id, "fingerprint": record.fingerprint}
    if stored := session.rows("scenarios.by_fingerprint", **key):
        return Named(*stored[0])
    if not rename and session.value("scenarios.named", instance_id=instance_id, name=record.name):
        raise PtspError(
            f"the name {record.name!r} is taken by a different scenario; choose another"
        )
    name = new_scenario_name(session, instance_id, record.name)
    session.stage("incoming_scenario", pl.DataFrame({"probabilities": record.probabilities[None]}))
    p, depot = _shared(record.probabilities, record.depot), node_number(record.depot)
    return Named(session.value("scenarios.add", **key, name=name, p=p, depot=depot), name)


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
    scenario_id = find_scenario(session, instance_id, name)
    row = session.frame("scenarios.load", scenario_id=scenario_id)
    return ScenarioRecord(
        row["name"][0],
        row["probabilities"][0].to_numpy(),
        node_position(row["depot"][0]),
        row["fingerprint"][0],
    )


def _shared(probabilities: NDArray[np.float64], depot: int | None) -> float | None:
    """The probability of every node but the depot, if they have the same."""
    others = np.delete(probabilities, [] if depot is None else [depot])
    if not len(others):
        return 1.0
    return float(others[0]) + 0.0 if (others == others[0]).all() else None
