"""The value of a given tour."""

from dataclasses import dataclass

import ptsp_solver
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._model.errors import PtspError
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    Probabilities,
    ScenarioLike,
    TourLike,
    solver_errors,
)
from ptsp_sql._solving.carrying.start import evaluated_tour
from ptsp_sql._solving.setting import resolve_setting
from ptsp_sql._store.access import require_store
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import Named
from ptsp_sql._store.records.tours import add_tours
from ptsp_sql._store.spool import save

_METHODS = ("exact", "depth", "sample", "enumerate")


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """A tour's value. The ids are None if the store couldn't take the tour."""

    tour_id: int | None
    scenario_id: int | None
    instance_id: int | None
    instance: str
    scenario: str
    problem: str
    method: str
    depth: int | None
    objective: float
    """The expected length by the chosen method, or for HPPIT the profit less the cost."""
    interval: tuple[float, float] | None
    """The 95% confidence interval of a sampled objective."""
    exact: float
    """The exact objective, whatever the method."""
    tour_length: float
    profit: float | None
    """For HPPIT."""
    end: str | None = None
    """The label of the node at which each day ends, unless that is the depot."""
    open: bool = False
    """Whether each day ends at its last stop."""
    unit: str | None = None
    """Of the lengths, if it is known."""


@solver_errors()
def evaluate(
    instance: InstanceLike | None,
    tour: TourLike,
    p: Probabilities | None = None,
    *,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    metric: str | None = None,
    matrix: Source | None = None,
    profits: Source | None = None,
    method: str | None = None,
    depth: int | None = None,
    samples: int | None = None,
    seed: int = 0,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> Evaluation:
    """Evaluate a tour, and store it with its instance and scenario, so that SQL can see it.

    The arguments that describe the instance and scenario are those of `solve`.

    Args:
        tour: A stored tour's id, "standing", a file, or a list of labels. The last two may leave
            out the depot and the end. A stored tour of a revision with other customers is carried
            over first, as by `solve` with `max_moves=0`.
        method: "exact", "depth", "sample" or "enumerate". By default it is the one that
            `depth` or `samples` implies, and else "exact".
        depth: Count only the arcs that skip at most this many nodes.
        samples: The number of days to simulate; 10,000 by default.
        seed: For the simulated days.
    """
    method = _checked_method(method, depth, samples)
    require_store(db)
    inputs = Inputs(
        instance, p, scenario, depot, metric, matrix, profits, options, end=end, open=open
    )
    setting = resolve_setting(db, inputs, tour)
    problem = setting.problem
    order = evaluated_tour(db, setting, tour, options)
    exact, length = ptsp_solver.objective(problem, order), ptsp_solver.tour_length(problem, order)
    value, interval = exact, None
    if method == "depth":
        value = ptsp_solver.expected_length(problem, order, depth)
    elif method == "enumerate":
        value = ptsp_solver.enumerated_length(problem, order)
    elif method == "sample":
        days = 10_000 if samples is None else samples
        estimate = ptsp_solver.sampled_length(problem, order, days, seed=seed)
        value, interval = estimate.mean, (estimate.low, estimate.high)

    def write(session: Session) -> tuple[tuple[Named, Named], int]:
        names = setting.store(session)
        return names, add_tours(session, [(names[0].id, order)])[0]

    names, tour_id = save(db, write).stored or (None, None)
    return Evaluation(
        **setting.identity(names),
        tour_id=tour_id,
        method=method,
        depth=depth,
        objective=value,
        interval=interval,
        exact=exact,
        tour_length=length,
        profit=exact + length if problem.objective.maximises else None,
    )


def _checked_method(method: str | None, depth: int | None, samples: int | None) -> str:
    implied = "depth" if depth is not None else "sample" if samples is not None else "exact"
    method = method or implied
    if method not in _METHODS:
        raise PtspError(f"there is no method {method!r}; choose from: {', '.join(_METHODS)}")
    if method == "depth" and depth is None:
        raise PtspError("the method depth needs a depth (--depth)")
    for owner, option, value in (("depth", "--depth", depth), ("sample", "--samples", samples)):
        if value is not None and method != owner:
            raise PtspError(f"{option} goes with the method {owner}, not {method}")
    return method
