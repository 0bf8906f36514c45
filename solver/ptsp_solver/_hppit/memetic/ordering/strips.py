"""What every node could gain by moving, from a copy of `lead` that is laid out for vectors."""

import math
from typing import NamedTuple, Self

import numpy as np

from ptsp_solver._compiler.integer_lanes import (
    BYTES,
    add,
    larger,
    load,
    spread,
    store,
    subtract,
    where_equal,
)
from ptsp_solver._compiler.kernels import subroutine
from ptsp_solver._hppit.memetic.walk import Walk
from ptsp_solver._hppit.model import Numbers, aligned_rows
from ptsp_solver._model.arrays import Ints

BLOCK = 4
"""A survey tells the best place only to within this many, which saves a third of its work."""
_ROUGH_GAIN = 4
"""A gain of at most this many units is likely to be an error of rounding."""


class Strips(NamedTuple):
    """`lead` cut into strips of columns, each as wide as the lanes, and one thread's survey."""

    lead: Numbers
    """Indexed by strip, row and lane."""
    unit: Ints
    """What a 1 stands for, in each column."""
    least_gain: int
    """In units. A node is worth a closer look if it seems to gain more."""
    error: int
    """How far the value of a route is likely to be off, at most."""
    place: Numbers
    gain: Numbers
    """The most that each node gains at any other place."""
    block: Numbers
    """The first of the `BLOCK` places, behind one of which it gains that. 0 is the very front."""
    here: Numbers
    """Σ lead(u, node) over the nodes u before it."""

    @classmethod
    def exact(cls, lead: Numbers) -> Self:
        return cls._cut(lead, np.ones(len(lead), np.int64), 0, 0)

    @classmethod
    def rough(cls, lead: Numbers, rng: np.random.Generator) -> Self:
        """In 16 bits, which are surveyed at least twice as fast.

        Each column has the finest unit at which its sums fit. Rounding is up or down at random,
        as otherwise the many small entries would all be lost, and every value would be too low.
        """
        n = len(lead)
        either_sign = (np.abs(lead).sum(axis=0) + np.abs(lead.sum(axis=0))) // 2
        unit = 1 + either_sign.astype(np.int64) // max(2**15 - 1 - n, 2**14)
        rounded = rng.random(lead.shape, np.float32)
        rounded += np.divide(lead, unit, dtype=np.float32)
        # Three standard deviations: a node follows n / 2 others, each with a variance below 1 / 4.
        error = int(3 * math.sqrt(n / 8) * math.hypot(*unit))
        return cls._cut(np.floor(rounded, rounded).astype(np.int16), unit, _ROUGH_GAIN, error)

    @classmethod
    def _cut(cls, lead: Numbers, unit: Ints, least_gain: int, error: int) -> Self:
        n, lanes = len(lead), BYTES // lead.itemsize
        count = -(-n // lanes)
        strips = aligned_rows(count * n, lanes, lead.dtype).reshape(count, n, lanes)
        for k, strip in enumerate(strips):
            strip[:, : n - k * lanes] = lead[:, k * lanes : (k + 1) * lanes]
        return cls(strips, unit, least_gain, error, *aligned_rows(4, count * lanes, lead.dtype))

    def for_another_thread(self) -> Self:
        place, gain, block, here = aligned_rows(4, len(self.place), self.lead.dtype)
        return self._replace(place=place, gain=gain, block=block, here=here)


@subroutine
def survey(strips: Strips, walk: Walk) -> tuple[int, int]:
    """Fill in `gain`, `block` and `here`. Return the route's doubled value, and the sum of gains.

    A node is worth Σ lead(u, node) over the nodes u before it. That is a running sum along the
    route, which is taken for a whole strip of nodes at once. O(n²).
    """
    lead, route, n = strips.lead, walk.route, len(walk.place)
    for v in range(n):
        strips.place[v] = walk.place[v]
    zero, one, lanes = spread(lead, 0), spread(lead, 1), BYTES // lead.itemsize
    for strip in range(len(lead)):
        place = load(strips.place, strip * lanes)
        worth = best = block = here = passed = zero
        for first in range(1, n, BLOCK):
            before, label = best, add(passed, one)
            for step in range(BLOCK):
                # The last block is filled up with the depot, whose row is all zeros.
                u = route[np.uint64(min(first + step, n))]
                worth, passed = add(worth, load(lead, (strip * n + u) * lanes)), add(passed, one)
                best, here = larger(best, worth), where_equal(place, passed, worth, here)
            block = where_equal(best, before, block, label)
        store(strips.gain, strip * lanes, subtract(best, here))
        store(strips.block, strip * lanes, block)
        store(strips.here, strip * lanes, here)
    value = gains = 0
    for v in range(n):
        value += strips.here[v] * strips.unit[v]
        gains += strips.gain[v] * strips.unit[v]
    return value, gains
