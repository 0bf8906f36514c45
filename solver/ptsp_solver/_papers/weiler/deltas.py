"""The exact change in expected length for every 1-shift and every 2-p-opt move, in O(n²).

Both hold for any probabilities and for asymmetric distances. Nothing is divided by q = 1 − p, so
p = 1 and long tours are safe. They replace the recursions that Bianchi proves wrong.

The terms are those of `profile`. A sweep is two passes over the n positions, each in any slices.
"""

from typing import NamedTuple

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._papers.weiler.profile import (
    FROM_LAST_AHEAD,
    FROM_LAST_BEHIND,
    NEGLIGIBLE,
    NONE_AHEAD,
    NONE_BEHIND,
    TO_FIRST_AHEAD,
    TO_FIRST_BEHIND,
    fill_profile,
)


class Arcs(NamedTuple):
    """A problem as dense arrays."""

    out: Floats
    """out[a, b] = d(a, b)."""
    into: Floats
    """into[b, a] = d(a, b)."""
    p: Floats
    symmetric: bool


class Tables(NamedTuple):
    """A sweep's memory."""

    deltas: Floats
    """Shape (n, n): the result."""
    scratch: Floats
    """Shape (n, n): what the first pass leaves for the second."""
    sums: Floats
    """Shape (4, n): running sums, which start at 0."""


@kernel
def twice_around(tour: Tour, p: Floats) -> tuple[Tour, Floats]:
    """The nodes of two laps and their probabilities, so that no index has to wrap."""
    n = len(tour)
    nodes, chance = np.empty(2 * n, np.int64), np.empty(2 * n)
    for i in range(n):
        nodes[i] = nodes[n + i] = tour[i]
        chance[i] = chance[n + i] = p[tour[i]]
    return nodes, chance


@kernel(fastmath={"contract"})
def _shift_terms(arcs: Arcs, tour: Tour, tables: Tables, first: int, end: int) -> None:
    """deltas[i, k]: the change when the node at position i moves past the k + 1 nodes after it.

    That is a sum of swaps. Turning neighbours v, u into u, v changes the expected length by
    p(u) p(v) · (S(v) − S(u) + (1 − Q)(d(u, v) − d(v, u))), where S(x) is the distance from x to the
    first of the other nodes, less that to x from the last of them.
    """
    n = len(tour)
    nodes, chance = twice_around(tour, arcs.p)
    rows = np.empty((6, n))
    to_ahead, from_ahead = rows[TO_FIRST_AHEAD], rows[FROM_LAST_AHEAD]
    none_ahead = rows[NONE_AHEAD]
    to_behind, from_behind = rows[TO_FIRST_BEHIND, 1:], rows[FROM_LAST_BEHIND, 1:]
    none_behind = rows[NONE_BEHIND, 1:]
    for i in range(first, end):
        out, into, others = arcs.out[tour[i]], arcs.into[tour[i]], nodes[i + 1 : i + n]
        fill_profile(out, into, others, chance[i + 1 :], rows)
        # S of this node without the node k + 1 ahead: in that node's place, and in its own.
        away, home = tables.deltas[i], tables.scratch[i]
        for k in range(n - 1):
            away[k] = to_behind[k] + none_behind[k] * to_ahead[k]
            away[k] -= from_ahead[k] + none_ahead[k] * from_behind[k]
        for k in range(n - 1):
            home[k] = to_ahead[k] + none_ahead[k] * to_behind[k]
            home[k] -= from_behind[k] + none_behind[k] * from_ahead[k]
        if not arcs.symmetric:
            for k in range(n - 1):
                anyone = 1.0 - none_ahead[k] * none_behind[k]
                away[k] += anyone * (into[others[k]] - out[others[k]])


@kernel(fastmath={"contract"})
def _shift_sums(arcs: Arcs, tour: Tour, tables: Tables, first: int, end: int) -> None:
    n, scratch, chance = len(tour), tables.scratch, twice_around(tour, arcs.p)[1]
    for i in range(first, end):
        row, total, ahead = tables.deltas[i], 0.0, chance[i + 1 :]
        for k in range(n - 2):
            j = i + 1 + k if i + 1 + k < n else i + 1 + k - n
            total += ahead[k] * (row[k] - scratch[np.uint64(j), np.uint64(n - 2 - k)])
            row[k] = chance[i] * total
        for k in range(max(0, n - 2), n):
            row[k] = 0.0


@kernel(fastmath={"contract"})
def _reversal_terms(arcs: Arcs, tour: Tour, tables: Tables, first: int, end: int) -> None:
    """deltas[j, i]: the change when the section from position i to j is reversed, 0 < i < j.

    With S the section and O the rest, the arcs last(O) → last(S) and first(S) → first(O) replace
    last(O) → first(S) and last(S) → first(O). For all i at once, each term follows from that for
    j − 1, by moving the node x at j from O to S. Only first(S) → first(O) would need a division by
    q(x), so it is summed from the other end, in a second pass. Other entries are 0.
    """
    n = len(tour)
    nodes, chance = twice_around(tour, arcs.p)
    rows = np.empty((6, n))
    turned = rows if arcs.symmetric else np.empty((6, n))
    sums = tables.sums
    lasts, additive, closing, firsts = sums[0], sums[1], sums[2], sums[3]
    none_before = 1.0
    for j in range(first):
        none_before *= 1.0 - chance[j] if none_before > NEGLIGIBLE else 1.0
    for j in range(first, end):
        x, p, q = tour[j], chance[j], 1.0 - chance[j]
        fill_profile(arcs.out[x], arcs.into[x], nodes[j + 1 : j + n], chance[j + 1 :], rows)
        if not arcs.symmetric:
            fill_profile(arcs.into[x], arcs.out[x], nodes[j + 1 : j + n], chance[j + 1 :], turned)
        # Where the section starts at i ≤ j, O is ahead of x, and the rest of S is behind it.
        c = n - 1 - j
        no_o, no_s = rows[NONE_AHEAD, c:], rows[NONE_BEHIND, c:]
        to_o, from_o = rows[TO_FIRST_AHEAD, c:], rows[FROM_LAST_AHEAD, c:]
        to_first, from_last = rows[TO_FIRST_BEHIND, c:], rows[FROM_LAST_BEHIND, c:]
        from_first, to_last = turned[TO_FIRST_BEHIND, c:], turned[FROM_LAST_BEHIND, c:]
        row, term = tables.deltas[j], tables.scratch[j]
        for i in range(j + 1):
            lasts[i] = q * (lasts[i] - no_o[i] * p * to_last[i]) + p * from_o[i]
        for i in range(j + 1):
            old_arcs = to_o[i] - from_last[i] + no_s[i] * from_o[i] - no_o[i] * to_first[i]
            additive[i] += p * (to_last[i] - from_last[i] - old_arcs)
        for i in range(j + 1):
            # The arc from the end of S back to its start, on days when O is absent.
            closing[i] = q * closing[i] + p * (from_first[i] - to_first[i])
            row[i] = lasts[i] + additive[i] + no_o[i] * closing[i]
        for i in range(j + 1):
            term[i] = p * (from_first[i] - q * no_s[i] * to_o[i])
        # A later section has x in O, where x starts the second pass off.
        if none_before > NEGLIGIBLE:
            later = firsts[j + 1 :]
            for c in range(n - 1 - j):
                arc = (
                    turned[TO_FIRST_BEHIND, c] - q * rows[NONE_BEHIND, c] * rows[TO_FIRST_AHEAD, c]
                )
                later[c] += none_before * p * arc
            none_before *= q


@kernel(fastmath={"contract"})
def _reversal_sums(arcs: Arcs, tour: Tour, tables: Tables, first: int, end: int) -> None:
    n, firsts = len(tour), tables.sums[3]
    for j in range(n - 1 - first, n - 1 - end, -1):
        row, term, q = tables.deltas[j], tables.scratch[j], 1.0 - arcs.p[tour[j]]
        unused = row[j:]
        for i in range(j):
            row[i] += firsts[i]
            firsts[i] = q * firsts[i] + term[i]
        for i in range(n - j):
            unused[i] = 0.0
        row[0] = 0.0


SHIFT_PASSES = (_shift_terms, _shift_sums)
REVERSAL_PASSES = (_reversal_terms, _reversal_sums)


@kernel(fastmath={"contract"})
def swap_neighbors(arcs: Arcs, tour: Tour, tolerance: float) -> int:
    """Go once around, swapping neighbours wherever that gains more than `tolerance`. O(n·λ).

    The change is the one in `_shift_terms`. Returns the number of swaps.
    """
    n, swaps = len(tour), 0
    nodes, chance = twice_around(tour, arcs.p)
    for i in range(n if n > 2 else 0):
        v, u = nodes[i], nodes[i + 1]
        after, p_after = nodes[i + 2 :], chance[i + 2 :]
        out_v, out_u, into_v, into_u = arcs.out[v], arcs.out[u], arcs.into[v], arcs.into[u]
        change, none_ahead, none_behind = 0.0, 1.0, 1.0
        for k in range(n - 2):
            back = np.uint64(n - 3 - k)
            a, b = np.uint64(after[back]), np.uint64(after[k])
            change += none_ahead * p_after[k] * (out_v[b] - out_u[b]) + (
                none_behind * p_after[back] * (into_u[a] - into_v[a])
            )
            none_ahead *= 1.0 - p_after[k]
            none_behind *= 1.0 - p_after[back]
            if none_ahead + none_behind < NEGLIGIBLE:
                break
        change += (1.0 - none_ahead) * (out_u[v] - out_v[u])
        if chance[i] * chance[i + 1] * change < -tolerance:
            j = i + 1 if i + 1 < n else 0
            tour[i], tour[j] = u, v
            for k in (i, j):
                nodes[k] = nodes[n + k] = tour[k]
                chance[k] = chance[n + k] = arcs.p[tour[k]]
            swaps += 1
    return swaps
