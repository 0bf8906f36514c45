"""What makes one tour better than another. Code asks a problem's objective, and not its kind."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.metric import Metric

if TYPE_CHECKING:
    from ptsp_solver._model.problem import Problem


class Kind(StrEnum):
    """The two problems."""

    PTSP = "ptsp"
    """Minimise the expected length."""
    HPPIT = "hppit"
    """Maximise the profit of transports from earlier to later stops, less the travel cost."""


@dataclass(frozen=True, kw_only=True)
class Objective(ABC):
    """The direction, the evaluation, what a valid tour is, and where one starts."""

    kind: Kind
    """The family of algorithms that solves it, and its name in a store."""
    name: str
    """The quantity, in words."""
    maximises: bool
    stochastic: bool
    """Whether nodes may be absent. If not, there are no probabilities and no scenarios, and the
    depot is part of the instance."""
    closed: bool
    """Whether a tour returns to its start. If not, it is a plain order, which has no depot."""

    @staticmethod
    def of(kind: Kind | str, metric: Metric | str | None = None) -> "Objective":
        """The objective of a kind of problem. HPPIT without travel is pure linear ordering."""
        if Kind(kind) is Kind.PTSP:
            return _EXPECTED_LENGTH
        return _LINEAR_ORDERING if metric == Metric.NONE else _PROFIT_LESS_COST

    @abstractmethod
    def value(self, problem: "Problem", tour: Tour) -> float:
        """The exact value of a checked tour."""

    def loss(self, value: float) -> float:
        """The value with the sign that makes lower better, like the SQL macro of that name."""
        return -value if self.maximises else value

    def depot(self, given: int | None) -> int | None:
        """The node that tours start from, given the one that the user marked, if any."""
        if given is None:
            # Where every node is visited, the start decides which of two nodes comes earlier.
            return 0 if self.closed and not self.stochastic else None
        if not self.closed:
            raise SolverError("pure linear ordering has no depot")
        return given

    def checked_tour(self, problem: "Problem", tour: ArrayLike) -> Tour:
        """A validated copy of a tour. A closed one starts at the depot, or else at node 0."""
        nodes, n = np.asarray(tour), problem.n
        if nodes.shape != (n,) or not np.array_equal(np.sort(nodes), np.arange(n)):
            raise SolverError(f"a tour must list each of the nodes 0 to {n - 1} once")
        first = int(np.argmax(nodes == (problem.depot or 0))) if self.closed else 0
        return np.roll(nodes.astype(np.int64), -first)

    def require_stochastic(self, consequence: str) -> None:
        """Refuse something that needs absent nodes. `consequence` completes "so it ..."."""
        if not self.stochastic:
            raise SolverError(f"{self.kind.upper()} visits every node, so it {consequence}")


# The kernels are imported on first use, since describing a problem shouldn't load Numba.


class _ExpectedLength(Objective):
    def value(self, problem: "Problem", tour: Tour) -> float:
        from ptsp_solver._model.objective_kernels import expected_length

        return expected_length(problem.distances, problem.p, tour, problem.n)


class _ProfitLessCost(Objective):
    def value(self, problem: "Problem", tour: Tour) -> float:
        from ptsp_solver._model.objective_kernels import tour_length, tour_profit

        assert problem.profits is not None
        profit = tour_profit(problem.profits, tour, self.closed)
        return profit - tour_length(problem.distances, tour)


_EXPECTED_LENGTH = _ExpectedLength(
    kind=Kind.PTSP, name="expected length", maximises=False, stochastic=True, closed=True
)
_PROFIT_LESS_COST = _ProfitLessCost(
    kind=Kind.HPPIT, name="profit less cost", maximises=True, stochastic=False, closed=True
)
_LINEAR_ORDERING = replace(_PROFIT_LESS_COST, closed=False)
