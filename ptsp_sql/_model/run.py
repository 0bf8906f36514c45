"""A run in memory."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import polars as pl

from ptsp_solver import Improvement, Outcome
from ptsp_sql._model.provenance import now, provenance
from ptsp_sql._model.tour import Tour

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
