"""A problem in the float32 form that the search reads, at one level of detail."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ptsp_solver._compiler.structs import Values
from ptsp_solver._compiler.turns import stand_aside
from ptsp_solver._model.distances import MATRIX
from ptsp_solver._model.huge_distances import GAP

PLANE = -1
"""The straight-line norm where every z is 0."""

NOWHERE = 1e15
"""The x of the node that an open route ends at. It is equally far from all others."""
SAFE_EXTENTS = (1e-6, 1e9)
ISLAND_RATIO = 4
"""A crossing between islands costs this many of the longest other arcs, which is more than a move
can save on those. At a higher price, the tolerances would block the moves beside a crossing."""

_LAST_LEGS = 3
_STRIP = 64
"""A matrix is transposed in strips of so many rows, which stay in the processor's cache."""
_DETOURS = 16
"""A detour leads through one of this many nearest nodes."""
_DOMINANT_RATIO, _DOMINANT_SHARE = 1000, 0.1
"""Where arcs this many times the ordinary ones are more than this share times p of all, a leg that
skips absent nodes often meets one. They make up the objective then, so coarse levels must see them.
"""
_LEAST_DEPTH = 1e-28
"""Keeps sums within the range of float32."""


@dataclass(eq=False)
class Level:
    """The nodes of a problem, or groups of them that are merged into one node each."""

    p: Values
    points: Values
    """Shape (n, 3), centred, since float32 would lose small gaps between large coordinates."""
    matrix: Values
    norm: int
    symmetric: bool = True
    offset: float = 0.0
    """Distances are floor(d + offset), unless this is 0."""
    radius: float = 0.0
    ordinary: float | None = None
    """The greatest distance that isn't huge, if the matrix has huge ones."""
    open: bool = False
    """Whether a node may lie at `NOWHERE`."""
    bypasses: int = 0
    """Runs of nodes that stay together, and are merged with no others. They are the last nodes of
    the level. One joins a route's end to its depot. In a region, each stands for a stretch of the
    tour that lies outside it."""
    bypass_bits: int = 0
    """A bypass has 2 to this power of nodes."""

    @cached_property
    def n(self) -> int:
        return len(self.p)

    @cached_property
    def free(self) -> int:
        """The nodes that belong to no bypass."""
        return self.n - (self.bypasses << self.bypass_bits)

    @cached_property
    def mean_p(self) -> float:
        return float(self.p[: self.free].mean())

    @cached_property
    def certain(self) -> bool:
        return bool((self.p == 1).all())

    @cached_property
    def bypass_length(self) -> float:
        """About what the bypasses add to every tour's value: the links between their halves."""
        if not self.bypasses:
            return 0.0
        size = 1 << self.bypass_bits
        middles = np.arange(self.free + size // 2, self.n, size)
        steps = self.points[middles] - self.points[middles - 1]
        lengths = np.linalg.norm(steps, axis=1)
        return float(lengths[lengths < SAFE_EXTENTS[1] * 4].sum() * (self.radius or 1))

    @cached_property
    def last_leg(self) -> float:
        """The length that stands for the free way out of an open route: that of a few legs.

        It is the same in every tour. Were it 0, no move would ever start by cutting it.
        """
        if self.norm == MATRIX:
            extent = 2 * float(np.median(self.matrix[-1]))
        else:
            extent = float(np.ptp(self.points[: self.free], axis=0).max()) * (self.radius or 1)
        return _LAST_LEGS * extent / math.sqrt(max(1.0, self.free * self.mean_p))

    @cached_property
    def transposed(self) -> Values:
        if self.symmetric:
            return self.matrix
        stand_aside()
        turned = np.empty_like(self.matrix)
        for first in range(0, self.n, _STRIP):
            turned[:, first : first + _STRIP] = self.matrix[first : first + _STRIP].T
        return turned

    @cached_property
    def longest(self) -> float:
        return float(self.matrix.max())

    @cached_property
    def mergeable(self) -> Values:
        """The matrix for coarser levels, in which a short detour stands for each huge entry.

        One huge entry would swamp the mean distance of two groups, though a tour can mostly go
        from one to the other by other members.
        """
        if self.ordinary is None:
            return self.matrix
        huge = self.matrix > _DOMINANT_RATIO * self.ordinary
        if self.mean_p < 1 and huge.mean() > _DOMINANT_SHARE * self.mean_p:
            return self.matrix / np.float32(self.longest / SAFE_EXTENTS[1])
        ceiling = np.float32(ISLAND_RATIO * self.ordinary)
        capped = np.minimum(self.matrix, ceiling)
        count = min(_DETOURS, self.n - 1)
        detours, rows = capped.copy(), np.arange(self.n)
        for via in np.argpartition(capped, count, axis=1)[:, : count + 1].T:
            np.minimum(detours, capped[rows, via][:, None] + capped[via], out=detours)
        if self.symmetric:
            detours = np.minimum(detours, detours.T)
        return np.where(self.matrix > self.ordinary, detours, capped)

    def depth(self, leg: float = 0.0) -> float:
        """The factor by which a window's tail must shrink for huge entries to be seen in time.

        They matter down to the weight at which they cost no more than a long leg of the tour.
        """
        if self.ordinary is None:
            return 1.0
        return min(1.0, max(_LEAST_DEPTH, max(GAP * leg, self.ordinary) / self.longest))

    def reach(self, tail: float) -> int:
        """The most nodes that a window can need before less weight than `tail` is left."""
        left = np.cumprod(1.0 - np.sort(self.p.astype(np.float64)))
        return min(self.n, 1 + int((left > tail).sum()))
