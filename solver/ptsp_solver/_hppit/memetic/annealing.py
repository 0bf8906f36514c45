"""Annealing, and the descent to a local optimum."""

from ptsp_solver._compiler.kernels import linked_kernel, subroutine
from ptsp_solver._hppit.gaps import survey_gaps
from ptsp_solver._hppit.memetic.moves import insert_node, move_segment, reverse_segment
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.walk import Walk, draw

_MARGIN = 8
"""Other moves shift a surveyed gap, so a sweep goes this far beyond it."""
_FULL_SWEEP_EVERY, _NEARBY = 4, 16
"""Far gaps seldom win, so a node tries them all in only one sweep of four. In the others it looks
16 places and a sixteenth of the route either way."""


@linked_kernel(fastmath=True)
def anneal(scaled: ScaledModel, walk: Walk, hot: float, cold: float, sweeps: int) -> None:
    """Offer every node its moves in each sweep, and cool geometrically."""
    for sweep in range(sweeps):
        temperature = hot * (cold / hot) ** (sweep / sweeps)
        if walk.halt[0]:
            break
        if scaled.with_profits:
            sweep_insertions(scaled, walk, sweep, temperature)
        _sweep_segments(scaled, walk, temperature)


@subroutine(inline=True, fastmath=True)
def sweep_insertions(scaled: ScaledModel, walk: Walk, sweep: int, temperature: float) -> None:
    n = len(walk.place)
    for v in range(1, n):
        reach = n if (v + sweep) % _FULL_SWEEP_EVERY == 0 else _NEARBY + n // _NEARBY
        i = walk.place[v]
        insert_node(scaled, walk, v, i - reach, i + reach, temperature)


@subroutine(inline=True, fastmath=True)
def descend(scaled: ScaledModel, walk: Walk) -> None:
    """Make gaining moves until there are none."""
    while not walk.halt[0]:
        while _sweep_segments(scaled, walk, 0.0):
            pass
        if not scaled.with_profits or not _insert_surveyed(scaled, walk):
            break


@subroutine(inline=True, fastmath=True)
def _sweep_segments(scaled: ScaledModel, walk: Walk, temperature: float) -> int:
    """Try the segment moves of every node, or in a descent of those that are active."""
    gained = 0
    for v in range(len(walk.place)):
        if walk.halt[0]:
            break
        if temperature == 0:
            if not walk.active[v]:
                continue
            walk.active[v] = False
        gained += move_segment(scaled, walk, v, temperature)
        if scaled.symmetric:
            gained += reverse_segment(scaled, walk, v, temperature)
    return gained


@subroutine(inline=True, fastmath=True)
def _insert_surveyed(scaled: ScaledModel, walk: Walk) -> int:
    """Find the nodes that have a better gap, all at once, and sweep only those, in random order."""
    route, leg, survey, improvable, count = walk.route, walk.leg, walk.survey, walk.spare[1], 0
    survey_gaps(scaled.m, route, scaled.with_costs, -2 * scaled.bound, survey)
    for i in range(1, len(route) - 1):
        a, v, b = route[i - 1], route[i], route[i + 1]
        if survey.value[v] > survey.here[v] - leg[a] - leg[v] + scaled.m.cost[a, b]:
            other = draw(walk.state, count + 1)
            improvable[count] = improvable[other]
            improvable[other] = v
            count += 1
    gained = 0
    for q in range(count):
        v = improvable[q] + 0
        low, high = min(walk.place[v], survey.gap[v]), max(walk.place[v], survey.gap[v])
        gained += insert_node(scaled, walk, v, low - _MARGIN, high + _MARGIN, 0.0)
    return gained


@linked_kernel(fastmath=True)
def doubled_value(scaled: ScaledModel, walk: Walk) -> int:
    """Σ lead(a, b) over a before b, less twice the cost: twice the objective, up to a constant."""
    if scaled.with_profits:
        survey_gaps(scaled.m, walk.route, scaled.with_costs, -2 * scaled.bound, walk.survey)
    total = 0
    for v in range(len(walk.leg)):
        total += (walk.survey.here[v] if scaled.with_profits else 0) - 2 * walk.leg[v]
    return total
