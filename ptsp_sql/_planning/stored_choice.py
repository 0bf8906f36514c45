"""Which stored tour a planner means who names none: the standing one, or else the best."""

from typing import Any, NamedTuple

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceRecord, node_number
from ptsp_sql._model.scenario import ScenarioRecord
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db, store_path
from ptsp_sql._store.records.standing import standing_tour


class Choice(NamedTuple):
    tour_id: int
    scenario_id: int
    standing: bool


def stored_choice(
    db: Db,
    record: InstanceRecord,
    chosen: ScenarioRecord | None,
    base: ScenarioRecord | None,
    end: int | None,
    open: bool,
) -> Choice:
    """Without a `chosen` scenario, the only one that has such a tour is meant.

    `base` is the chosen scenario before `end` and `open` changed it. Its tour is the second choice.
    """
    wanted: list[str | None] = [s.fingerprint for s in (chosen, base) if s is not None]
    rows: list[dict[str, Any]] = []
    if store_path(db).exists():
        with reading(db) as session:
            instance_id = session.value("instances.by_fingerprint", fingerprint=record.fingerprint)
            if chosen is None and (end is not None or open):
                key = {"instance_id": instance_id, "end_node": node_number(end)}
                if len(fitting := session.rows("planning.standing_with_ending", **key)) == 1:
                    return Choice(fitting[0][0], fitting[0][1], True)
            for fingerprint in wanted or [None]:
                if marked := standing_tour(session, instance_id, fingerprint):
                    return Choice(marked.tour_id, marked.scenario_id, True)
            rows = session.frame("planning.best_tours", fingerprint=record.fingerprint).to_dicts()
    # A customer list with a matrix and without are two instances, named alike.
    name = f"{record.data.name} ({record.data.metric} distances)"
    if chosen is not None:
        rows = [row for one in wanted for row in rows if row["fingerprint"] == one][:1]
        name += f" under the scenario {chosen.name!r}"
    # The shortest tour of a comparison is not a plan.
    rows = [row for row in rows if not row["is_plain"]] or rows
    rows = [row for row in rows if not row["is_superseded"]] or rows
    if end is not None or open:
        ending = node_number(end), open
        rows = [row for row in rows if (row["end_node"], row["is_open"]) == ending] or rows
    if not rows:
        advice = "Solve it first, give --tour, or name another from `ptsp list instances`"
        raise PtspError(f"{name} has no stored tour. {advice}")
    if len(rows) > 1:
        names = ", ".join(row["name"] for row in rows[:20])
        raise PtspError(f"{name} has tours for several scenarios; choose with --scenario: {names}")
    return Choice(rows[0]["tour_id"], rows[0]["scenario_id"], False)
