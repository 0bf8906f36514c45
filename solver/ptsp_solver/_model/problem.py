"""What an algorithm is asked to solve."""

from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Floats, Ints, Tour
from ptsp_solver._model.distances import (
    NO_NODE,
    from_coordinates,
    from_matrix,
    square_matrix,
    without_return,
)
from ptsp_solver._model.metric import Metric
from ptsp_solver._model.objectives import Kind, Objective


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
        end: The node at which each day ends, in place of the depot. It comes last in a tour.
        open: Whether each day ends at its last stop.

    With `end` or `open` a tour is still valued as a round trip. The end is no stop, so it has
    p = 0, and an arc into the depot measures the way to the end, or is free. A day without
    customers therefore costs nothing, and the distances are not symmetric.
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
        end: int | None = None,
        open: bool = False,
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
        self.objective = Objective.of(Kind.PTSP if profits is None else Kind.HPPIT, self.metric)
        self.depot = self._checked_depot(depot)
        self.end, self.open = self._checked_end(end, bool(open)), bool(open)
        if self.depot is not None and (self.open or self.end is not None):
            self.distances = without_return(self.distances, self.depot, self.end)
        self.p = self._checked_probabilities(p)
        if self.profits is not None and len(self.profits) != self.n:
            raise SolverError(f"there are {self.n} nodes, but profits for {len(self.profits)}")

    @property
    def kind(self) -> Kind:
        return self.objective.kind

    @property
    def round_trip(self) -> bool:
        """Whether days end where they began: there is no `end`, and the route isn't `open`."""
        return self.distances.depot == NO_NODE

    @cached_property
    def symmetric(self) -> bool:
        """Whether every distance is the same in both directions."""
        if not self.round_trip:
            return False
        # Strips stay in the processor's cache, and the first one mostly settles it.
        matrix = self.distances.matrix
        strips = (slice(first, first + 64) for first in range(0, len(matrix), 64))
        return all(np.array_equal(matrix[s, s.start :], matrix[s.start :, s].T) for s in strips)

    def checked_tour(self, tour: ArrayLike) -> Tour:
        """A validated copy of a tour, with the depot first and the end last, if there are any."""
        return self.objective.checked_tour(self, tour)

    def distance_matrix(self) -> Floats:
        """All n² distances, in float64. It may be the problem's own array: don't write to it."""
        from ptsp_solver._model.distance_kernels import dense

        return dense(self.distances)

    def _checked_depot(self, given: int | None) -> int | None:
        depot = self.objective.depot(given)
        if depot is not None and not 0 <= depot < self.n:
            raise SolverError(f"the depot must be a node from 0 to {self.n - 1}, not {depot}")
        return None if depot is None else int(depot)

    def _checked_end(self, end: int | None, open: bool) -> int | None:
        if end is None and not open:
            return None
        if end is not None and open:
            raise SolverError("a route has an end or is open, not both")
        self.objective.require_stochastic("takes no end and no open route")
        if self.depot is None:
            route = "an open route" if open else "a route with an end"
            raise SolverError(f"{route} needs a depot to start from")
        if end is not None and end not in range(self.n):
            raise SolverError(f"the end must be a node from 0 to {self.n - 1}, not {end}")
        return None if end is None or end == self.depot else int(end)

    def _checked_probabilities(self, p: ArrayLike) -> Floats:
        given = np.asarray(p, dtype=np.float64)
        if given.shape not in {(), (self.n,)}:
            raise SolverError(f"there are {self.n} nodes, but {given.size} probabilities")
        if not ((given >= 0) & (given <= 1)).all():
            raise SolverError("probabilities must be from 0 to 1")
        if (given != 1).any():
            self.objective.require_stochastic("takes no probabilities")
        probabilities = np.full(self.n, given)
        if self.depot is not None:
            probabilities[self.depot] = 1.0
        if self.end is not None:
            probabilities[self.end] = 0.0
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


def restricted(problem: Problem, nodes: Ints) -> Problem:
    """The plain TSP on some of a problem's nodes, numbered in the order given.

    If the depot is among them, the route ends as the problem's does. An end that isn't among them
    is added last.
    """
    depot = end = None
    if not problem.round_trip and problem.depot in nodes:
        depot = int(np.argmax(nodes == problem.depot))
        if problem.end is not None:
            nodes = nodes if problem.end in nodes else np.append(nodes, problem.end)
            end = int(np.argmax(nodes == problem.end))
    ending = partial(Problem, depot=depot, end=end, open=problem.open and depot is not None)
    if problem.coordinates is None:
        return ending(matrix=problem.distances.matrix[np.ix_(nodes, nodes)])
    return ending(problem.coordinates[nodes], metric=problem.metric)


def require_ptsp(problem: Problem, subject: str) -> None:
    """Refuse a problem that has no random days."""
    if not problem.objective.stochastic:
        kind = problem.kind.upper()
        raise SolverError(f"{subject} belongs to the PTSP, and this problem is {kind}")
