"""A problem in the float32 form that the search reads, at one level of detail."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ptsp_solver._auto.levels.numbering import halving_order, nearest_neighbour_order
from ptsp_solver._compiler.structs import Nodes, Values
from ptsp_solver._model.distances import MATRIX, NEAREST, NEXT, PSEUDO, SPHERE, STRAIGHT, UP
from ptsp_solver._model.huge_distances import GAP, Shrunk, outliers, shrink, with_matrix
from ptsp_solver._model.problem import Problem

PLANE = -1
"""The straight-line norm where every z is 0."""

_LEAST_PROBABILITY = 1e-6
"""Nodes that are never visited still get a sensible place in the tour."""
_SAFE_EXTENTS = (1e-6, 1e9)
_ISLAND_RATIO = 4
"""A crossing between islands costs this many of the longest other arcs, which is more than a move
can save on those. At a higher price, the tolerances would block the moves beside a crossing."""
_OUTLIER_RATIO = 8
"""The same for far points, whose directions get truer the farther out they stay."""
_MOST_TABULATED = 2000
"""Up to this many nodes, far points are dealt with in a matrix, where nothing is distorted."""
_STRIP = 64
"""A matrix is transposed in strips of so many rows, which stay in the processor's cache."""
_DETOURS = 16
"""A detour leads through one of this many nearest nodes."""
_DOMINANT_RATIO, _DOMINANT_SHARE = 1000, 0.1
"""Where arcs this many times the ordinary ones are more than this share times p of all, a leg that
skips absent nodes often meets one. They make up the objective then, so coarse levels must see them.
"""
_LEAST_DEPTH, _MOST_DISTANCE = 1e-28, 1e33
"""Both keep sums within the range of float32."""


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
    bypasses: int = 0
    """In a region, the stretches of the tour that lie outside it. Each is stood in for by a run of
    nodes that stay together. These runs are the last nodes of the level."""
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
        return float(np.linalg.norm(steps, axis=1).sum() * (self.radius or 1))

    @cached_property
    def transposed(self) -> Values:
        if self.symmetric:
            return self.matrix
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
            return self.matrix / np.float32(self.longest / _SAFE_EXTENTS[1])
        ceiling = np.float32(_ISLAND_RATIO * self.ordinary)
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


def finest_level(problem: Problem) -> tuple[Level, Nodes]:
    """The level, and the problem's number for each of its nodes."""
    problem, ordinary = _without_huge_distances(problem)
    d = problem.distances
    p = np.maximum(problem.p, _LEAST_PROBABILITY).astype(np.float32)
    points = d.points - (d.points.min(axis=0) / 2 + d.points.max(axis=0) / 2)
    norm = d.norm
    if norm == PSEUDO:
        norm, points = STRAIGHT, points / np.sqrt(10)
    if norm == STRAIGHT and not points[:, 2].any():
        norm = PLANE
    extent = ordinary or (d.matrix.max() if norm == MATRIX else np.abs(points).max())
    # Rounding up leaves a margin, or float32 noise would raise whole numbers too.
    offset = {NEAREST: 0.5, UP: max(0.5, 1 - 2e-7 * extent), NEXT: 1.0}.get(d.rounding, 0.0)
    unit = 1.0
    if norm != SPHERE and extent > 0 and not _SAFE_EXTENTS[0] < extent < _SAFE_EXTENTS[1]:
        unit, offset = extent / 1e3, 0.0
    points = (points / unit).astype(np.float32)
    order = nearest_neighbour_order(d.matrix) if norm == MATRIX else halving_order(points)
    matrix = np.empty(d.matrix.shape, np.float32)
    for row, node in zip(matrix, order, strict=False):
        np.minimum(d.matrix[node].take(order) / unit, _MOST_DISTANCE, out=row)
    level = Level(
        p=p[order],
        points=points.take(order, axis=0),
        matrix=matrix,
        norm=norm,
        symmetric=problem.symmetric,
        offset=offset,
        radius=d.radius,
        ordinary=ordinary and ordinary / unit,
    )
    return level, order


def _without_huge_distances(problem: Problem) -> Shrunk:
    if problem.coordinates is None:
        return shrink(problem, _ISLAND_RATIO)
    if problem.n <= _MOST_TABULATED and outliers(problem.distances.points)[2]:
        shrunk = shrink(with_matrix(problem, problem.distance_matrix()), _ISLAND_RATIO)
        if shrunk.ordinary is not None:
            return shrunk
    return shrink(problem, _OUTLIER_RATIO)
