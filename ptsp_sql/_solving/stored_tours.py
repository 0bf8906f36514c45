"""The stored tour that a user names: by its id, or as the standing one."""

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData, InstanceRecord
from ptsp_sql._model.scenario import ScenarioRecord
from ptsp_sql._solving.output_paths import is_file
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db, store_path
from ptsp_sql._store.records.names import as_id
from ptsp_sql._store.records.scenarios import scenario_of_tour, scenario_record
from ptsp_sql._store.records.standing import Standing, standing_tour
from ptsp_sql._store.records.tours import load_tour


def is_standing(given: object) -> bool:
    """Whether a tour is given as the word "standing". A file of that name goes first."""
    return isinstance(given, str) and given == "standing" and not is_file(given)


def named_tour_id(
    db: Db, instance: InstanceRecord, given: object, scenario: ScenarioRecord | None = None
) -> int | None:
    """The id of the stored tour that is meant, or None for a file, frame or list."""
    if is_standing(given):
        return find_standing(db, instance, scenario).tour_id
    if (isinstance(given, str) and is_file(given)) or as_id(given) is None:
        return None
    return int(str(given))


def find_standing(db: Db, instance: InstanceRecord, scenario: ScenarioRecord | None) -> Standing:
    """The scenario's standing tour, or else the only one that the instance has."""
    found = None
    if store_path(db).exists():
        with reading(db) as session:
            instance_id = session.value(
                "instances.by_fingerprint", fingerprint=instance.fingerprint
            )
            found = standing_tour(session, instance_id, scenario.fingerprint if scenario else None)
            found = found or standing_tour(session, instance_id)
    if found is None:
        raise PtspError(f"{instance.data.name} has no standing tour, and there is no such file")
    return found


def planned_scenario(
    db: Db, instance: InstanceRecord, given: object
) -> tuple[ScenarioRecord | None, int | None]:
    """The scenario that a stored tour was made for, and the id of its namesake on the instance."""
    if (tour_id := named_tour_id(db, instance, given)) is None:
        return None, None
    with reading(db) as session:
        own_id, _ = load_tour(session, tour_id)
        if (scenario_id := scenario_of_tour(session, own_id, tour_id, None)) is None:
            return None, None
        scenario = scenario_record(session, scenario_id)
        here = session.value("instances.by_fingerprint", fingerprint=instance.fingerprint)
        return scenario, session.value("scenarios.named", instance_id=here, name=scenario.name)


def foreign_tour(tour_id: int, data: InstanceData, advice: str) -> PtspError:
    cause = f"tour {tour_id} belongs to an instance with other nodes than {data.name}"
    return PtspError(f"{cause}. {advice}")
