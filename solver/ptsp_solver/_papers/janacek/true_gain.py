"""The exact gain in expected length from rearranging a few sections of a tour, in O(1).

Let L(g) give each node's probability of being the last present one before gap g, and F(g) of
being the first after it. For the section between gaps g and h, which is wholly absent with
probability Q, the last present node has weights L(h) − Q · L(g) and the first F(g) − Q · F(h).
So one table of the expected distances between all L and F gives every arc between two sections.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats

Section: TypeAlias = tuple[int, int, int, int, float]
"""The table's two rows for its last node, the two for its first, and Q."""


class Gaps(NamedTuple):
    """The tables for one tour."""

    between: Floats
    """Expected distances. L(g) has index g, and F(g) has n + 1 + g."""
    absent: Floats
    """absent[g, h] is Q."""


def gaps(matrix: Floats, p: Floats) -> Gaps:
    """The tables, from distances and probabilities in tour order. O(n²)."""
    n = len(p)
    absent = np.ones((n + 1, n + 1))
    for g in range(n):
        np.cumprod(1 - p[g:], out=absent[g, g + 1 :])
    return Gaps(_weighted(_weighted(matrix.T, p).T, p), absent)


def _weighted(rows: Floats, p: Floats) -> Floats:
    """The sums of the nodes' rows under the weights of each L and each F."""
    n, rows = len(p), p[:, None] * np.ascontiguousarray(rows)
    sums = np.zeros((2 * n + 2, rows.shape[1]))
    last, first = sums[: n + 1], sums[n + 1 :]
    for g, h in zip(range(n), reversed(range(n)), strict=True):
        last[g + 1] = rows[g] + (1 - p[g]) * last[g]
        first[h] = rows[h] + (1 - p[h]) * first[h + 1]
    return sums


@kernel(allocates=False)
def section(table: Gaps, g: int, h: int, turned: bool) -> Section:
    """The nodes at positions g to h − 1, perhaps reversed."""
    offset = len(table.absent)
    if turned:
        return offset + g, offset + h, h, g, table.absent[g, h]
    return h, g, offset + g, offset + h, table.absent[g, h]


@kernel(allocates=False)
def joins(table: Gaps, sections: tuple[Section, ...]) -> float:
    """The expected length of the arcs from one section to another, in a tour made of these."""
    total, count = 0.0, len(sections)
    for s in range(count):
        last, last_less, _, _, q_from = sections[s]
        skipped = 1.0
        for step in range(1, count):
            _, _, first, first_less, q_to = sections[(s + step) % count]
            near = table.between[last, first] - q_to * table.between[last, first_less]
            far = table.between[last_less, first] - q_to * table.between[last_less, first_less]
            total += skipped * (near - q_from * far)
            skipped *= q_to
            if skipped == 0.0:
                break
    return total


@kernel(allocates=False)
def turning_gain(matrix: Floats, p: Floats, g: int, h: int, rest_absent: float) -> float:
    """What reversing a section gains on the arcs within it, given asymmetric distances."""
    gain, none_before = 0.0, 1.0
    for a in range(g, h):
        skipped, closing = 1.0, 0.0
        for b in range(a + 1, h):
            saved = p[b] * (matrix[a, b] - matrix[b, a])
            gain += p[a] * skipped * saved
            closing = (1.0 - p[b]) * closing + saved
            skipped *= 1.0 - p[b]
        # With everyone else absent, the tour returns from the section's last node to its first.
        gain -= rest_absent * none_before * p[a] * closing
        none_before *= 1.0 - p[a]
    return gain
