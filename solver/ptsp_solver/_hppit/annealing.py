"""Annealing, and the descent to a local optimum."""

from ptsp_solver._compiler.kernels import kernel, subroutine
from ptsp_solver._hppit.gaps import survey_gaps
from ptsp_solver._hppit.landscape import Landscape
from ptsp_solver._hppit.moves import insert_node, move_segment, reverse_segment
from ptsp_solver._hppit.walk import Walk, draw

_MARGIN = 8
"""Other moves shift a surveyed gap, so a sweep goes this far beyond it."""


@kernel(allocates=False, fastmath=True)
def anneal(land: Landscape, walk: Walk, hot: float, cold: float, sweeps: int) -> None:
    """Offer every node its moves in each sweep, and cool geometrically."""
    n = len(walk.place)
    for sweep in range(sweeps):
        temperature = hot * (cold / hot) ** (sweep / sweeps)
        if walk.halt[0]:
            break
        if land.with_profits:
            for v in range(1, n):
                # Far gaps seldom win, so most sweeps look only nearby.
                reach = n if (v + sweep) % 4 == 0 else 16 + n // 16
                i = walk.place[v]
                insert_node(land, walk, v, i - reach, i + reach, temperature)
        if land.with_costs:
            _sweep_segments(land, walk, temperature)


@subroutine(inline=True, fastmath=True)
def descend(land: Landscape, walk: Walk) -> None:
    """Make gaining moves until there are none."""
    while not walk.halt[0]:
        while land.with_costs and _sweep_segments(land, walk, 0.0):
            pass
        if not land.with_profits or not _insert_surveyed(land, walk):
            break


@subroutine(inline=True, fastmath=True)
def _sweep_segments(land: Landscape, walk: Walk, temperature: float) -> int:
    """Try the segment moves of every node, or in a descent of those that are awake."""
    gained = 0
    for v in range(len(walk.place)):
        if walk.halt[0]:
            break
        if temperature == 0:
            if not walk.awake[v]:
                continue
            walk.awake[v] = False
        gained += move_segment(land, walk, v, temperature)
        if land.symmetric:
            gained += reverse_segment(land, walk, v, temperature)
    return gained


@subroutine(inline=True, fastmath=True)
def _insert_surveyed(land: Landscape, walk: Walk) -> int:
    """Find the nodes that have a better gap, all at once, and sweep only those, in random order."""
    route, leg, survey, hopeful, count = walk.route, walk.leg, walk.survey, walk.spare[1], 0
    survey_gaps(land.m, route, land.with_costs, -2 * land.bound, survey)
    for i in range(1, len(route) - 1):
        a, v, b = route[i - 1], route[i], route[i + 1]
        if survey.value[v] > survey.here[v] - leg[a] - leg[v] + land.m.cost[a, b]:
            other = draw(walk.state, count + 1)
            hopeful[count] = hopeful[other]
            hopeful[other] = v
            count += 1
    gained = 0
    for q in range(count):
        v = hopeful[q] + 0
        low, high = min(walk.place[v], survey.gap[v]), max(walk.place[v], survey.gap[v])
        gained += insert_node(land, walk, v, low - _MARGIN, high + _MARGIN, 0.0)
    return gained


@kernel(allocates=False, fastmath=True)
def doubled_value(land: Landscape, walk: Walk) -> int:
    """Σ lead(a, b) over a before b, less twice the cost: twice the objective, up to a constant."""
    if land.with_profits:
        survey_gaps(land.m, walk.route, land.with_costs, -2 * land.bound, walk.survey)
    total = 0
    for v in range(len(walk.leg)):
        total += (walk.survey.here[v] if land.with_profits else 0) - 2 * walk.leg[v]
    return total
