"""Other solvers' results, as runs."""

import json
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

import ptsp_solver
from ptsp_solver import Improvement, Parameter
from ptsp_sql._experiments.folder import Folder
from ptsp_sql._experiments.results_table import read_rows
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.fingerprint import fingerprint
from ptsp_sql._model.notes import note
from ptsp_sql._model.provenance import version
from ptsp_sql._model.run import RunRecord
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    Probabilities,
    ScenarioLike,
    TourLike,
    resolve_tour,
    solver_errors,
)
from ptsp_sql._solving.setting import Setting, resolve_setting, store_runs
from ptsp_sql._store.access import require_usable
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.names import checked_name
from ptsp_sql._store.spool import add

_SETTING = "instance", "p", "scenario", "depot", "metric", "matrix", "profits"
_NUMBERS = {
    "seed": Parameter("the seed", 0, "", minimum=0),
    "seconds": Parameter("seconds", 0.0, "", minimum=0),
    "time_limit": Parameter("the time limit", 1.0, "", minimum=1e-6),
}
_TOLERANCE = 1e-4
"""A reported objective may be rounded. A larger difference suggests another metric or depot."""


def import_runs(
    table: Source | None = None,
    *,
    tour: TourLike | None = None,
    instance: InstanceLike | None = None,
    p: Probabilities | None = None,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    metric: str | None = None,
    matrix: Source | None = None,
    profits: Source | None = None,
    algorithm: str | None = None,
    parameters: Mapping[str, object] | None = None,
    seed: int | None = None,
    seconds: float | None = None,
    time_limit: float | None = None,
    experiment: str | None = None,
    tags: Sequence[str] = (),
    options: ReadOptions = DETECT,
    db: Db = None,
) -> pl.DataFrame:
    """Store other solvers' results as completed runs, with their tours evaluated here.

    `table` is a file or frame with a row for each run. Its columns are named like the arguments
    from `tour` to `time_limit`, which stand in for missing columns and empty cells, and alone
    describe a single run. A column `objective` is compared with the exact value, which is stored.

    If one row is refused, none is stored. Importing twice adds nothing. Returns a row for each run.
    """
    tags = [checked_name(tag) for tag in ([tags] if isinstance(tags, str) else tags)]
    require_usable(db)
    defaults = {
        "tour": tour, "instance": instance, "p": p, "scenario": scenario, "depot": depot,
        "metric": metric, "matrix": matrix, "profits": profits, "algorithm": algorithm,
        "parameters": parameters, "seed": seed, "seconds": seconds, "time_limit": time_limit,
    }  # fmt: skip
    importer = _Importer(
        db, options, None if experiment is None else checked_name(experiment), tags
    )
    runs = [importer.run(defaults)] if table is None else importer.runs(table, defaults)

    def write(session: Session) -> pl.DataFrame:
        ids = [stored.run_id for stored in store_runs(session, runs)]
        session.stage("incoming_ids", pl.DataFrame({"run_id": ids}).with_row_index("arrival"))
        return session.frame("experiments.imported")

    stored, has_ids = add(db, write)
    if not has_ids:
        stored = stored.with_columns(pl.lit(None, pl.Int32).alias(c) for c in ("run_id", "tour_id"))
    difference = (pl.col("reported") - pl.col("objective")).abs()
    if differing := stored.filter(difference > _TOLERANCE * pl.col("objective").abs()).height:
        message = f"the reported objective differs from the exact one in {differing:,} of the rows"
        note(f"{message}; check the metric and the depot")
    return stored


@dataclass(frozen=True)
class _Importer:
    db: Db
    options: ReadOptions
    experiment: str | None
    tags: Sequence[str]
    seen: Counter[str] = field(default_factory=Counter)

    def runs(self, table: Source, defaults: dict[str, Any]) -> list[tuple[Setting, RunRecord]]:
        is_file = isinstance(table, str | os.PathLike)
        folder = Folder(Path(str(table)).expanduser().parent if is_file else Path(), self.db)
        settings: dict[object, Setting] = {}
        runs = []
        for source, place, cells in read_rows(table, self.options):
            try:
                given = defaults | _located(cells, folder)
                # A row's p replaces a default scenario, and the other way round.
                if cells.keys() & {"p", "scenario"}:
                    given |= dict.fromkeys({"p", "scenario"} - cells.keys())
                key = repr([cells.get(name) for name in _SETTING])
                runs.append(self.run(given, settings.get(key)))
                settings[key] = runs[-1][0]
            except PtspError as error:
                raise InputError(source, str(error), place) from error
        return runs

    @solver_errors()
    def run(self, given: dict[str, Any], known: Setting | None = None) -> tuple[Setting, RunRecord]:
        for name in ("tour", "algorithm"):
            if given[name] is None:
                raise PtspError(f"the {name} is missing; give it in a column, or with --{name}")
        if all(given[name] is None for name in ("instance", "matrix", "profits")):
            raise PtspError("the instance is missing; give it in a column, or with --instance")
        described = {name: given[name] for name in _SETTING}
        setting = known or resolve_setting(self.db, Inputs(**described, options=self.options))
        problem = setting.problem
        tour = resolve_tour(self.db, setting.instance, given["tour"], self.options)
        tour = problem.checked_tour(tour)
        objective = float(ptsp_solver.objective(problem, tour))
        facts: dict[str, Any] = {
            "experiment": self.experiment,
            "algorithm": checked_name(given["algorithm"]),
            "parameters": _parameters(given["parameters"]),
            **{k: spec.parse(given[k]) for k, spec in _NUMBERS.items() if given[k] is not None},
        }
        content = fingerprint(*setting.fingerprints, json.dumps(facts, sort_keys=True), tour)
        # Two trials may end alike, and both count.
        self.seen[content] += 1
        reported = {"reported_objective": given["objective"]} if "objective" in given else {}
        return setting, RunRecord(
            **facts,
            run_key=fingerprint(content, self.seen[content]),
            status="completed",
            tour=tour,
            objective=objective,
            tour_length=float(ptsp_solver.tour_length(problem, tour)),
            trace=[Improvement(facts["seconds"], 0, objective)] if "seconds" in facts else [],
            tags=self.tags,
            provenance={"imported": True, "evaluated_by": version(), **reported},
        )


def _located(cells: dict[str, Any], folder: Folder) -> dict[str, Any]:
    """Paths are relative to the table. A tour that is no file is a list of labels."""
    located = dict(cells)
    for name in ("instance", "scenario", "matrix", "profits", "tour"):
        if not isinstance(text := cells.get(name), str):
            continue
        if folder.has(text) or name in {"matrix", "profits"}:
            located[name] = folder.file(text)
        elif name == "tour":
            labels = re.split(
                r"\s*[,;]\s*" if re.search("[,;]", text) else r"\s+", text.strip("[]")
            )
            located[name] = labels if len(labels) > 1 else folder.file(text)
    return located


def _parameters(given: object) -> dict[str, object]:
    try:
        values = json.loads(given) if isinstance(given, str) else given or {}
        return dict(json.loads(json.dumps({**values}, allow_nan=False)))  # type: ignore[dict-item]
    except (TypeError, ValueError, RecursionError):
        raise PtspError(f"parameters must be a JSON object, not {given!r}") from None
