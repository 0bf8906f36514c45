"""Doing a stored run again."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ptsp_solver import Kind, Progress
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.notes import note
from ptsp_sql._model.provenance import version
from ptsp_sql._solving.carrying.carried import CARRY
from ptsp_sql._solving.outside.choice import AlgorithmLike, built_in, choose
from ptsp_sql._solving.result import Solution
from ptsp_sql._solving.solution import solve
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.records.runs import load_run
from ptsp_sql._store.records.tours import load_tour


def repeat_run(
    run_id: int,
    *,
    algorithm: AlgorithmLike | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_compile: Callable[[], None] | None = None,
    db: Db = None,
) -> Solution:
    """Solve again with a stored run's setting, algorithm, parameters, start, seed and budget.

    The new run is tagged repeat, and belongs to no experiment. Unless a time limit ends it, it
    finds the same tour, and so has the same `tour_id`. The other arguments are those of `solve`.

    A store may come from anyone, so no code is run on its word. For a run of your own function,
    plug-in or program, name that again as `algorithm`.
    """
    with reading(db) as session:
        run = load_run(session, run_id)
    if run["provenance"].get("imported"):
        raise PtspError(f"run {run_id} was imported from another solver, so it can't be repeated")
    code, kind = run["provenance"].get("code"), Kind(run["problem"])
    start, parameters, max_moves = run["start_tour_id"], run["parameters"], None
    if algorithm is None and code is None and run["algorithm"] == CARRY:
        algorithm, parameters, max_moves = "auto", {}, parameters.get("max_moves", 0)
        start = _kept_order(db, run)
    elif algorithm is None:
        algorithm = built_in(run["algorithm"], kind) if code is None else None
        if algorithm is None:
            raise PtspError(
                f"run {run_id} was made by {run['algorithm']!r}, which is not built in. To run "
                "that code, name it yourself with --algorithm or --command"
            )
    elif (now := choose(algorithm, kind, Path()).code) != code:
        note(f"the code differs from that of run {run_id}: {now or 'ours'}, not {code or 'ours'}")
    if (then := run["provenance"].get("ptsp_sql")) != version():
        note(f"run {run_id} was made by ptsp-sql {then}, and this is {version()}")
    if run["time_limit"] is not None:
        note(f"run {run_id} has a time limit, so its tour depends on the machine's speed")
    return solve(
        run["instance_id"],
        scenario=run["scenario_id"],
        algorithm=algorithm,
        name=run["algorithm"] if code else None,
        parameters=parameters,
        time_limit=run["time_limit"],
        iterations=run["iteration_limit"],
        seed=run["seed"] or 0,
        threads=run["threads"] or 1,
        start=start,
        max_moves=max_moves,
        tags=["repeat"],
        stop=stop,
        on_progress=on_progress,
        on_compile=on_compile,
        db=db,
    )


def _kept_order(db: Db, run: dict[str, Any]) -> list[str]:
    """The labels of a carried run's start, without those that it inserted."""
    with reading(db) as session:
        instance_id, tour = load_tour(session, run["start_tour_id"])
        labels = session.frame("instances.nodes", instance_id=instance_id)["label"].gather(tour)
    inserted = set(run["provenance"].get("inserted", ()))
    return [label for label in labels if label not in inserted]
