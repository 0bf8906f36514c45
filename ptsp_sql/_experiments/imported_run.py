"""One result of another solver, checked and evaluated."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

import ptsp_solver
from ptsp_solver import Improvement, Parameter
from ptsp_sql._experiments.folder import Folder
from ptsp_sql._experiments.results_table import Settings, read_trace
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.fingerprint import fingerprint
from ptsp_sql._model.provenance import version
from ptsp_sql._model.run import RunRecord
from ptsp_sql._model.text import printable
from ptsp_sql._solving.arguments import resolve_tour, solver_errors
from ptsp_sql._solving.setting import Setting
from ptsp_sql._store.records.names import checked_name

# The first are part of a run's key, whose recipe must never change.
_NUMBERS = {
    "seed": Parameter("the seed", 0, "", minimum=0),
    "seconds": Parameter("seconds", 0.0, "", minimum=0),
    "time_limit": Parameter("the time limit", 1.0, "", minimum=1e-6),
}
_COUNTS = {
    "iterations": Parameter("iterations", 0, "", minimum=0),
    "threads": Parameter("threads", 1, "", minimum=1, maximum=2**20),
}
_TRACE_TOLERANCE = 1e-3
"""A log has few digits. A trace that ends further from the exact value measures something else."""


@solver_errors()
def as_run(
    settings: Settings, defaults: Mapping[str, Any], cells: Mapping[str, Any]
) -> tuple[Setting, RunRecord]:
    """A row's run, with a hash of its content as its key."""
    given = {**defaults, **cells, **_located(cells, settings.folder)}
    status = _status(given)
    if given["algorithm"] is None:
        raise PtspError("the algorithm is missing; give it in a column, or with --algorithm")
    setting = settings.of(cells)
    facts: dict[str, Any] = {
        "experiment": given["experiment"],
        "algorithm": checked_name(given["algorithm"]),
        "parameters": _json_object("parameters", given["parameters"]),
        **_parsed(_NUMBERS, given),
    }
    code = {} if given["code"] is None else {"code": checked_name(str(given["code"]))}
    content: list[Any] = [*setting.fingerprints, json.dumps(facts | code, sort_keys=True)]
    if status == "failed":
        facts["error"] = printable(str(given["error"] or given["status"]), keep="\n")
        content.append(facts["error"])
    else:
        problem = setting.problem
        db, scenario = settings.folder.db, setting.scenario
        tour = resolve_tour(
            db, setting.instance, given["tour"], settings.options, scenario=scenario
        )
        facts["tour"] = tour = problem.checked_tour(tour)
        facts["objective"] = float(ptsp_solver.objective(problem, tour))
        facts["tour_length"] = float(ptsp_solver.tour_length(problem, tour))
        facts["trace"] = _trace(given["trace"], facts, setting, settings)
        content.append(tour)
    provenance: dict[str, object] = {"imported": True, "evaluated_by": version(), **code}
    if "objective" in given:
        provenance["reported_objective"] = given["objective"]
    metadata = _json_object("metadata", defaults["metadata"])
    metadata |= _json_object("metadata", cells.get("metadata"))
    if status != "failed":
        # A solver's own word, such as "time limit", is worth keeping.
        metadata |= {k: given[k] for k in ("status", "error") if given[k] not in (None, status)}
    return setting, RunRecord(
        **facts,
        **_parsed(_COUNTS, given),
        run_key=fingerprint(*content),
        status=status,
        tags=given["tags"],
        provenance=provenance | ({"metadata": metadata} if metadata else {}),
    )


def _status(given: Mapping[str, Any]) -> str:
    word = str(given["status"] or "").strip().lower()
    if word == "failed" or (given["tour"] is not None and word == "interrupted"):
        return word
    if given["tour"] is not None:
        return "completed"
    if given["error"] and word != "completed":
        return "failed"
    raise PtspError(
        "the tour is missing; give it in a column, or with --tour. A run that found none needs "
        "the status failed, or an error"
    )


def _parsed(kinds: Mapping[str, Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    return {key: kind.parse(given[key]) for key, kind in kinds.items() if given[key] is not None}


def _located(cells: Mapping[str, Any], folder: Folder) -> dict[str, Any]:
    """Paths are relative to the table. A tour that is no file is a list of labels."""
    located: dict[str, Any] = {}
    if isinstance(text := cells.get("tour"), str):
        labels = re.split(r"\s*[,;]\s*" if re.search("[,;]", text) else r"\s+", text.strip("[]"))
        located["tour"] = labels if len(labels) > 1 and not folder.has(text) else folder.file(text)
    if isinstance(text := cells.get("trace"), str) and not text.startswith("["):
        located["trace"] = folder.file(text)
    return located


def _trace(
    given: Any, facts: Mapping[str, Any], setting: Setting, settings: Settings
) -> list[Improvement]:
    """The improvements among the given points. Only the last can be checked, against the tour."""
    objective, seconds = facts["objective"], facts.get("seconds")
    if given is None:
        return [] if seconds is None else [Improvement(seconds, 0, objective)]
    is_json = isinstance(given, str) and given.startswith("[")
    if not is_json and not isinstance(given, list | tuple | np.ndarray):
        given = read_trace(given, settings.options)
    try:
        points = np.array(json.loads(given) if is_json else given, dtype=float)
    except (TypeError, ValueError, RecursionError, OverflowError):
        points = np.empty(0)
    if points.shape[1:] != (2,) or not points.size or not np.isfinite(points).all():
        raise PtspError("a trace needs pairs of seconds and objective, such as [[0.1, 12], [2, 9]]")
    times, values = points.T
    if (np.diff(times, prepend=0) < 0).any() or seconds is None or times[-1] > seconds:
        raise PtspError("a trace's times must rise from 0, up to the run's seconds, which it needs")
    sign = -1 if setting.instance.data.objective.maximises else 1
    best = sign * np.minimum.accumulate(sign * values)
    if sign * (objective - best[-1]) > _TRACE_TOLERANCE * max(abs(objective), abs(best[0])):
        raise PtspError(
            f"the trace reaches {best[-1]:.10g}, which is better than the tour's exact "
            f"{objective:.10g}. It must hold the same objective, under the same metric"
        )
    # A rounded value must not beat the tour that it stands for.
    best = sign * np.maximum(sign * best, sign * objective)
    steps = np.flatnonzero(np.diff(best, prepend=np.inf))
    return [Improvement(float(times[step]), 0, float(best[step])) for step in steps]


def _json_object(name: str, given: object) -> dict[str, object]:
    try:
        values = json.loads(given) if isinstance(given, str) else given or {}
        return dict(json.loads(json.dumps({**values}, allow_nan=False)))  # type: ignore[dict-item]
    except (TypeError, ValueError, RecursionError):
        raise PtspError(f"{name} must be a JSON object, not {given!r}") from None
