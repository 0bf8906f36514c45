"""Runs, into the store."""

import json
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import polars as pl

from ptsp_solver import Improvement, Outcome
from ptsp_sql._store.provenance import now, provenance
from ptsp_sql._store.session import Session
from ptsp_sql._store.tours import Tour, add_tours

# The fields that go into the table runs as they are.
_COLUMNS = pl.Schema(
    dict.fromkeys(["run_key", "experiment", "algorithm", "status", "error"], pl.String())
    | dict.fromkeys(["iteration_limit", "threads", "seed", "iterations"], pl.Int64())
    | dict.fromkeys(["time_limit", "objective", "tour_length"], pl.Float64())
    | dict.fromkeys(["seconds", "compile_seconds"], pl.Float64())
    | {"optimal": pl.Boolean(), "started_at": pl.Datetime("us")}
)
TRACE = {"seconds": pl.Float64, "iteration": pl.Int64, "objective": pl.Float64}


@dataclass(frozen=True, eq=False, kw_only=True)
class RunRecord:
    """A run as any store would keep it: it holds no id. The table's comments explain the fields."""

    algorithm: str
    status: str
    run_key: str = field(default_factory=lambda: uuid.uuid4().hex)
    experiment: str | None = None
    parameters: Mapping[str, object] = field(default_factory=dict)
    time_limit: float | None = None
    iteration_limit: int | None = None
    threads: int | None = None
    seed: int | None = None
    start: Tour | None = None
    error: str | None = None
    tour: Tour | None = None
    objective: float | None = None
    tour_length: float | None = None
    optimal: bool = False
    iterations: int | None = None
    seconds: float | None = None
    compile_seconds: float | None = None
    trace: Sequence[Improvement] = ()
    tags: Sequence[str] = ()
    started_at: datetime = field(default_factory=now)
    provenance: Mapping[str, object] = field(default_factory=provenance)

    @classmethod
    def of(cls, outcome: Outcome, **fields: Any) -> "RunRecord":
        """From the solver's outcome, and any further fields."""
        shared = {k: v for k, v in vars(outcome).items() if k in cls.__dataclass_fields__}
        status = "interrupted" if outcome.interrupted else "completed"
        return cls(**{**shared, "status": status, **fields})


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


def _precedence(run: RunRecord) -> tuple[bool, datetime]:
    return run.status == "completed", run.started_at


def _tour_ids(session: Session, tours: list[tuple[int, Tour | None]]) -> pl.Series:
    ids = iter(add_tours(session, [(i, tour) for i, tour in tours if tour is not None]))
    return pl.Series([None if tour is None else next(ids) for _, tour in tours], dtype=pl.Int32)
