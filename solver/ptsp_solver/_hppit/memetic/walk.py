"""A route under change, with what it takes to price a move quickly."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ptsp_solver._compiler.kernels import subroutine
from ptsp_solver._hppit.gaps import Survey
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.model import Numbers, Route, aligned_rows
from ptsp_solver._model.arrays import Floats, Ints

NOISE = 4096
"""A move reads its Gumbel variates from one of this many offsets in a table, which saves time."""


class Walk(NamedTuple):
    """One thread's state."""

    route: Route
    place: Route
    """Of each node on the route. The depot has the last."""
    leg: Numbers
    """The cost from each node to the next."""
    active: NDArray[np.bool_]
    """Whether an arc of the node has changed since a descent last tried segment moves there."""
    passed: Numbers
    """Row g holds Σ lead(u, v) over the nodes u before gap g, for every v."""
    stale: Ints
    """The first and the last row of `passed` that may be out of date."""
    survey: Survey
    spare: Route
    """Rows of working space, each as long as the route."""
    noise: Floats
    """Gumbel variates: the best of some values plus T times these is a Boltzmann sample."""
    state: NDArray[np.uint64]
    """Of the random numbers."""
    halt: NDArray[np.bool_]
    """Set from another thread, to end a kernel early with a whole route."""

    @classmethod
    def on(cls, scaled: ScaledModel, seed: int) -> Self:
        n, width = scaled.m.lead.shape
        number = scaled.m.lead.dtype
        choices = n + (scaled.successors.shape[1] + 1) ** 2
        return cls(
            route=np.zeros(n + 1, np.uint32),
            place=np.zeros(n, np.uint32),
            leg=np.zeros(n, number),
            active=np.ones(n, np.bool_),
            passed=aligned_rows(
                (n + 1) * (scaled.with_profits and scaled.with_costs), width, number
            ),
            stale=np.array([1, n], np.int64),
            survey=Survey.of(scaled.m),
            spare=np.zeros((4, n + 1), np.uint32),
            noise=np.random.default_rng(seed).gumbel(size=NOISE + choices),
            state=np.zeros(1, np.uint64),
            halt=np.zeros(1, np.bool_),
        )


@subroutine(inline=True, fastmath=True)
def draw(state: NDArray[np.uint64], count: int) -> int:
    """A random number from 0 to count − 1: the high bits of Knuth's 64-bit linear generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(state[0] >> np.uint64(33)) * count >> 31  # type: ignore[return-value]


@subroutine(inline=True, fastmath=True)
def index_gaps(scaled: ScaledModel, walk: Walk, first: int, last: int) -> None:
    """Bring the walk in line with its route, which was rewritten between these gaps."""
    route = walk.route
    for g in range(first, last + 1):
        walk.place[route[g]] = g
        walk.leg[route[g - 1]] = scaled.m.cost[route[g - 1], route[g]]
    walk.stale[0], walk.stale[1] = min(walk.stale[0], first), max(walk.stale[1], last)


@subroutine(inline=True, fastmath=True)
def exchange(scaled: ScaledModel, walk: Walk, i: int, j: int, k: int) -> None:
    """Exchange the segment between gaps i and j with that between j and k. O(k − i)."""
    route, place, moved = walk.route[i:k], walk.place, walk.spare[0]
    first, second, behind = route[: j - i], route[j - i :], moved[k - j :]
    for q in range(len(second)):
        moved[q] = second[q]
    for q in range(len(first)):
        behind[q] = first[q]
    for q in range(len(route)):
        route[q] = moved[q]
        place[moved[q]] = i + q
    for g in (i, i + k - j, k):
        walk.leg[walk.route[g - 1]] = scaled.m.cost[walk.route[g - 1], walk.route[g]]
        walk.active[walk.route[g - 1]] = walk.active[walk.route[g]] = True
    walk.stale[0], walk.stale[1] = min(walk.stale[0], i + 1), max(walk.stale[1], k - 1)


@subroutine(inline=True, fastmath=True)
def reverse(scaled: ScaledModel, walk: Walk, i: int, k: int) -> None:
    """Reverse the segment between gaps i and k. O(k − i)."""
    route = walk.route
    for q in range((k - i) // 2):
        route[i + q], route[k - 1 - q] = route[k - 1 - q], route[i + q]
    index_gaps(scaled, walk, i, k)
    for place in (i - 1, i, k - 1, k):
        walk.active[route[place]] = True


@subroutine(inline=True, fastmath=True)
def refresh(scaled: ScaledModel, walk: Walk) -> None:
    """Recompute the stale rows of `passed`: one vector addition each."""
    for g in range(walk.stale[0], walk.stale[1] + 1):
        row, above, lead = walk.passed[g], walk.passed[g - 1], scaled.m.lead[walk.route[g - 1]]
        for v in range(len(row)):
            row[v] = above[v] + lead[v]
    walk.stale[0], walk.stale[1] = len(walk.route), 0
