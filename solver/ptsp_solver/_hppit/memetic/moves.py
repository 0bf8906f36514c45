"""The moves of the search: insertion, exchange of segments, and reversal.

At a temperature T, a move is chosen with a probability proportional to exp(gain / T), and staying
is among the choices. At T = 0 this is the best move, if any gains. Each returns its exact gain.
"""

from ptsp_solver._compiler.kernels import subroutine
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.walk import NOISE, Walk, draw, exchange, refresh, reverse


@subroutine(inline=True, fastmath=True)
def insert_node(
    scaled: ScaledModel, walk: Walk, v: int, low: int, high: int, temperature: float
) -> int:
    """Move a customer to any gap from `low` to `high`, in one sweep to either side. O(1) a gap.

    Passing u on the way to the front gains lead(v, u), and on the way back loses it.
    """
    route, leg, noise, i = (
        walk.route,
        walk.leg,
        walk.noise[draw(walk.state, NOISE) :],
        walk.place[v] + 0,
    )
    lead, outward, inward = scaled.m.lead[v], scaled.m.cost[v], scaled.m.cost_into[v]
    saved = leg[route[i - 1]] + leg[v] - scaled.m.cost[route[i - 1], route[i + 1]]
    best, best_gain, best_gap = temperature * noise[i], 0, i
    running = saved
    for g in range(i - 1, max(low, 1) - 1, -1):
        running += lead[route[g]]
        gain = running
        if scaled.with_costs:
            gain += leg[route[g - 1]] - inward[route[g - 1]] - outward[route[g]]
        if gain + temperature * noise[g] > best:
            best, best_gain, best_gap = gain + temperature * noise[g], gain, g
    running = saved
    for g in range(i + 2, min(high + 1, len(route))):
        running -= lead[route[g - 1]]
        gain = running
        if scaled.with_costs:
            gain += leg[route[g - 1]] - inward[route[g - 1]] - outward[route[g]]
        if gain + temperature * noise[g] > best:
            best, best_gain, best_gap = gain + temperature * noise[g], gain, g
    if best_gap < i:
        exchange(scaled, walk, best_gap, i, i + 1)
    elif best_gap > i:
        exchange(scaled, walk, i, i + 1, best_gap)
    return best_gain


@subroutine(inline=True, fastmath=True)
def move_segment(scaled: ScaledModel, walk: Walk, a: int, temperature: float) -> int:
    """Exchange two adjoining segments of any length, such that a gets a candidate successor.

    Three arcs change: a goes to b, b's predecessor c goes to a candidate d, and d's predecessor e
    closes the tour (or-3opt). With k candidates, at most k² moves are priced.
    """
    route, place, leg, cost = walk.route, walk.place, walk.leg, scaled.m.cost
    x = place[a] + 1 if a else 1
    closing, noise = scaled.m.cost_into[route[x]], walk.noise[draw(walk.state, NOISE) :]
    allowed = -scaled.slack - 3.0 * temperature
    best, best_gain, best_gaps, tried = temperature * noise[0], 0, (x, x, x), 0
    for b in scaled.successors[a]:
        y, first = place[b] + 0, leg[a] - cost[a, b]
        if first <= allowed:
            break
        if y == x:
            continue
        c = route[y - 1]
        for d in scaled.successors[c]:
            z, second = place[d] + 0, first + leg[c] - cost[c, d]
            if second <= allowed:
                break
            if (x < y) + (y < z) + (z < x) != 2:
                continue
            gain = second + leg[route[z - 1]] - closing[route[z - 1]]
            i, k = min(x, y, z), max(x, y, z)
            j = x + y + z - i - k
            if scaled.with_profits:
                gain = _with_profit(scaled, walk, i, j, k, gain, allowed)
            if gain <= allowed:
                continue
            tried += 1
            if gain + temperature * noise[tried] > best:
                best, best_gain, best_gaps = gain + temperature * noise[tried], gain, (i, j, k)
    i, j, k = best_gaps
    if i < k:
        exchange(scaled, walk, i, j, k)
    return best_gain


@subroutine(inline=True, fastmath=True)
def reverse_segment(scaled: ScaledModel, walk: Walk, a: int, temperature: float) -> int:
    """Reverse a segment such that a comes beside a candidate (2-opt). Needs symmetric costs."""
    route, leg, cost = walk.route, walk.leg, scaled.m.cost
    noise, allowed = walk.noise[draw(walk.state, NOISE) :], -scaled.slack - 3.0 * temperature
    best, best_gain, best_gaps, tried = temperature * noise[0], 0, (a, a), 0
    for b in scaled.successors[a]:
        for side in range(2):
            x = walk.place[a] + side if a or not side else 1
            y = walk.place[b] + side if b or not side else 1
            i, k = min(x, y), max(x, y)
            gain = leg[route[i - 1]] + leg[route[k - 1]]
            gain -= cost[route[i - 1], route[k - 1]] + cost[route[i], route[k]]
            if k - i < 2 or gain <= allowed:
                continue
            if scaled.with_profits:
                refresh(scaled, walk)
                for q in range(i + 1, k):
                    gain += walk.passed[i, route[q]] - walk.passed[q, route[q]]
                    if gain <= allowed:
                        break
                if gain <= allowed:
                    continue
            tried += 1
            if gain + temperature * noise[tried] > best:
                best, best_gain, best_gaps = gain + temperature * noise[tried], gain, (i, k)
    if best_gaps[0] < best_gaps[1]:
        reverse(scaled, walk, best_gaps[0], best_gaps[1])
    return best_gain


@subroutine(inline=True, fastmath=True)
def _with_profit(
    scaled: ScaledModel, walk: Walk, i: int, j: int, k: int, gain: int, allowed: float
) -> int:
    """Add Σ lead(b, a), over a in the first segment and b in the second, while there is hope.

    Each node of the shorter segment costs O(1).
    """
    if walk.stale[1]:
        refresh(scaled, walk)
    if j - i < k - j:
        nodes, plus, minus = walk.route[i:j], walk.passed[k], walk.passed[j]
    else:
        nodes, plus, minus = walk.route[j:k], walk.passed[i], walk.passed[j]
    for q in range(len(nodes)):
        if gain <= allowed:
            break
        gain += plus[nodes[q]] - minus[nodes[q]]
    return gain
