"""The tours that a planner has marked as standing: at most one for each scenario."""

from typing import NamedTuple

from ptsp_sql._model.errors import PtspError
from ptsp_sql._store.database.session import Session


class Standing(NamedTuple):
    """A standing tour, with the scenario that it serves."""

    tour_id: int
    scenario_id: int
    scenario: str
    fingerprint: str
    """The scenario's."""


def standing_tours(session: Session, instance_id: int | None) -> list[Standing]:
    """All of an instance's, such as one for each weekday's scenario."""
    return [Standing(*row) for row in session.rows("standing.of_instance", instance_id=instance_id)]


def standing_tour(
    session: Session, instance_id: int | None, scenario: str | None = None
) -> Standing | None:
    """The tour that drivers get, if one is marked. It goes before the best stored tour.

    `scenario` is the fingerprint of the scenario that the user chose, and only its own mark counts.
    Without one, the instance's only standing tour is meant, however many scenarios are solved, and
    several are an error that asks for --scenario.
    """
    marked = standing_tours(session, instance_id)
    marked = [each for each in marked if scenario in {None, each.fingerprint}]
    if len(marked) > 1:
        names = ", ".join(each.scenario for each in marked[:20])
        raise PtspError(f"several scenarios have a standing tour; choose with --scenario: {names}")
    return marked[0] if marked else None


def mark_standing(session: Session, scenario_id: int, tour_id: int) -> None:
    """The tour must be one of the scenario's instance. It replaces the scenario's earlier one."""
    session.run("standing.mark", scenario_id=scenario_id, tour_id=tour_id)
