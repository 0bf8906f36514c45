"""What an algorithm is asked to solve."""

from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.distances import from_coordinates, from_matrix, square_matrix
from ptsp_solver._model.errors import SolverError
from ptsp_solver._model.metric import Metric


class Kind(StrEnum):
    """The two problems."""

    PTSP = "ptsp"
    """Minimise the expected length."""
    HPPIT = "hppit"
    """Maximise the profit of transports from earlier to later stops, less the travel cost."""


class Problem:
    """An instance under one scenario, as validated arrays. Nodes are numbered from 0.

    Args:
        coordinates: Shape (n, 2) or (n, 3).
        metric: Applies to the coordinates; unrounded Euclidean by default.
        matrix: Distances, in place of coordinates.
        p: One visit probability for all nodes, or one for each.
        depot: A node that is always visited, and that tours start from.
        profits: Makes the problem HPPIT. With distances, the depot defaults to node 0.
            Without them it is pure linear ordering, which has no depot.
    """

    def __init__(
        self,
        coordinates: ArrayLike | None = None,
        *,
        metric: Metric | str | None = None,
        matrix: ArrayLike | None = None,
        p: ArrayLike = 1.0,
        depot: int | None = None,
        profits: ArrayLike | None = None,
    ) -> None:
        self.profits = None if profits is None else square_matrix(profits, "profit")
        self.coordinates = None if coordinates is None else _checked_coordinates(coordinates)
        if matrix is not None and coordinates is not None:
            raise SolverError("give coordinates or a matrix, not both")
        if matrix is not None:
            self.metric = _checked_metric(metric, Metric.EXPLICIT, {Metric.EXPLICIT})
            self.distances = from_matrix(matrix)
        elif self.coordinates is not None:
            allowed = set(Metric) - {Metric.EXPLICIT, Metric.NONE}
            self.metric = _checked_metric(metric, Metric.EUCLIDEAN, allowed)
            self.distances = from_coordinates(self.coordinates, self.metric)
        elif self.profits is not None:
            self.metric = _checked_metric(metric, Metric.NONE, {Metric.NONE})
            self.distances = from_coordinates(np.zeros((len(self.profits), 2)), self.metric)
        else:
            raise SolverError("a problem needs coordinates, a matrix or profits")

        self.n = len(self.distances.points)
        self.depot = self._checked_depot(depot)
        self.p = self._checked_probabilities(p)
        if self.profits is not None and len(self.profits) != self.n:
            raise SolverError(f"there are {self.n} nodes, but profits for {len(self.profits)}")

    @property
    def kind(self) -> Kind:
        return Kind.PTSP if self.profits is None else Kind.HPPIT

    @cached_property
    def symmetric(self) -> bool:
        """Whether every distance is the same in both directions."""
        return bool(np.array_equal(self.distances.matrix, self.distances.matrix.T))

    def checked_tour(self, tour: ArrayLike) -> Tour:
        """A validated copy of a tour, which starts at the depot if there is one."""
        nodes = np.asarray(tour)
        if nodes.shape != (self.n,) or not np.array_equal(np.sort(nodes), np.arange(self.n)):
            raise SolverError(f"a tour must list each of the nodes 0 to {self.n - 1} once")
        nodes = nodes.astype(np.int64)
        if self.metric is Metric.NONE:
            return nodes
        return np.roll(nodes, -int(np.argmax(nodes == (self.depot or 0))))

    def _checked_depot(self, depot: int | None) -> int | None:
        if depot is None:
            return 0 if self.kind is Kind.HPPIT and self.metric is not Metric.NONE else None
        if self.metric is Metric.NONE:
            raise SolverError("pure linear ordering has no depot")
        if not 0 <= depot < self.n:
            raise SolverError(f"the depot must be a node from 0 to {self.n - 1}, not {depot}")
        return int(depot)

    def _checked_probabilities(self, p: ArrayLike) -> Floats:
        given = np.asarray(p, dtype=np.float64)
        if given.shape not in {(), (self.n,)}:
            raise SolverError(f"there are {self.n} nodes, but {given.size} probabilities")
        if not ((given >= 0) & (given <= 1)).all():
            raise SolverError("probabilities must be from 0 to 1")
        if self.kind is Kind.HPPIT and (given != 1).any():
            raise SolverError("HPPIT visits every node, so it takes no probabilities")
        probabilities = np.full(self.n, given)
        if self.depot is not None:
            probabilities[self.depot] = 1.0
        return probabilities


def _checked_coordinates(coordinates: ArrayLike) -> Floats:
    values = np.array(coordinates, dtype=np.float64, order="C")
    if values.ndim != 2 or values.shape[1] not in {2, 3} or not len(values):
        raise SolverError(f"coordinates must have shape (n, 2) or (n, 3), not {values.shape}")
    if not np.isfinite(values).all():
        raise SolverError("coordinates must be finite numbers")
    return values


def _checked_metric(metric: str | None, default: Metric, allowed: set[Metric]) -> Metric:
    if metric is None:
        return default
    if metric not in allowed:
        choices = ", ".join(sorted(allowed))
        raise SolverError(f"the metric {str(metric)!r} does not apply here; choose from: {choices}")
    return Metric(metric)
