"""Solving with a limit on the changes, and what that limit costs."""

from contextlib import suppress
from typing import TypedDict

import ptsp_solver
from ptsp_solver import Budget, Parameter
from ptsp_sql._model.configuration import Monitor
from ptsp_sql._model.errors import PtspError
from ptsp_sql._solving.carrying.carried import Carried, Change

_MAX_MOVES = Parameter("--max-moves", 0, "", minimum=0)
_SECONDS_PER_NODE, _MOST_SECONDS = 0.01, 2.0
"""The free search's default budget. It only gives a figure, which isn't worth a long wait."""


class Comparison(TypedDict, total=False):
    """The fields of a `Solution` that `max_moves` fills."""

    changes: list[Change]
    unmoved_objective: float
    free_objective: float
    free_saving: float


def checked_moves(max_moves: int, start: object, has_algorithm: bool) -> int:
    if start is None:
        raise PtspError("--max-moves limits the changes to a tour; give one with --start")
    if has_algorithm:
        raise PtspError("--max-moves has its own search, so it takes no algorithm or parameters")
    return int(_MAX_MOVES.parse(max_moves))


def compared(carried: Carried, budget: Budget, monitor: Monitor) -> Comparison:
    """The changes, and what `auto` finds when it may change everything.

    That tour isn't stored: as the best one, it would replace the tour that drivers get.
    """
    outcome, problem = carried.outcome, carried.setting.problem
    fields = Comparison(changes=carried.changes, unmoved_objective=carried.unmoved.objective)
    if outcome.interrupted:
        return fields
    limits = vars(budget)
    if budget.time_limit is None and budget.iterations is None:
        limits = limits | {"time_limit": min(_MOST_SECONDS, _SECONDS_PER_NODE * problem.n)}
    # The carried tour is stored by now, so Ctrl-C only gives up this figure.
    with suppress(KeyboardInterrupt):
        free = ptsp_solver.solve(
            problem, seed=outcome.seed, start=outcome.tour, **limits, **monitor._asdict()
        )
        if not free.interrupted:
            saved = outcome.objective - free.objective
            saved = saved if saved > 1e-12 * outcome.objective else 0.0
            fields["free_objective"] = outcome.objective - saved
            fields["free_saving"] = 100 * saved / outcome.objective if saved else 0.0
    return fields
