"""A part of a large tour, as a small problem of its own.

The tour passes through a region in several strands. Each stretch outside it becomes a *bypass*: a
few nodes from both its ends, which stay together. The farthest of them is always present, so that
no arc skips it, and the rest of the stretch has no effect. Any tour of the strands' nodes and the
bypasses is then a tour of the whole, and is better by as much.
"""

from dataclasses import replace

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood, restrict_neighbourhood
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._compiler.structs import Nodes, Values

_SHORTEST_STRAND, _SHORTEST_STRETCH = 2, 4
"""In mean spacings. Shorter strands are left out. An end of a bypass stands for so long a stretch,
and a stretch that is too short for two ends is taken in."""
_MOST_BITS, _BYPASS_TAIL = 4, 0.005
"""An end of a bypass has enough nodes to leave this weight, as a power of 2, and at most 16."""


class Route:
    """A tour of a whole level, with each node's position."""

    def __init__(self, tour: Nodes) -> None:
        self.position = np.empty_like(tour)
        self.lay_out(tour)

    def lay_out(self, tour: Nodes) -> None:
        self.tour = tour
        self.position[tour] = np.arange(len(tour), dtype=np.int32)


class Region:
    """Some strands of a tour of a level that has coordinates, by first position and length."""

    def __init__(
        self, level: Level, tour: Nodes, firsts: np.ndarray, lengths: np.ndarray, mean_p: float
    ) -> None:
        self._whole, self._tour, self._firsts, self._lengths = level, tour, firsts, lengths
        self._bits, self._margin = _bypass_size(mean_p)

    @classmethod
    def around(cls, level: Level, route: Route, nodes: slice) -> "Region | None":
        """The strands that pass a range of nodes, unless that is about the whole tour."""
        mean_p = float(level.p[nodes].mean())
        inside, apart = np.sort(route.position[nodes]).astype(np.int64), 2 * _bypass_size(mean_p)[1]
        skipped = np.diff(inside, prepend=inside[-1] - level.n)
        # No strand may hold a bypass of the whole level, which the region wouldn't keep together.
        skipped[np.searchsorted(inside, route.position[level.free :]) % len(inside)] += apart
        breaks = np.flatnonzero(skipped > apart)
        if not len(breaks):
            return None
        lengths = (np.roll(inside[breaks - 1], -1) - inside[breaks]) % level.n + 1
        kept = lengths >= min(_SHORTEST_STRAND / mean_p, lengths.max())
        return cls(level, route.tour, inside[breaks][kept], lengths[kept], mean_p)

    def beside(self, other: "Region") -> bool:
        """Whether this lies well within one stretch outside another region of the same route.

        Both can then change at once. Otherwise their new tours may not join into one.
        """
        n, margin = self._whole.n, max(self._margin, other._margin)
        starts = (self._firsts[:, None] - other._firsts - other._lengths) % n
        stretches = (np.roll(other._firsts, -1) - other._firsts - other._lengths) % n
        within = (starts >= margin) & (starts + self._lengths[:, None] + margin <= stretches)
        return bool(within.all(axis=0).any())

    def cut_out(self, near: Neighbourhood) -> tuple[Level, Neighbourhood, Nodes]:
        """The region as a level, its candidates, and the whole tour as a tour of it."""
        whole, count, size = self._whole, len(self._firsts), 2 << self._bits
        offsets = np.cumsum(self._lengths) - self._lengths
        free = int(self._lengths.sum())
        positions = np.arange(free) + np.repeat(self._firsts - offsets, self._lengths)
        self._nodes = self._tour.take(positions, mode="wrap")
        # Bypass k begins after strand k, and ends before the next.
        steps = np.arange(self._margin)
        heads, head_p = self._ends((self._firsts + self._lengths)[:, None] + steps)
        tails, tail_p = self._ends(np.roll(self._firsts, -1)[:, None] - 1 - steps)
        nodes = np.append(self._nodes, np.hstack([heads, tails[:, ::-1]]))
        p = np.append(whole.p[self._nodes], np.hstack([head_p, tail_p[:, ::-1]]))
        level = replace(
            whole, p=p, points=whole.points[nodes], bypasses=count, bypass_bits=self._bits + 1
        )
        after = np.repeat(offsets + self._lengths, size)
        tour = np.insert(np.arange(free), after, np.arange(free, level.n)).astype(np.int32)
        return level, restrict_neighbourhood(near, nodes), tour

    def strand(self, tour: Nodes) -> Nodes:
        """The new order of a region's only strand, from a tour of the region."""
        free = len(self._nodes)
        tour = np.roll(tour, -int(np.argmax(tour == free)))
        forwards = tour[1] == free + 1
        nodes: Nodes = self._nodes.take(tour[tour < free])
        return nodes if forwards else nodes[::-1]

    def put_back(self, route: Route, tour: Nodes) -> None:
        """Let the route follow a tour of the region. Regions `beside` this may have changed it."""
        free, size, n = len(self._nodes), 2 << self._bits, self._whole.n
        tour = np.roll(tour, -int(np.argmax(tour < free)))
        ends = self._firsts + self._lengths
        lengths = (np.roll(self._firsts, -1) - ends) % n
        heads = route.position[self._tour.take(ends, mode="wrap")]
        forwards = route.tour[heads - 1] == self._tour.take(ends - 1, mode="wrap")
        twice = np.concatenate([route.tour, route.tour])
        pieces, done = [], 0
        for at in np.flatnonzero(tour >= free)[::size].tolist():
            k, entry = divmod(int(tour[at]) - free, size)
            first = heads[k] if forwards[k] else (heads[k] - lengths[k] + 1) % n
            stretch = twice[first : first + lengths[k]]
            pieces += [
                self._nodes[tour[done:at]],
                stretch[:: 1 if forwards[k] == (entry == 0) else -1],
            ]
            done = at + size
        route.lay_out(np.concatenate([*pieces, self._nodes[tour[done:]]]))

    def _ends(self, positions: Nodes) -> tuple[Nodes, Values]:
        """For each row of positions, a few nodes with about the same chances of being met first.

        Each stands for a group of consecutive nodes, of about equal weight where p is low.
        """
        nodes = self._tour.take(positions, mode="wrap")
        absent = np.cumprod(1 - self._whole.p[nodes].astype(np.float64), axis=1)
        count, rows = 1 << self._bits, np.arange(len(nodes))[:, None]
        k = np.arange(count)
        lasts = (absent[:, None] > (1 - (k + 1) / count)[:, None]).sum(axis=2)
        lasts = np.minimum(np.maximum.accumulate(lasts - k, axis=1), self._margin - count) + k
        after = absent[rows, lasts]
        before = np.hstack([np.ones((len(nodes), 1)), after[:, :-1]])
        p = 1 - after / np.maximum(before, 1e-300)
        p[:, -1] = 1
        middles = (absent[:, None] > (before * (1 - p / 2))[:, :, None]).sum(axis=2)
        firsts = np.hstack([np.zeros((len(nodes), 1), np.int64), lasts[:, :-1] + 1])
        return nodes[rows, np.clip(middles, firsts, lasts)], np.maximum(p, 1e-6).astype(np.float32)


def _bypass_size(mean_p: float) -> tuple[int, int]:
    """The nodes at each end of a bypass, as a power of 2, and how many they stand for."""
    needed = np.log(_BYPASS_TAIL) / np.log(max(1 - mean_p, 1e-9))
    bits = int(np.clip(np.ceil(np.log2(needed)), 0, _MOST_BITS))
    return bits, (1 << bits) + int(_SHORTEST_STRETCH / mean_p)
