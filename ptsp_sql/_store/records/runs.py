"""Runs, into the store."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import polars as pl

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.run import TRACE, RunRecord
from ptsp_sql._model.tour import Tour
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.names import as_id
from ptsp_sql._store.records.tours import add_tours

# The fields that go into the table runs as they are.
_COLUMNS = pl.Schema(
    dict.fromkeys(["run_key", "experiment", "algorithm", "status", "error"], pl.String())
    | dict.fromkeys(["iteration_limit", "threads", "seed", "iterations"], pl.Int64())
    | dict.fromkeys(["time_limit", "objective", "tour_length"], pl.Float64())
    | dict.fromkeys(["seconds", "compile_seconds"], pl.Float64())
    | {"optimal": pl.Boolean(), "started_at": pl.Datetime("us")}
)


class RunIds(NamedTuple):
    run_id: int
    tour_id: int | None


def add_runs(session: Session, runs: Sequence[tuple[int, int, RunRecord]]) -> list[RunIds]:
    """Store a batch of (instance id, scenario id, run), with tours, traces and tags.

    A key is stored once. A completed run stays, and any other gives way to a later attempt.
    """
    records = [run for _, _, run in runs]
    columns: dict[str, object] = {
        "instance_id": pl.Series([instance_id for instance_id, _, _ in runs], dtype=pl.Int32),
        "scenario_id": pl.Series([scenario_id for _, scenario_id, _ in runs], dtype=pl.Int32),
        "start_tour_id": _tour_ids(session, [(i, run.start) for i, _, run in runs]),
        "tour_id": _tour_ids(session, [(i, run.tour) for i, _, run in runs]),
        "tags": pl.Series([list(run.tags) for run in records], dtype=pl.List(pl.String)),
    }
    for name, kind in _COLUMNS.items():
        columns[name] = pl.Series([getattr(run, name) for run in records], dtype=kind, strict=False)
    for name in ("parameters", "provenance"):
        # Equal settings must give equal text, since the leaderboard groups by it.
        texts = [json.dumps(dict(getattr(run, name)), sort_keys=True) for run in records]
        columns[name] = pl.Series(texts, dtype=pl.String)
    latest = {run.run_key: run for run in sorted(records, key=_precedence)}
    is_kept = [latest[run.run_key] is run for run in records]
    points = [
        (key, step, *point)
        for key, run in latest.items()
        for step, point in enumerate(run.trace, start=1)
    ]
    incoming = (
        pl.DataFrame(columns).with_row_index("arrival").filter(pl.Series(is_kept, dtype=pl.Boolean))
    )
    session.stage("incoming_runs", incoming.unique("run_key"))
    schema = {"run_key": pl.String, "step": pl.Int32} | TRACE
    session.stage("incoming_traces", pl.DataFrame(points, schema=schema, orient="row"))
    session.run("runs.add")
    ids = {key: RunIds(*rest) for key, *rest in session.rows("runs.incoming_ids")}
    return [ids[run.run_key] for run in records]


def load_run(session: Session, run_id: int) -> dict[str, Any]:
    """A run's row of the view `results`, with its parameters and provenance decoded."""
    run = session.record("listings.run", run_id=as_id(run_id))
    if run is None:
        raise PtspError(f"there is no run {run_id}; `ptsp list runs` shows the stored ones")
    return run | {name: json.loads(run[name]) for name in ("parameters", "provenance")}


def _precedence(run: RunRecord) -> tuple[bool, datetime]:
    return run.status == "completed", run.started_at


def _tour_ids(session: Session, tours: list[tuple[int, Tour | None]]) -> pl.Series:
    ids = iter(add_tours(session, [(i, tour) for i, tour in tours if tour is not None]))
    return pl.Series([None if tour is None else next(ids) for _, tour in tours], dtype=pl.Int32)
