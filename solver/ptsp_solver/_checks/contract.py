"""The rules, and the runs that test them."""

import itertools
import math
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ptsp_solver._checks.cases import awkward_problems, ordinary_problem, solved_problem
from ptsp_solver._checks.watch import Ignored, Overrun, StopAt, ended_after
from ptsp_solver._errors import SolverError
from ptsp_solver._evaluation.exact import objective
from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.budget import Budget
from ptsp_solver._model.objectives import Kind
from ptsp_solver._model.outcome import Outcome
from ptsp_solver._model.parameter import Parameter
from ptsp_solver._model.problem import Problem
from ptsp_solver._solve import entry_of, solve

_PATIENCE = Parameter("patience", 5.0, "", minimum=1e-3)
_TIME_LIMIT = 0.01
_ENUMERABLE = 7
_ORDINARY = "an ordinary problem"
_IF_ENDLESS = {
    "iterations": "add 1 to control.iterations in each round, and ask control.should_stop()",
    "time": f"its time limit was {_TIME_LIMIT} s, so ask control.should_stop() more often",
    "stop": "it had no budget, and must ask control.should_stop() to notice Ctrl-C",
}


@dataclass(frozen=True)
class Finding:
    """A rule that an algorithm breaks."""

    rule: str
    """One of tour, iterations, best, optimal, seed, start, time and stop."""
    case: str
    """The first problem on which this was seen, in words."""
    message: str
    problem: Problem = field(repr=False, compare=False)
    """That problem, to give to `solve` under a debugger."""

    def __str__(self) -> str:
        return f"{self.rule} ({self.case}): {self.message}"


def check_algorithm(
    algorithm: str | Algorithm | Callable[..., Any],
    parameters: Mapping[str, object] | None = None,
    *,
    kind: Kind | str = Kind.PTSP,
    iterations: int | None = 3,
    patience: float = 5.0,
) -> list[Finding]:
    """Run an algorithm on small problems, in this process, and list the rules that it breaks.

    Args:
        algorithm: As for `solve`. Problems that an `Algorithm` says it can't take are left out.
        parameters: The algorithm's own settings.
        kind: The problem that a function or a name is for.
        iterations: The budget of most runs. With None, the algorithm must end by itself.
        patience: The seconds after which a run counts as endless, which also ends the checks.
    """
    entry = entry_of(algorithm, Kind(kind))
    entry.resolve(parameters or {})
    budget = Budget(iterations=iterations).iterations
    checks = _Checks(entry, parameters, budget, float(_PATIENCE.parse(patience)))
    with suppress(Overrun):
        checks.run_all()
    return list(checks.findings.values())


@dataclass
class _Checks:
    entry: Algorithm
    parameters: Mapping[str, object] | None
    iterations: int | None
    patience: float
    findings: dict[object, Finding] = field(default_factory=dict)

    def run_all(self) -> None:
        kind, n = Kind(self.entry.kind), min(40, self.entry.max_nodes or 40)
        ordinary = ordinary_problem(kind, n)
        first = self._result(_ORDINARY, ordinary)
        if first is None:
            return  # Every other run would fail in the same way.
        self._seed(ordinary, first)
        for case, problem in awkward_problems(kind, min(n, 16)).items():
            self._result(case, problem)
        self._start(*solved_problem(kind, n))
        self._solve("time", _ORDINARY, ordinary, time_limit=_TIME_LIMIT)
        for question in (1, 2, 3, 4, 9):
            self._solve("stop", "an early request to stop", ordinary, stop_at=question)

    def _result(self, case: str, problem: Problem) -> Outcome | None:
        """Check what must hold for the outcome of any run."""
        outcome = self._solve("iterations", case, problem, iterations=self.iterations)
        if outcome is None:
            return None
        if self.iterations is not None and outcome.iterations > self.iterations:
            message = f"it did {outcome.iterations} iterations with a budget of {self.iterations}"
            self._note("iterations", case, problem, message)
        if _is_worse(problem, outcome.objective, offered := outcome.trace[-1].objective):
            message = f"it returned a tour of {outcome.objective:g} after offering {offered:g}"
            self._note("best", case, problem, f"{message}; return control.best_tour")
        is_testable = outcome.optimal and problem.n <= _ENUMERABLE
        if is_testable and _is_worse(problem, outcome.objective, best := _optimum(problem)):
            message = f"it calls {outcome.objective:g} optimal, but there is a tour of {best:g}"
            self._note("optimal", case, problem, message)
        return outcome

    def _seed(self, problem: Problem, first: Outcome) -> None:
        for _ in range(2):
            again = self._result(_ORDINARY, problem)
            if again is not None and not np.array_equal(again.tour, first.tour):
                message = (
                    "one seed gave different tours; take random numbers from control.rng, "
                    "and let neither the clock nor an earlier run decide anything"
                )
                self._note("seed", _ORDINARY, problem, message)

    def _start(self, problem: Problem, start: Any) -> None:
        case, given = "an optimal start", objective(problem, start)
        outcome = self._solve("iterations", case, problem, iterations=self.iterations, start=start)
        if outcome is not None and _is_worse(problem, outcome.objective, given):
            message = (
                f"it returned a tour of {outcome.objective:g} from a start of {given:g}; begin "
                "with control.starting_tour(), or make it an Algorithm with constructs=True"
            )
            self._note("start", case, problem, message)

    def _solve(
        self, rule: str, case: str, problem: Problem, stop_at: float = math.inf, **options: Any
    ) -> Outcome | None:
        """One run, unless it is refused or fails. `rule` is the one that should end it."""
        try:
            self.entry.check(problem, has_start="start" in options)
        except SolverError:
            return None
        stop, outcome = StopAt(stop_at), None
        try:
            with ended_after(self.patience):
                outcome = solve(problem, self.entry, self.parameters, seed=7, stop=stop, **options)
        except Ignored:
            self._note("stop", case, problem, "it went on after control.should_stop() said yes")
        except Overrun:
            message = f"it was still running after {self.patience:g} s; {_IF_ENDLESS[rule]}"
            self._note(rule, case, problem, message)
            raise
        except (Exception, SystemExit) as error:
            place = _place(error)
            message = f"{type(error).__name__}: {error}{place}"
            self._note("tour", case, problem, message, variety=place)
        if stop.by_user:
            raise KeyboardInterrupt
        return outcome

    def _note(self, rule: str, case: str, problem: Problem, text: str, variety: str = "") -> None:
        """One fault shows on many problems, so only the first is kept."""
        self.findings.setdefault((rule, variety), Finding(rule, case, text, problem))


def _is_worse(problem: Problem, value: float, other: float) -> bool:
    return problem.objective.loss(value - other) > 1e-9 * abs(other)


def _optimum(problem: Problem) -> float:
    fixed = int(problem.objective.closed)
    orders = itertools.permutations(range(fixed, problem.n))
    values = (objective(problem, [*range(fixed), *order]) for order in orders)
    return min(values, key=problem.objective.loss)


def _place(error: BaseException) -> str:
    """The algorithm's line that an error came from, or nothing if it came after the return."""
    solver = Path(__file__).parents[1]
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if not Path(frame.filename).is_relative_to(solver)]
    own = [frame for frame in outside if frame.filename == outside[0].filename]
    return f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
