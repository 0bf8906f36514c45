"""Solving one instance, and storing the run."""

import os
import secrets
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from ptsp_solver import Budget, Parameter, Progress
from ptsp_sql import _formats
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._formats.writers import html
from ptsp_sql._model.configuration import Configuration, Monitor
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.notes import note
from ptsp_sql._model.run import TRACE
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    Probabilities,
    ScenarioLike,
    TourLike,
    solver_errors,
)
from ptsp_sql._solving.carrying.carried import carry
from ptsp_sql._solving.carrying.limited import Comparison, checked_moves, compared
from ptsp_sql._solving.carrying.start import resolve_start, starting_tour
from ptsp_sql._solving.exports import rehearse_tour_file
from ptsp_sql._solving.output_paths import check_target
from ptsp_sql._solving.outside.choice import AlgorithmLike, choose
from ptsp_sql._solving.result import Solution
from ptsp_sql._solving.searching import record_of, search
from ptsp_sql._solving.setting import resolve_setting
from ptsp_sql._store.access import require_usable
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import Named
from ptsp_sql._store.records.names import checked_name
from ptsp_sql._store.records.runs import RunIds, add_runs
from ptsp_sql._store.spool import WAIT_AFTER_CTRL_C, save

_SEED = Parameter("the seed", 0, "", minimum=0)


@solver_errors()
def solve(
    instance: InstanceLike | None = None,
    p: Probabilities | None = None,
    *,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    metric: str | None = None,
    matrix: Source | None = None,
    osrm: str | None = None,
    unit: str | None = None,
    profits: Source | None = None,
    algorithm: AlgorithmLike = "auto",
    name: str | None = None,
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = 0,
    threads: int = 1,
    start: TourLike | None = None,
    max_moves: int | None = None,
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
        end: The label of the node at which each day ends, in place of the depot.
        open: End each day at its last stop. Like `end`, it needs a depot.
        metric: Replaces the instance's own. "euclidean" is unrounded.
        matrix: Distances between the instance's nodes. Alone, it is the instance.
        osrm: The URL of an OSRM server, whose driving times become the matrix.
        unit: That of the lengths, such as "km" or "min".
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
        start: A tour to improve on: a stored tour's id, "standing", a file, or a list of labels.
            One of an earlier list is carried over: those who left are dropped, and those who
            joined or moved are inserted. Its direction stays where that costs nothing.
        max_moves: The most customers of `start` that may change their place. The result lists
            the changes, and tells what a search without the limit would save besides.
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
    if max_moves is not None:
        is_chosen = algorithm != "auto" or name is not None or bool(parameters)
        max_moves = checked_moves(max_moves, start, is_chosen)
    budget, monitor = (
        Budget(time_limit, iterations, threads),
        Monitor(stop, on_progress, on_compile),
    )
    # Without a seed, one is drawn, so that the run can be repeated.
    seed = secrets.randbits(31) if seed is None else int(_SEED.parse(seed))
    inputs = Inputs(instance, p, scenario, depot, metric, matrix, profits, options)
    inputs = replace(inputs, end=end, open=open, osrm=osrm, unit=unit)
    setting = resolve_setting(db, inputs, start, is_kept=max_moves is not None)
    problem, data = setting.problem, setting.instance.data
    if tour_out is not None:
        check_target(tour_out, db, *inputs.sources)
        rehearse_tour_file(tour_out, data)

    carried, outcome = None, None
    if start is not None and max_moves is not None:
        kept = resolve_start(db, setting, start, options, is_meant=True)
        carried = carry(setting, kept, max_moves, budget, seed, monitor)
        run, outcome = carried.run(tags=tags), carried.outcome
    else:
        method = choose(algorithm, problem.kind, Path(), name and checked_name(name))
        chosen = Configuration.of(method, parameters or {}, budget)
        first = None if start is None else starting_tour(db, setting, start, options, monitor)
        attempt = search(problem, chosen, monitor, seed, first)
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
            _formats.write_tour(tour_out, data, outcome.tour, closed=problem.round_trip)
        except PtspError as error:
            if ids is not None:
                raise PtspError(
                    f"{error}. The run is stored; try: ptsp export tour {ids.tour_id} FILE"
                ) from error
            # Raising would drop what may be the only copy of the result.
            note(str(error))
    return Solution(
        **setting.identity(names),
        **(compared(carried, budget, monitor) if carried else Comparison()),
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
