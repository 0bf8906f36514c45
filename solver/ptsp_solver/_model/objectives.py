"""What makes one tour better than another. Code asks a problem's objective, and not its kind."""

import reprlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from enum import StrEnum
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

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

    def checked_tour(self, problem: "Problem", tour: ArrayLike, first: int = 0) -> Tour:
        """A validated copy of a tour. A closed one starts at the depot, or else at node 0.

        If the problem has an end, that comes last.
        `first` is the number that the given tour has for node 0.
        """
        wanted = np.arange(first, first + problem.n)
        try:
            nodes = np.asarray(tour)
        except ValueError:
            nodes = np.asarray(None)
        is_list = nodes.ndim == 1 and nodes.dtype.kind in "iufO"
        if not (is_list and np.array_equal(np.sort(nodes := _numbers(nodes)), wanted)):
            fault = _fault(nodes, wanted) if is_list else f"it is {reprlib.repr(tour)}"
            raise SolverError(
                f"a tour must list each of the nodes {first} to {wanted[-1]} once, but {fault}"
            )
        checked = nodes.astype(np.int64) - first
        if problem.end is not None:
            stops = checked[checked != problem.end]
            return np.append(np.roll(stops, -np.argmax(stops == problem.depot)), problem.end)
        start = int(np.argmax(checked == (problem.depot or 0))) if self.closed else 0
        return np.roll(checked, -start) if start else checked

    def require_stochastic(self, consequence: str) -> None:
        """Refuse something that needs absent nodes. `consequence` completes "so it ..."."""
        if not self.stochastic:
            raise SolverError(f"{self.kind.upper()} visits every node, so it {consequence}")


def _numbers(nodes: NDArray[Any]) -> NDArray[Any]:
    """Objects that aren't numbers become NaN, which is no node."""
    if nodes.dtype.kind != "O":
        return nodes
    return np.array([float(node) if isinstance(node, Real) else np.nan for node in nodes])


def _fault(nodes: NDArray[Any], wanted: Tour) -> str:
    values, counts = np.unique(nodes, return_counts=True)
    if len(strange := np.setdiff1d(values, wanted)):
        return f"it has {strange[0]}"
    if (counts > 1).any():
        return f"it repeats {values[counts > 1][0]}"
    return f"it lacks {np.setdiff1d(wanted, values)[0]}"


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
