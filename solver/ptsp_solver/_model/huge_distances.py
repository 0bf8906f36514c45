"""Shrinking huge distances, such as 1e9 for "no road", without changing which tours are good.

Beside a huge distance that every tour must pay, the others vanish in rounding and under every
relative tolerance. It only has to be large enough to be avoided, so a search is given a problem in
which it is no larger than that. docs/solver.md has the rules.
"""

import copy
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ptsp_solver._model.arrays import Floats
from ptsp_solver._model.distances import Distances, from_coordinates
from ptsp_solver._model.problem import Problem

GAP = 16
"""Distances are huge if they are this many times the next smaller one."""
FLOAT64_RATIO = 1e5
"""For searches in float64. At this multiple of the other distances, no saving on them pays for a
huge one, and the papers' tolerance of 1e-10 still sees five of their digits."""

_SAMPLE_ROWS = 32
_MOST_MARKERS = 3
"""Up to this many different huge values are taken to be marks for "no road"."""
_RESOLUTION = 64
"""Huge values that differ by less than one part in this many may shrink to near ties."""
_MOST_RATIO = 1e28
"""Leaves room in float32."""


class Shrunk(NamedTuple):
    problem: Problem
    ordinary: float | None = None
    """The greatest distance that isn't huge, if the problem is a matrix with huge ones."""


def shrink(problem: Problem, ratio: float) -> Shrunk:
    """A problem whose huge distances are as near to `ratio` times the others as is safe.

    One with nothing to shrink is returned as it is.
    """
    if problem.coordinates is not None:
        points = _pulled_in(problem, ratio)
        if points is None:
            return Shrunk(problem)
        shrunk = copy.copy(problem)
        shrunk.coordinates = points
        shrunk.distances = _ending_as(problem, from_coordinates(points, problem.metric))
        return Shrunk(shrunk)
    matrix, ordinary = problem.distances.matrix, None
    tops = _tiers(matrix)
    for below, top in pairwise(tops):
        if ordinary is None:
            matrix, ordinary = matrix.copy(), below
        lower = problem.distances.matrix <= below
        _shrink_tier(problem, matrix, lower, ~lower & (problem.distances.matrix <= top), ratio)
    if ordinary is None or np.array_equal(matrix, problem.distances.matrix):
        return Shrunk(problem, ordinary)
    return Shrunk(with_matrix(problem, matrix), ordinary)


def with_matrix(problem: Problem, matrix: Floats) -> Problem:
    """The same problem on other distances, whose arcs into the depot already lead to its end."""
    other = Problem(matrix=matrix, p=problem.p, depot=problem.depot, profits=problem.profits)
    other.end, other.open = problem.end, problem.open
    other.distances = _ending_as(problem, other.distances)
    return other


def _ending_as(problem: Problem, distances: Distances) -> Distances:
    return distances._replace(depot=problem.distances.depot, end=problem.distances.end)


def _before_gaps(ascending: Floats, gap: float) -> NDArray[np.intp]:
    return np.flatnonzero((ascending[:-1] > 0) & (ascending[1:] / gap >= ascending[:-1]))


def _tiers(matrix: Floats) -> list[float]:
    """The greatest ordinary distance, and the greatest after each gap. Empty if there is no gap."""
    # A gap shows in any sample, which spares an ordinary matrix the sorting.
    sample = matrix[:: max(1, len(matrix) // _SAMPLE_ROWS)]
    if not matrix.size or not len(_before_gaps(np.unique(np.append(sample, matrix.max())), GAP)):
        return []
    values = np.unique(matrix)
    gaps = _before_gaps(values, GAP)
    for k, end in zip(gaps, [*gaps[1:], len(values) - 1], strict=False):
        # Near twins, and many tight clusters, also leave a gap, but the distances above it are the
        # ones that matter. They have many values, and no large group of nodes does without them.
        lower = matrix <= values[k]
        marks = end - k <= _MOST_MARKERS or values[end] - values[k + 1] <= 2 * values[k]
        enough = lower.sum() - len(matrix) >= len(matrix) / 2
        if enough and (marks or 2 * np.bincount(_components(lower, "weak")).max() > len(matrix)):
            return [*values[gaps[gaps >= k]].tolist(), float(values[-1])]
    return []


def _components(arcs: NDArray[np.bool_], connection: str) -> NDArray[np.int32]:
    # Ordinary instances shouldn't wait for SciPy.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(csr_array(arcs), connection=connection)[1])


def _shrink_tier(
    problem: Problem,
    matrix: Floats,
    lower: NDArray[np.bool_],
    tier: NDArray[np.bool_],
    ratio: float,
) -> None:
    """Shrink the entries of one tier, in place, relative to the `lower` ones."""
    longest = float(matrix[lower].max())
    unit = longest
    if problem.profits is not None:
        unit += float(np.abs(problem.profits).sum()) / problem.n
    # Arcs of a node that is never present cost nothing, but a search may give it a little weight.
    idle = (problem.p == 0)[:, None] | (problem.p == 0)
    matrix[tier & idle] = longest
    tier = tier & ~idle

    # Each day leaves a present node once and enters it once. So to take one amount off all the arcs
    # out of a node, or into it, changes every tour alike.
    others = np.where(idle | np.eye(problem.n, dtype=np.bool_), np.inf, matrix)
    for arcs, known, huge in ((matrix, others, tier), (matrix.T, others.T, tier.T)):
        least = known.min(axis=1)
        # An entry of a higher tier would lose the amount in rounding.
        in_tier = huge.any(axis=1) & (huge | np.isinf(known)).all(axis=1)
        cut_off = np.flatnonzero((least > longest) & in_tier)
        if len(cut_off) == 1:
            (v,) = cut_off
            row = np.isfinite(known[v])
            arcs[v, row] = known[v, row] = known[v, row] - least[v] + longest
    tier &= matrix > 3 * longest
    if not tier.any():
        return

    island = _components((lower | (matrix <= 3 * longest)) & ~idle, "strong")
    if (tier & (island[:, None] == island)).any():
        ratio = _ratio_for_arcs(problem, ratio)
    elif not problem.symmetric:
        # Where islands are linked one way, one more crossing back can save something at each.
        ratio *= len(np.unique(island[problem.p > 0])) - 1
    values, index = np.unique(matrix[tier], return_inverse=True)
    matrix[tier] = _scaled(values, longest, ratio * unit)[index]


def _ratio_for_arcs(problem: Problem, ratio: float) -> float:
    """Islands cost least if each is visited in one piece, whatever the price of a crossing. Single
    arcs are harder: avoiding one may change the whole tour, and it is driven on a day when all the
    nodes between its ends are absent. It must stay dear even at that weight."""
    absent = 1 - problem.p[problem.p < 1]
    # Both ways round the tour count if the arc is forbidden both ways, so the shorter decides.
    digits = -np.log10(absent).sum() / (2 if problem.symmetric else 1)
    digits += np.log10(max(ratio, problem.n))
    return float(10 ** min(digits, np.log10(_MOST_RATIO)))


def _scaled(values: Floats, detail: float, target: float) -> Floats:
    """Scale ascending values so that the least is `target`, or more if their differences need it.

    Steps of up to `detail` keep their size, since they compete with the ordinary distances.
    """
    starts = np.append(True, np.diff(values) > detail)
    bases = values[starts]
    step = max(np.diff(bases, prepend=0).min(), bases[0] / _RESOLUTION)
    if target >= step:
        return values
    base = bases[np.cumsum(starts) - 1]
    return np.asarray(base * (target / step) + (values - base))


def outliers(points: Floats) -> tuple[Floats, Floats, list[float]]:
    """A central point, each point's distance from it, and the distances after which gaps come."""
    # np.median would import numpy.ma, which every command would wait for.
    middle = np.partition(points, len(points) // 2, axis=0)[len(points) // 2]
    centre = points[np.abs(points - middle).max(axis=1).argmin()]
    radii = np.abs(points - centre).max(axis=1)
    outer = np.sort(radii)[(len(radii) - 1) // 2 :]
    # Two near points can be twice as far from each other as from the centre.
    return centre, radii, outer[_before_gaps(outer, 2 * GAP)].tolist()


def _pulled_in(problem: Problem, ratio: float) -> Floats | None:
    """The coordinates with far groups moved nearer, each in its own direction and shape."""
    assert problem.coordinates is not None
    # Only the coordinates that the metric uses can make a point far.
    points = problem.coordinates
    if not problem.distances.points[:, 2].any() or problem.distances.radius:
        points = points[:, :2]
    centre, radii, gaps = outliers(points)
    moved, changed = points - centre, False
    if not gaps or (problem.distances.radius and radii.max() > 180):
        return None  # Across the date line, near places differ widely in longitude.
    earnings = 0.0 if problem.profits is None else np.abs(problem.profits).sum() / problem.n
    for below, top in zip(gaps, [*gaps[1:], np.inf], strict=False):
        width = 2 * np.abs(moved[radii <= below]).max()
        far = np.flatnonzero((radii > below) & (radii <= top))
        factor = ratio * (width + earnings) / radii[far].min()
        while factor < 1 and len(far):
            leader, changed = moved[far[0]].copy(), True
            group = np.abs(moved[far] - leader).max(axis=1) <= GAP / 2 * width
            moved[far[group]] = (moved[far[group]] - leader) + factor * leader
            far = far[~group]
    return np.where((radii > gaps[0])[:, None], moved + centre, points) if changed else None
