"""Single 2-p-opt and 1-shift moves, and the exact change in expected length that each makes.

A move cuts the tour into sections. On any day it changes only the arcs between the first and last
present nodes of those, and the direction of the arcs in a reversed one. Sections are independent,
so each such arc's expectation is a double sum. Nothing is divided by q = 1 − p, so p = 1 is safe.
"""

from typing import NamedTuple

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.distance_kernels import distance
from ptsp_solver._papers.shared.moves import reverse, shift
from ptsp_solver.kernels._packed import Packed, check_tour, checked_index


class End(NamedTuple):
    """The first or the last present node of a section, as the way to look for it."""

    position: int
    step: int
    size: int


@kernel
def two_p_opt(tour: Tour, i: int, j: int) -> None:
    """Reverse the section between positions i and j, both included, in place."""
    _check_flat(tour)
    reverse(tour, *_positions(tour, i, j))


@kernel
def one_shift(tour: Tour, i: int, j: int) -> None:
    """Move the node at position i to position j, in place. The nodes between close up."""
    _check_flat(tour)
    shift(tour, *_positions(tour, i, j))


@kernel
def two_p_opt_delta(packed: Packed, tour: Tour, i: int, j: int) -> float:
    """The change in expected length that `two_p_opt` would make.

    O(n + λ²), and O(n·λ) for asymmetric distances.
    """
    check_tour(packed, tour)
    n, (one, other) = len(tour), _positions(tour, i, j)
    start, size = min(one, other), abs(one - other) + 1
    first, last = _ends(start, size)
    first_outside, last_outside = _ends(start + size, n - size)
    change = _arc(packed, tour, last_outside, last) - _arc(packed, tour, last_outside, first)
    change += _arc(packed, tour, first, first_outside) - _arc(packed, tour, last, first_outside)
    if not packed.symmetric:
        change += _turning(packed, tour, start, size)
    return change


@kernel
def one_shift_delta(packed: Packed, tour: Tour, i: int, j: int) -> float:
    """The change in expected length that `one_shift` would make. O(n + λ²).

    The node x passes a section A, so that x A B becomes x B A. That matters only on days when x,
    some of A and some of B are present.
    """
    check_tour(packed, tour)
    n, (source, target) = len(tour), _positions(tour, i, j)
    passed = target - source if target >= source else n - 1 - (source - target)
    x = End(source, 1, 1)
    first_a, last_a = _ends(source + 1, passed)
    first_b, last_b = _ends(source + 1 + passed, n - 1 - passed)
    between = _arc(packed, tour, last_b, first_a) - _arc(packed, tour, last_a, first_b)
    with_a = _arc(packed, tour, last_a, x) - _arc(packed, tour, x, first_a)
    with_b = _arc(packed, tour, x, first_b) - _arc(packed, tour, last_b, x)
    return (
        _anyone(packed, tour, x) * between
        + _anyone(packed, tour, first_b) * with_a
        + _anyone(packed, tour, first_a) * with_b
    )


@kernel(inline=True)
def _check_flat(tour: Tour) -> None:
    if tour.ndim != 1:
        raise SolverError("a tour must be an array of one dimension")


@kernel(inline=True)
def _positions(tour: Tour, i: int, j: int) -> tuple[int, int]:
    return checked_index(i, len(tour)), checked_index(j, len(tour))


@kernel(inline=True)
def _ends(start: int, size: int) -> tuple[End, End]:
    return End(start, 1, size), End(start + size - 1, -1, size)


@kernel(inline=True)
def _node(tour: Tour, end: End, k: int) -> int:
    position = end.position + k * end.step
    return int(tour[position if position < len(tour) else position - len(tour)])


@kernel
def _anyone(packed: Packed, tour: Tour, end: End) -> float:
    """The chance that a section has a present node. As 1 − Π q it would lose a tiny p."""
    chance = 0.0
    for k in range(end.size):
        chance += (1.0 - chance) * packed.p[_node(tour, end, k)]
        if chance == 1.0:
            break
    return chance


@kernel
def _arc(packed: Packed, tour: Tour, tail: End, head: End) -> float:
    """The expected distance between two sections' ends, with 0 on days when either is absent."""
    d, p = packed.distances, packed.p
    total, none_nearer = 0.0, 1.0
    for k in range(tail.size):
        a = _node(tour, tail, k)
        row, skipped = 0.0, none_nearer
        for m in range(head.size):
            b = _node(tour, head, m)
            row += skipped * p[b] * distance(d, a, b)
            skipped *= 1.0 - p[b]
            if skipped <= d.negligible:
                break
        total += p[a] * row
        none_nearer *= 1.0 - p[a]
        if none_nearer <= d.negligible:
            break
    return total


@kernel
def _turning(packed: Packed, tour: Tour, start: int, size: int) -> float:
    """The change from driving the arcs among a section's own nodes the other way."""
    d, p, end = packed.distances, packed.p, start + size
    none_outside = 1.0
    for k in range(end, start + len(tour)):
        none_outside *= 1.0 - p[tour[k - len(tour)]]
    change = 0.0
    for k in range(start, end):
        a, skipped = tour[k], 1.0
        for b in tour[k + 1 : end]:
            change += p[a] * skipped * p[b] * (distance(d, b, a) - distance(d, a, b))
            skipped *= 1.0 - p[b]
            if skipped <= d.negligible:
                break
        # On a day with nobody outside, an arc leads from the section's last node to its first.
        skipped = none_outside
        for m in range(end - 1, k, -1):
            if skipped <= d.negligible:
                break
            b = tour[m]
            change += p[a] * skipped * p[b] * (distance(d, a, b) - distance(d, b, a))
            skipped *= 1.0 - p[b]
        none_outside *= 1.0 - p[a]
    return change
