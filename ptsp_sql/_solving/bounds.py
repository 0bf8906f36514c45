"""How low an expected length can be."""

from collections.abc import Callable
from dataclasses import dataclass

import ptsp_solver
from ptsp_solver import Progress
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._model.errors import PtspError
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    Probabilities,
    ScenarioLike,
    solver_errors,
)
from ptsp_sql._solving.setting import resolve_setting
from ptsp_sql._store.access import require_store
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import Named
from ptsp_sql._store.records.references import Reference, add_references, note_surprises
from ptsp_sql._store.spool import save

_LOWER, _A_POSTERIORI = "lower", "a-posteriori"


@dataclass(frozen=True, kw_only=True)
class Bound:
    """A yardstick for expected lengths. The ids are None if the store couldn't take the setting."""

    scenario_id: int | None
    instance_id: int | None
    instance: str
    scenario: str
    problem: str
    method: str
    value: float
    """The lower bound, or the mean of the sampled days."""
    interval: tuple[float, float] | None
    """The 95% confidence interval of an a posteriori estimate."""
    samples: int | None
    end: str | None = None
    """The label of the node at which each day ends, unless that is the depot."""
    open: bool = False
    """Whether each day ends at its last stop."""
    unit: str | None = None
    """Of the lengths, if it is known."""


@solver_errors()
def bound(
    instance: InstanceLike | None,
    p: Probabilities | None = None,
    *,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    metric: str | None = None,
    matrix: Source | None = None,
    method: str | None = None,
    tsp_length: float | None = None,
    samples: int | None = None,
    iterations: int | None = None,
    seed: int = 0,
    store: bool = False,
    options: ReadOptions = DETECT,
    on_progress: Callable[[Progress], None] | None = None,
    db: Db = None,
) -> Bound:
    """Bound every tour's expected length from below, or estimate the a posteriori optimum.

    The arguments that describe the instance and scenario are those of `solve`.

    Args:
        method: "lower" is Bianchi's bound, for one probability at all nodes. "a-posteriori" is
            the mean length when each day is planned anew. By default it is the one that the
            other arguments imply, and else "lower".
        tsp_length: The optimal TSP length under the same metric, or a lower bound on it. It is
            refused if a short search beats it. The default is the Held–Karp bound.
        samples: The number of days to solve; 400 by default.
        iterations: The budget of `auto` for each day; by default 2 for each of its nodes.
        seed: For the days. It gives those that `evaluate` simulates.
        store: Keep the result among the reference values, as a "bound" or an "estimate".
        on_progress: Called after each day, with the days so far and their mean length.
    """
    sampling = {"samples": samples, "iterations": iterations}
    given = {key: value for key, value in sampling.items() if value is not None}
    method = _checked_method(method, tsp_length, list(given))
    require_store(db)
    setting = resolve_setting(
        db,
        Inputs(instance, p, scenario, depot, metric, matrix, options=options, end=end, open=open),
    )
    if method == _LOWER:
        value, interval = ptsp_solver.lower_bound(setting.problem, tsp_length, verify=True), None
        basis = "Held–Karp" if tsp_length is None else "a given TSP length"
        reference = Reference("bound", value, f"ptsp bound, from {basis}")
    else:
        found = ptsp_solver.a_posteriori_length(
            setting.problem, seed=seed, on_progress=on_progress, **given
        )
        value, interval, samples = found.mean, (found.low, found.high), found.samples
        reference = Reference("estimate", value, f"ptsp bound, from {samples} days")

    def write(session: Session) -> tuple[Named, Named]:
        names = setting.store(session)
        if store:
            note_surprises(add_references(session, [(names[1].id, reference)]))
        return names

    names = save(db, write).stored
    return Bound(
        **setting.identity(names), method=method, value=value, interval=interval, samples=samples
    )


def _checked_method(method: str | None, tsp_length: float | None, sampling: list[str]) -> str:
    method = method or (_A_POSTERIORI if sampling else _LOWER)
    if method not in {_LOWER, _A_POSTERIORI}:
        raise PtspError(f"there is no method {method!r}; choose from: {_LOWER}, {_A_POSTERIORI}")
    if method == _LOWER and sampling:
        raise PtspError(f"--{sampling[0]} goes with the method {_A_POSTERIORI}, not {method}")
    if method == _A_POSTERIORI and tsp_length is not None:
        raise PtspError(f"--tsp-length goes with the method {_LOWER}, not {method}")
    return method
