"""Solving one instance, and storing the run."""

import os
import secrets
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import InitVar, dataclass, field
from pathlib import Path

import polars as pl

from ptsp_solver import Budget, Objective, Parameter, Progress
from ptsp_sql import _formats
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._formats.writers import html
from ptsp_sql._model.configuration import Configuration, Monitor
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.notes import note
from ptsp_sql._model.projection import Points
from ptsp_sql._model.run import TRACE
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    Probabilities,
    ScenarioLike,
    TourLike,
    resolve_tour,
    solver_errors,
)
from ptsp_sql._solving.exports import rehearse_tour_file
from ptsp_sql._solving.output_paths import check_target
from ptsp_sql._solving.outside.choice import AlgorithmLike, choose
from ptsp_sql._solving.searching import record_of, search
from ptsp_sql._solving.setting import resolve_setting
from ptsp_sql._store.access import require_usable
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import Named
from ptsp_sql._store.records.names import checked_name
from ptsp_sql._store.records.runs import RunIds, add_runs
from ptsp_sql._store.spool import WAIT_AFTER_CTRL_C, save

_STOPS_SHOWN = 8
_SEED = Parameter("the seed", 0, "", minimum=0)


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A run's result. The ids are None if the store couldn't take it; see `pending`."""

    run_id: int | None
    tour_id: int | None
    scenario_id: int | None
    instance_id: int | None
    instance: str
    scenario: str
    problem: str
    """ptsp, where a lower objective is better, or hppit, where a higher one is."""
    algorithm: str
    parameters: dict[str, bool | int | float | str]
    seed: int
    status: str
    """completed or interrupted."""
    objective: float
    """The exact expected length, or for HPPIT the profit less the cost."""
    tour_length: float
    optimal: bool
    """Whether the tour is proven optimal."""
    seconds: float
    """Construction and search, without compilation."""
    iterations: int
    pending: Path | None
    """The file in which the result waits to be merged, if the store couldn't take it."""
    tour: list[str] = field(repr=False)
    """Labels, with the depot or the first node first, and not repeated."""
    trace: pl.DataFrame = field(repr=False, compare=False)
    """The seconds, iteration and objective of each improvement."""
    _points: InitVar[Points | None] = None

    def __post_init__(self, _points: Points | None) -> None:
        # As a field, it would turn up in `dataclasses.asdict` and in the command's JSON.
        object.__setattr__(self, "_points", _points)

    def _repr_html_(self) -> str:
        objective = Objective.of(self.problem)
        rest = f", … {len(self.tour):,} in all" if len(self.tour) > _STOPS_SHOWN else ""
        facts = {
            "instance": self.instance,
            "scenario": self.scenario if objective.stochastic else None,
            "algorithm": self.algorithm,
            "status": self.status + ", optimal" * self.optimal,
            objective.name: self.objective,
            "tour length": self.tour_length,
            "seconds": round(self.seconds, 2),
            "run_id": self.run_id,
            "tour_id": self.tour_id,
            "pending": self.pending,
            "tour": ", ".join(self.tour[:_STOPS_SHOWN]) + rest,
        }
        return html.card(html.facts(facts), html.drawing(vars(self)["_points"]))


@solver_errors()
def solve(
    instance: InstanceLike | None = None,
    p: Probabilities | None = None,
    *,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    metric: str | None = None,
    matrix: Source | None = None,
    profits: Source | None = None,
    algorithm: AlgorithmLike = "auto",
    name: str | None = None,
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = 0,
    threads: int = 1,
    start: TourLike | None = None,
    tags: Sequence[str] = (),
    tour_out: str | os.PathLike[str] | None = None,
    options: ReadOptions = DETECT,
    stop: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_compile: Callable[[], None] | None = None,
    db: Db = None,
) -> Solution:
    """Find a good tour, and store the run with its instance and scenario.

    Ctrl-C ends the search early, and the best tour so far is stored as an interrupted run.

    Args:
        instance: A stored name, or anything that `import_instance` takes.
        p: One visit probability for all nodes, or one for each. The default is the file's.
        scenario: In place of `p`: a stored scenario, or a file or frame of probabilities.
        depot: The label of the node that is always visited.
        metric: Replaces the instance's own. "euclidean" is unrounded.
        matrix: Distances between the instance's nodes. Alone, it is the instance.
        profits: A profit matrix, which makes the problem HPPIT. Alone, it is linear ordering.
        algorithm: A name from `list_algorithms`, or your own: a function, "file.py:function",
            or a program's command as a list. If yours fails, the run is stored with its error,
            and this raises.
        name: The name under which the runs of your own algorithm are stored.
        parameters: The algorithm's own settings.
        time_limit: Seconds for construction and search.
        iterations: A budget that repeats: the same seed and threads give the same tour.
        seed: For the random numbers. With None, one is drawn and stored.
        threads: The most that the algorithm may use.
        start: A tour to improve on: a stored tour's id, a file, or a list of labels.
        tags: Free text to find the run by.
        tour_out: A file to write the tour to, as `export_tour` does.
        options: How to read tables, where that can't be detected.
        stop: Setting this from another thread acts like Ctrl-C.
        on_progress: Called about ten times a second.
        on_compile: Called once if kernels have to be compiled, as that begins.
        db: The store.
    """
    tags = [checked_name(tag) for tag in ([tags] if isinstance(tags, str) else tags)]
    require_usable(db)
    inputs = Inputs(instance, p, scenario, depot, metric, matrix, profits, options)
    setting = resolve_setting(db, inputs)
    problem, data = setting.problem, setting.instance.data
    first = None
    if start is not None:
        first = problem.checked_tour(resolve_tour(db, setting.instance, start, options))
    if tour_out is not None:
        check_target(tour_out, db, *inputs.sources)
        rehearse_tour_file(tour_out, data)

    method = choose(algorithm, problem.kind, Path(), name and checked_name(name))
    chosen = Configuration.of(method, parameters or {}, Budget(time_limit, iterations, threads))
    # Without a seed, one is drawn, so that the run can be repeated.
    seed = secrets.randbits(31) if seed is None else int(_SEED.parse(seed))
    attempt = search(problem, chosen, Monitor(stop, on_progress, on_compile), seed, first)
    run, outcome = record_of(attempt, chosen, seed, start=first, tags=tags), attempt.outcome

    def write(session: Session) -> tuple[tuple[Named, Named], RunIds]:
        names = setting.store(session)
        return names, add_runs(session, [(names[0].id, names[1].id, run)])[0]

    saved = save(db, write, wait=WAIT_AFTER_CTRL_C if run.status == "interrupted" else None)
    names, ids = saved.stored or (None, None)
    if outcome is None:
        stored = f", and is stored as run {ids.run_id}" if ids else ""
        raise PtspError(f"{run.algorithm} failed{stored}: {run.error}")
    if tour_out is not None:
        try:
            _formats.write_tour(tour_out, data, outcome.tour)
        except PtspError as error:
            if ids is not None:
                raise PtspError(
                    f"{error}. The run is stored; try: ptsp export tour {ids.tour_id} FILE"
                ) from error
            # Raising would drop what may be the only copy of the result.
            note(str(error))
    return Solution(
        **setting.identity(names),
        run_id=ids.run_id if ids else None,
        tour_id=ids.tour_id if ids else None,
        algorithm=outcome.algorithm,
        parameters=outcome.parameters,
        seed=outcome.seed,
        status=run.status,
        objective=float(outcome.objective),
        tour_length=float(outcome.tour_length),
        optimal=bool(outcome.optimal),
        seconds=outcome.seconds,
        iterations=int(outcome.iterations),
        pending=saved.pending,
        tour=setting.labels(outcome.tour),
        trace=pl.DataFrame(outcome.trace, schema=TRACE, orient="row"),
        _points=html.tour_points(data, outcome.tour),
    )
