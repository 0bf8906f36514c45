"""A stored instance as the solver's arrays."""

from ptsp_solver import Problem
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    Probabilities,
    ScenarioLike,
    solver_errors,
)
from ptsp_sql._solving.setting import resolve_setting
from ptsp_sql._store.database.location import Db


@solver_errors()
def get_problem(
    instance: InstanceLike | None = None,
    p: Probabilities | None = None,
    *,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    metric: str | None = None,
    matrix: Source | None = None,
    profits: Source | None = None,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> Problem:
    """The `ptsp_solver.Problem` that `solve` would give an algorithm. Nothing is stored.

    The arguments are those of `solve`. Node i is row i of `get_nodes`, counted from 0.
    """
    inputs = Inputs(
        instance, p, scenario, depot, metric, matrix, profits, options, end=end, open=open
    )
    return resolve_setting(db, inputs).problem
