"""A partial tour as a linked ring, in which inserting or removing a node costs O(λ²).

A gap is named by the node before it. Its crossing cost is the expected length of the leg that
passes over it. With those at hand, `places` prices a node in any gap without a double sum.
"""

import numpy as np

from ptsp_solver._compiler.kernels import linked_kernel, subroutine, typed_subroutine
from ptsp_solver._compiler.structs import Struct, laid_out
from ptsp_solver._model.arrays import Floats, Ints
from ptsp_solver._model.distance_kernels import distance
from ptsp_solver._model.distances import Distances

OUT, NEW, KEPT, MOVED = range(4)
"""A node is outside the ring, or a newcomer, or of the order. Kept nodes always follow the order,
so the count of moved ones is never below that of `moved_nodes`."""
OVERHEAD = 12
"""What a call costs besides its distances, in their unit."""


@laid_out
class Ring(Struct):
    p: Floats
    cutoff: float
    """Arcs of less weight are ignored."""
    after: Ints
    before: Ints
    """A node that is out keeps its links, which lead to where it was."""
    crossing: Floats
    state: Ints
    counts: Ints
    """Of the nodes in each state."""
    size: int
    order: Ints
    ordered: int
    rank: Ints
    """Each node's index in the order, or −1."""
    work: int
    """About the number of distances that were measured."""

    window: Ints
    """The nodes behind a gap, nearest first, and then those ahead."""
    left: Floats
    """For each, the probability that all the nearer ones are absent."""
    weights: Floats
    sums: Floats

    change: int
    """Numbers the changes, each of which is either kept or undone as a whole."""
    saved_in: Ints
    saved: int
    saved_links: Ints
    saved_crossing: Floats


def new_ring(p: Floats, order: Ints) -> Ring:
    """An empty ring."""
    n = len(p)
    rank = np.full(n, -1)
    rank[order] = np.arange(len(order))
    return Ring(
        p=p,
        order=order,
        ordered=len(order),
        rank=rank,
        change=1,
        counts=np.zeros(4, np.int64),
        **{name: np.zeros(n, np.int64) for name in ("after", "before", "state", "saved_in")},
        **{name: np.zeros(n) for name in ("crossing", "saved_crossing")},
        **{name: np.zeros(2 * n) for name in ("left", "weights", "sums")},
        window=np.zeros(2 * n, np.int64),
        saved_links=np.zeros(4 * n, np.int64),
    )


def load(ring: Ring, d: Distances, tour: Ints, moved: Ints) -> None:
    """Make the ring hold a tour. That also clears what the cutoff and rounding have piled up."""
    ring.after[tour], ring.before[tour] = np.roll(tour, -1), np.roll(tour, 1)
    ring.state[:] = OUT
    ring.state[tour] = np.where(ring.rank[tour] < 0, NEW, KEPT)
    ring.state[moved] = MOVED
    ring.counts[:], ring.size = np.bincount(ring.state, minlength=4), len(tour)
    ring.crossing[:] = 0.0
    _sum_crossings(ring, d, tour)


def tour_of(ring: Ring) -> Ints:
    """The nodes in the ring, from the first kept one of the order."""
    tour = np.empty(ring.size, np.int64)
    _follow(ring, int(ring.order[np.argmax(ring.state[ring.order] == KEPT)]), tour)
    return tour


@linked_kernel
def _follow(ring: Ring, node: int, tour: Ints) -> None:
    for i in range(ring.size):
        tour[i], node = node, ring.after[node]


@linked_kernel
def _sum_crossings(ring: Ring, d: Distances, tour: Ints) -> None:
    """Add each arc to the gaps that it passes over. O(n·λ)."""
    for i in range(ring.size):
        a = tour[i]
        count = _gather(ring, ring.after, ring.after[a], 0, ring.size - 1) if ring.p[a] else 0
        farther = 0.0
        for j in range(count - 1, -1, -1):
            farther += ring.p[a] * ring.weights[j] * distance(d, a, ring.window[j])
            ring.crossing[ring.before[ring.window[j]]] += farther
        ring.work += count + OVERHEAD


@typed_subroutine(inline=True)
def _gather(ring: Ring, links: Ints, node: int, first: int, most: int) -> int:
    """Fill the window from `first` on, with each node's chance of being the first present one."""
    left, end = 1.0, first
    while end - first < most and left > ring.cutoff:
        ring.window[end], ring.left[end] = node, left
        ring.weights[end], ring.sums[end] = left * ring.p[node], 0.0
        left, node, end = left * (1.0 - ring.p[node]), links[node], end + 1
    return end


@subroutine
def _account(ring: Ring, d: Distances, v: int, a: int, sign: float) -> float:
    """Update the crossing costs as v enters (+1) or leaves (−1) the gap after a, and give the
    change in expected length. The links must be those without v.

    On a day when v is present, the leg x → y over the gap becomes x → v → y. So the change is
    p(v) · (Σ w(x) d(x, v) + Σ w(y) d(v, y) − Σ Σ w(x) w(y) d(x, y)), and a gap nearby gets the
    terms of the nodes that lie beyond it.
    """
    window, weights, sums, left = ring.window, ring.weights, ring.sums, ring.left
    behind = _gather(ring, ring.before, a, 0, ring.size)
    end = _gather(ring, ring.after, ring.after[a], behind, ring.size)
    last, crossing = end, 0.0
    for i in range(behind):
        # In a short ring the two windows meet, and a leg can't pass one of its own ends.
        last = min(last, behind + ring.size - 1 - i)
        while last > behind and left[i] * left[last - 1] <= ring.cutoff:
            last -= 1
        x, weight, row = window[i], weights[i], 0.0
        if weight > 0:
            for j in range(behind, last):
                length = distance(d, x, window[j])
                row += weights[j] * length
                sums[j] += weight * length
            ring.work += last - behind
        sums[i], crossing = row, crossing + weight * row
    p, inbound, outbound = ring.p[v], 0.0, 0.0
    for i in range(behind - 1, -1, -1):
        inbound += p * weights[i] * (distance(d, window[i], v) - sums[i])
        _save(ring, window[i])
        ring.crossing[window[i]] += sign * inbound
    for j in range(end - 1, behind - 1, -1):
        _save(ring, window[j])
        ring.crossing[window[j]] += sign * outbound
        outbound += p * weights[j] * (distance(d, v, window[j]) - sums[j])
    ring.crossing[a] = crossing + (inbound if sign > 0 else 0.0)
    ring.crossing[v] = crossing + outbound
    ring.work += 3 * end + OVERHEAD
    return float(sign * (inbound + outbound + p * crossing))


@subroutine
def insert(ring: Ring, d: Distances, v: int, a: int) -> float:
    """Put v into the gap after a, and give the change in expected length."""
    _save(ring, v)
    delta, b = _account(ring, d, v, a, 1.0), ring.after[a]
    _set_state(ring, v, NEW if ring.rank[v] < 0 else KEPT if is_home(ring, v, a) else MOVED)
    ring.after[a], ring.before[v], ring.after[v], ring.before[b] = v, a, b, v
    return delta


@subroutine
def remove(ring: Ring, d: Distances, v: int) -> float:
    """Take v out, and give the change in expected length. Some kept node must stay."""
    a, b = ring.before[v], ring.after[v]
    _save(ring, v)
    _save(ring, a)
    _save(ring, b)
    ring.after[a], ring.before[b] = b, a
    _set_state(ring, v, OUT)
    return _account(ring, d, v, a, -1.0)


@typed_subroutine
def home(ring: Ring, v: int) -> int:
    """The kept node that comes last before v in the order. From there up to the next kept node,
    v keeps its place."""
    rank = ring.rank[v]
    while True:
        rank = (rank if rank else ring.ordered) - 1
        ring.work += 1
        if ring.state[ring.order[rank]] == KEPT:
            return int(ring.order[rank])


@typed_subroutine
def is_home(ring: Ring, v: int, gap: int) -> bool:
    while ring.state[gap] != KEPT:
        gap = ring.before[gap]
        ring.work += 1
    return gap == home(ring, v)


@typed_subroutine(inline=True)
def _set_state(ring: Ring, v: int, state: int) -> None:
    ring.size += (state != OUT) - (ring.state[v] != OUT)
    ring.counts[ring.state[v]] -= 1
    ring.counts[state] += 1
    ring.state[v] = state


@typed_subroutine(inline=True)
def _save(ring: Ring, v: int) -> None:
    if ring.saved_in[v] != ring.change:
        links, k = ring.saved_links, 4 * ring.saved
        links[k], links[k + 1] = v, ring.state[v]
        links[k + 2], links[k + 3] = ring.after[v], ring.before[v]
        ring.saved_crossing[ring.saved] = ring.crossing[v]
        ring.saved_in[v], ring.saved = ring.change, ring.saved + 1


@typed_subroutine
def conclude(ring: Ring, keep: bool) -> None:
    """Keep what was done since the last call, or undo it."""
    links = ring.saved_links
    for k in range(0 if keep else ring.saved):
        v = links[4 * k]
        _set_state(ring, v, links[4 * k + 1])
        ring.after[v], ring.before[v] = links[4 * k + 2], links[4 * k + 3]
        ring.crossing[v] = ring.saved_crossing[k]
    ring.change, ring.saved = ring.change + 1, 0
