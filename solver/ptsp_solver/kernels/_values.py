"""Distances and the values of a tour: the solver's own kernels, behind checks."""

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model import distance_kernels, objective_kernels
from ptsp_solver._model.arrays import Tour
from ptsp_solver.kernels._packed import Packed, check_tour, checked_index


@kernel(inline=True)
def distance(packed: Packed, a: int, b: int) -> float:
    """The distance from node a to node b. O(1)."""
    n = len(packed.distances.points)
    return distance_kernels.distance(packed.distances, checked_index(a, n), checked_index(b, n))


@kernel
def tour_length(packed: Packed, tour: Tour) -> float:
    """The length of the closed tour when every node is present. O(n)."""
    check_tour(packed, tour)
    return objective_kernels.tour_length(packed.distances, tour)


@kernel
def expected_length(packed: Packed, tour: Tour) -> float:
    """The exact objective. O(n·λ), where a run of λ nodes is as good as never all absent."""
    check_tour(packed, tour)
    return objective_kernels.expected_length(packed.distances, packed.p, tour, len(tour))
