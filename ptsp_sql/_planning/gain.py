"""What a tour saves over the shortest tour, and over the route in use."""

from collections.abc import Callable

import numpy as np
import polars as pl

import ptsp_solver
from ptsp_solver import Budget, Problem, Progress
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._model.configuration import Configuration, Monitor
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.notes import note
from ptsp_sql._model.provenance import now
from ptsp_sql._model.run import RunRecord
from ptsp_sql._model.tour import Tour
from ptsp_sql._planning.planned_tour import resolve_plan, tour_in_words, with_unit
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    Probabilities,
    ScenarioLike,
    TourLike,
    resolve_tour,
    solver_errors,
)
from ptsp_sql._solving.setting import Setting
from ptsp_sql._store.access import reading, require_store
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.runs import add_runs
from ptsp_sql._store.records.tours import add_tours
from ptsp_sql._store.spool import save

_ROUNDING = 1e-12


@solver_errors()
def gain(
    instance: InstanceLike,
    *,
    tour: TourLike | None = None,
    p: Probabilities | None = None,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    unit: str | None = None,
    current: TourLike | None = None,
    shortest: TourLike | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    options: ReadOptions = DETECT,
    on_progress: Callable[[Progress], None] | None = None,
    on_compile: Callable[[], None] | None = None,
    db: Db = None,
) -> pl.DataFrame:
    """Compare a planned tour with the plain shortest tour, and with the route in use.

    The result has a row for each tour, with its `expected_length`, and the planned tour's `gain`
    over it, also in percent of that row's value. Where the direction matters, the other tours also
    appear reversed. All of them are stored, and so is the search for the shortest.

    Args:
        instance: A stored name, or anything that `import_instance` takes.
        tour: A stored tour's id, a file or a list of labels. By default the standing tour, or
            else the scenario's best. It may leave out the depot, or be of an earlier revision.
        p: One visit probability for all nodes, or one for each.
        scenario: In place of `p`. By default the one for which the tour was found.
        depot: The label of the node that is always visited.
        end: The label of the node at which each day ends. By default the scenario says.
        open: End each day at its last stop.
        unit: Of the lengths, such as "min" or "km", if the instance was stored without one.
            With it, the table ends with a column `length_unit`.
        current: The route in use, given like `tour`.
        shortest: The shortest tour, if it is known. Otherwise `auto` searches for it.
        time_limit: Seconds for that search.
        iterations: A budget for that search that repeats.
        options: How to read tables, where that can't be detected.
        on_progress: Called about ten times a second.
        on_compile: Called once if kernels have to be compiled, as that begins.
        db: The store.
    """
    require_store(db)
    inputs = Inputs(instance, p, scenario, depot, options=options, end=end, open=open, unit=unit)
    plan = resolve_plan(db, inputs, tour)
    if plan.scenario is None:
        raise PtspError("a gain depends on the probabilities; give --scenario or -p")
    if plan.standing and tour is None:
        note(f"the planned tour is {tour_in_words(plan.tour_id, True)}; --tour names another")
    setting = Setting(plan.instance, plan.scenario)
    plain = Setting(plan.instance, plan.scenario_of(1.0))
    problem, tours, run = setting.problem, {"planned": plan.tour}, None
    if current is not None:
        tours["current"] = plan.other_tour(db, current, options)
    if shortest is not None:
        # Carried over from another list, it would no longer be the shortest.
        tours["shortest"] = resolve_tour(db, plan.instance, shortest, options, *plan.ends[:2])
    else:
        started_at = now()
        search = Configuration(
            ptsp_solver.find_algorithm("auto"), None, {}, Budget(time_limit, iterations)
        )
        outcome = search.run(plain.problem, Monitor(None, on_progress, on_compile))
        if outcome.interrupted:
            # A search that was cut short would flatter the plan.
            raise KeyboardInterrupt
        run = RunRecord.of(outcome, started_at=started_at)
        tours["shortest"] = _shortest_of(problem, outcome.tour, *tours.values())
    tours = _with_reversals(problem, tours)

    def write(session: Session) -> list[int]:
        owner, _ = setting.store(session)
        if run is not None:
            add_runs(session, [(owner.id, plain.store(session)[1].id, run)])
        return add_tours(session, [(owner.id, order) for order in tours.values()])

    ids = save(db, write).stored
    expected = np.array([ptsp_solver.expected_length(problem, order) for order in tours.values()])
    saved = np.where(np.isclose(expected, expected[0], _ROUNDING, 0), 0.0, expected - expected[0])
    with np.errstate(all="ignore"):
        percent = np.where(saved == 0, 0.0, 100 * saved / expected)
    table = pl.DataFrame(
        {
            "tour": list(tours),
            "tour_id": pl.Series(ids or [None] * len(tours), dtype=pl.Int64),
            "tour_length": [ptsp_solver.tour_length(problem, order) for order in tours.values()],
            "expected_length": expected,
            "gain": saved,
            "gain_percent": percent,
        }
    )
    return with_unit(table, unit and plan.instance.data.unit)


def unit_of(db: Db, gains: pl.DataFrame) -> str | None:
    """That of the lengths in a result of `gain`, if its tours could be stored."""
    if (tour_id := gains["tour_id"][0]) is None:
        return None
    with reading(db) as session:
        unit: str | None = session.value("planning.unit_of_tour", tour_id=tour_id)
    return unit


def _shortest_of(problem: Problem, found: Tour, *others: Tour) -> Tour:
    """The search's tour, unless a tour at hand shows that it isn't the shortest."""
    best = min(others, key=lambda order: ptsp_solver.tour_length(problem, order))
    reached = ptsp_solver.tour_length(problem, found)
    if reached <= ptsp_solver.tour_length(problem, best) * (1 + _ROUNDING):
        return found
    cause = "the search for the shortest tour ended above a given tour, which takes its place"
    note(f"{cause}; try a larger --time-limit")
    return best


def _with_reversals(problem: Problem, tours: dict[str, Tour]) -> dict[str, Tour]:
    """The best direction with everyone present need not be the best on an average day."""
    result = {"planned": problem.checked_tour(tours["planned"])}
    for name in filter(tours.__contains__, ("shortest", "current")):
        result[name] = problem.checked_tour(tours[name])
        if not problem.symmetric:
            result[f"{name} reversed"] = problem.checked_tour(tours[name][::-1])
    return result
