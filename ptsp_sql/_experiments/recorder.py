"""The coordinator's side of the store: what is left to do, and batches of finished runs."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from ptsp_sql._experiments.plan import Plan, PlannedRun
from ptsp_sql._model.errors import StoreBusyError, StoreError
from ptsp_sql._model.notes import note
from ptsp_sql._model.run import RunRecord
from ptsp_sql._solving.searching import record_of
from ptsp_sql._solving.setting import Setting, store_runs
from ptsp_sql._solving.workers.task import Attempt
from ptsp_sql._store.access import reading, writing
from ptsp_sql._store.database.location import Db, store_path
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.spool import save

_PAUSE = 1.0
"""Seconds between writes, at least: the most work that `kill -9` can usually undo."""
_BRIEF_WAIT = 0.5
_SPOOL_AFTER = 10.0
_BATCH_RUNS, _BATCH_SETTINGS = 5_000, 50
"""They keep a transaction well under the time for which a reader waits."""


def stored_statuses(db: Db, plan: Plan) -> dict[str, str]:
    """By run key. It makes no store."""
    if not store_path(db).exists():
        return {}
    with reading(db) as session:
        return dict(session.rows("experiments.statuses", name=plan.name))


def note_changed_code(db: Db, plan: Plan) -> None:
    """Say which of a user's algorithms have stored runs of code that the file no longer has."""
    planned = {(run.configuration.algorithm.name, run.configuration.code) for run in plan.runs}
    if not any(code for _, code in planned) or not store_path(db).exists():
        return
    with suppress(StoreBusyError), reading(db) as session:
        for name, code, runs in session.rows("experiments.codes", name=plan.name):
            if (name, code) not in planned and any(name == known for known, _ in planned):
                note(
                    f"the code of {name} has changed, so its runs are done anew. The {runs:,} "
                    f"of the earlier code ({code}) stay in the store, as another variant"
                )


class Recorder:
    """Writes in batches, and leaves the store free for most of the time."""

    def __init__(self, db: Db, plan: Plan) -> None:
        self._db, self._plan = db, plan
        self._planned = {run.key: run for run in plan.runs}
        self._pending: Path | None = None
        """The file of the spool that holds what the store didn't take."""
        self._unsaved: list[tuple[Setting, RunRecord]] = []
        self._due = self._saved_at = time.monotonic()

    def register(self) -> list[PlannedRun]:
        """Store the plan, and return its runs that are missing or didn't complete."""
        plan = self._plan
        columns = {"run_key": [r.key for r in plan.runs], "tags": [list(r.tags) for r in plan.runs]}
        frame = pl.DataFrame(columns, schema={"run_key": pl.String, "tags": pl.List(pl.String)})

        def write(session: Session) -> dict[str, str]:
            session.stage("incoming_plan", frame)
            session.run("experiments.register", name=plan.name, specification=plan.text)
            if session.is_pending:
                session.run("experiments.keep_plan")
            return dict(session.rows("experiments.statuses", name=plan.name))

        try:
            with writing(self._db) as session:
                statuses = write(session)
        except StoreBusyError:
            self._save(write, 0, "the experiment's plan")
            statuses = {}
            try:
                statuses = stored_statuses(self._db, plan)
            except StoreBusyError:
                note("the store can't be read now, so runs that it may hold are done again")
        note_changed_code(self._db, plan)
        return [run for run in plan.runs if statuses.get(run.key) != "completed"]

    def keep(self, attempts: Sequence[Attempt]) -> None:
        self._unsaved += map(self._record, attempts)

    def write_if_due(self) -> None:
        """While the store is held, runs wait in memory, and after some time in the spool."""
        began = time.monotonic()
        if not self._unsaved:
            self._saved_at = began
        elif began >= self._due:
            if began - self._saved_at > _SPOOL_AFTER:
                self.flush(_BRIEF_WAIT)
            else:
                self._try_batch()
            ended = time.monotonic()
            self._due = ended + (_PAUSE if len(self._unsaved) < _BATCH_RUNS else _PAUSE / 5)

    def flush(self, wait: float | None = None) -> None:
        """Put everything on disk: in the store, or else in its spool."""
        # A second Ctrl-C must not drop what the first was to keep.
        with suppress(KeyboardInterrupt):
            while self._unsaved and self._try_batch():
                if self._unsaved:
                    time.sleep(0.1)  # A waiting reader's turn.
        if self._unsaved:
            runs, self._unsaved = self._unsaved, []
            wait = _BRIEF_WAIT if wait is None and self._pending else wait
            self._save(partial(store_runs, runs=runs), wait, f"{len(runs):,} finished runs")
        self._saved_at = time.monotonic()

    def _save(self, write: Callable[[Session], object], wait: float | None, what: str) -> None:
        saved = save(self._db, write, wait, self._pending)
        if saved.stored is None and saved.pending is None:
            raise StoreError(f"no disk would take {what}")
        self._pending = saved.pending

    def _try_batch(self) -> bool:
        settings: set[Setting] = set()
        batch = []
        for setting, run in self._unsaved[:_BATCH_RUNS]:
            settings.add(setting)
            if len(settings) > _BATCH_SETTINGS:
                break
            batch.append((setting, run))
        with suppress(StoreError):
            with writing(self._db, _BRIEF_WAIT) as session:
                store_runs(session, batch)
            del self._unsaved[: len(batch)]
            self._saved_at = time.monotonic()
            return True
        return False

    def _record(self, attempt: Attempt) -> tuple[Setting, RunRecord]:
        run = self._planned[attempt.key]
        fields: dict[str, Any] = {"experiment": self._plan.name, "tags": run.tags}
        return run.setting, record_of(
            attempt, run.configuration, run.seed, provenance=run.rules, **fields
        )
