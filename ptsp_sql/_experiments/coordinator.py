"""Planning and running an experiment file."""

import itertools
import json
import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import astuple, dataclass, replace
from functools import cache

import polars as pl

from ptsp_solver import Parameter
from ptsp_sql._experiments.cluster import address_in, on_cluster
from ptsp_sql._experiments.plan import PlannedRun, read_plan
from ptsp_sql._experiments.processes import on_processes, usable_cores
from ptsp_sql._experiments.recorder import Recorder, note_changed_code, stored_statuses
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.extras import require
from ptsp_sql._solving.arguments import build_problem, solver_errors
from ptsp_sql._solving.searching import stopping_on_ctrl_c
from ptsp_sql._solving.workers.task import Task, pack
from ptsp_sql._store.access import require_store, require_usable
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.spool import WAIT_AFTER_CTRL_C

_JOBS = Parameter("the number of jobs", 1, "", minimum=1, maximum=4096)
_PLAN = pl.Schema(
    dict.fromkeys(["experiment", "instance", "scenario", "algorithm", "parameters"], pl.String())
    | {"time_limit": pl.Float64()}
    | dict.fromkeys(["iteration_limit", "threads", "seed"], pl.Int64())
    | dict.fromkeys(["status", "run_key"], pl.String())
)


@dataclass(frozen=True, kw_only=True)
class ExperimentProgress:
    """How far one call of `run_experiment` has come."""

    experiment: str
    planned: int
    """All runs of the file."""
    skipped: int
    """Those that were complete before this call."""
    completed: int
    failed: int
    remaining: int
    """More than 0 at the end only if the call was interrupted."""
    seconds: float
    errors: dict[str, int]
    """The first line of each error, with the number of runs that it ended."""


def plan_experiment(file: str | os.PathLike[str], *, db: Db = None) -> pl.DataFrame:
    """Validate an experiment file, and list its runs. Nothing is run or stored.

    A run's `status` is missing, failed or completed. `run_experiment` does the first two kinds.
    """
    require_store(db)
    plan = read_plan(file, db)
    statuses = stored_statuses(db, plan)
    note_changed_code(db, plan)
    rows = [
        (
            *(plan.name, setting.instance.data.name, setting.scenario.name),
            *(chosen.algorithm.name, json.dumps(chosen.stored_parameters, sort_keys=True)),
            *(*astuple(chosen.budget), seed),
            *(statuses.get(key, "missing"), key),
        )
        for key, setting, chosen, seed, *_ in plan.runs
    ]
    return pl.DataFrame(rows, schema=_PLAN, orient="row")


@solver_errors()
def run_experiment(
    file: str | os.PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    scheduler_file: str | os.PathLike[str] | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[ExperimentProgress], None] | None = None,
    on_compile: Callable[[], None] | None = None,
    db: Db = None,
) -> ExperimentProgress:
    """Do and store those runs of an experiment file that are missing or have failed.

    A run that fails is stored with its error. Ctrl-C keeps the finished runs and drops the others.

    Args:
        file: The TOML file.
        jobs: The most runs at a time. By default they fill the cores, or the cluster.
        scheduler: The address of a Dask scheduler, in place of local processes.
        scheduler_file: In place of the address, the file that the scheduler wrote.
        stop: Setting this from another thread acts like Ctrl-C.
        on_progress: Called at the start, and then up to ten times a second.
        on_compile: Called once if local workers have to compile kernels, as that begins.
        db: The store.
    """
    began, stop = time.monotonic(), stop or threading.Event()
    jobs = None if jobs is None else int(_JOBS.parse(jobs))
    if scheduler_file is not None:
        if scheduler is not None:
            raise PtspError("give the scheduler's address or its file, not both")
        scheduler = address_in(scheduler_file)
    if scheduler is not None:
        require("distributed", "dask")
    require_usable(db)
    plan = read_plan(file, db)
    recorder = Recorder(db, plan)
    runs = recorder.register()
    errors: Counter[str] = Counter()
    state = ExperimentProgress(
        experiment=plan.name, planned=len(plan.runs), skipped=len(plan.runs) - len(runs),
        completed=0, failed=0, remaining=len(runs), seconds=0.0, errors={},
    )  # fmt: skip

    def after(ended: int) -> ExperimentProgress:
        failed, seconds = errors.total(), time.monotonic() - began
        return replace(
            state, completed=ended - failed, failed=failed, remaining=len(runs) - ended,
            seconds=seconds, errors=dict(errors),
        )  # fmt: skip

    if not runs:
        return after(0)
    if scheduler is None:
        jobs = jobs or max(
            1, usable_cores() // max(run.configuration.budget.threads for run in runs)
        )
        announce = cache(on_compile or (lambda: None))
        batches = on_processes(_tasks(runs), min(jobs, len(runs)), announce)
    else:
        batches = on_cluster(_tasks(runs), scheduler, jobs)
    ended, report_due, is_last = 0, 0.0, False
    with stopping_on_ctrl_c(stop):
        try:
            with closing(batches):
                for attempts in itertools.chain([[]], batches):
                    recorder.keep(attempts)
                    ended += len(attempts)
                    errors.update(a.error.partition("\n")[0] for a in attempts if a.error)
                    if on_progress is not None and time.monotonic() >= report_due:
                        on_progress(after(ended))
                        report_due = time.monotonic() + 0.1
                    recorder.write_if_due()
                    if is_last:
                        break
                    # One more look collects what ended during the write.
                    is_last = stop.is_set()
        finally:
            recorder.flush(WAIT_AFTER_CTRL_C if stop.is_set() else None)
    return after(ended)


def _tasks(runs: list[PlannedRun]) -> Iterator[Task]:
    for setting, group in itertools.groupby(runs, key=lambda run: run.setting):
        problem = pack(build_problem(setting.instance.data, setting.scenario))
        yield from (Task(run.key, run.configuration, run.seed, problem) for run in group)
