"""A problem in the float32 form that the search reads, at one level of detail."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ptsp_solver._compiler.structs import Values
from ptsp_solver._model.distances import MATRIX, NEAREST, NEXT, PSEUDO, SPHERE, STRAIGHT, UP
from ptsp_solver._model.problem import Problem

PLANE = -1
"""The straight-line norm where every z is 0."""

_LEAST_PROBABILITY = 1e-6
"""Nodes that are never visited still get a sensible place in the tour."""
_SAFE_EXTENTS = (1e-6, 1e9)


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

    @property
    def n(self) -> int:
        return len(self.p)

    @cached_property
    def mean_p(self) -> float:
        return float(self.p.mean())

    @cached_property
    def transposed(self) -> Values:
        return self.matrix if self.symmetric else np.ascontiguousarray(self.matrix.T)

    def reach(self, tail: float) -> int:
        """The most nodes that a window can need before less weight than `tail` is left."""
        left = np.cumprod(1.0 - np.sort(self.p.astype(np.float64)))
        return min(self.n, 1 + int((left > tail).sum()))


def finest_level(problem: Problem) -> Level:
    d = problem.distances
    p = np.maximum(problem.p, _LEAST_PROBABILITY).astype(np.float32)
    points = d.points - (d.points.min(axis=0) / 2 + d.points.max(axis=0) / 2)
    norm = d.norm
    if norm == PSEUDO:
        norm, points = STRAIGHT, points / np.sqrt(10)
    if norm == STRAIGHT and not points[:, 2].any():
        norm = PLANE
    extent = d.matrix.max() if norm == MATRIX else np.abs(points).max()
    # Rounding up leaves a margin, or float32 noise would raise whole numbers too.
    offset = {NEAREST: 0.5, UP: max(0.5, 1 - 2e-7 * extent), NEXT: 1.0}.get(d.rounding, 0.0)
    unit = 1.0
    if norm != SPHERE and extent > 0 and not _SAFE_EXTENTS[0] < extent < _SAFE_EXTENTS[1]:
        unit, offset = extent / 1e3, 0.0
    return Level(
        p=p,
        points=(points / unit).astype(np.float32),
        matrix=(d.matrix / unit if unit != 1 else d.matrix).astype(np.float32),
        norm=norm,
        symmetric=problem.symmetric,
        offset=offset,
        radius=d.radius,
    )
