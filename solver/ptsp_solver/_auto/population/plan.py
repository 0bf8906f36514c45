"""How a search spends its budget. The values are tuned, and follow from no theory.

Times are shares of the budget. *Builds* are how many tours the budget could build at `EFFORT`.
"""

import math
from typing import NamedTuple

from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.population.threads import ALWAYS
from ptsp_solver._model.distances import MATRIX

EFFORT = 800
"""The work for kicks at each coarse node: in the first build, and in the reference case below."""
_REFERENCE_NODES, _REFERENCE_P = 800, 0.3
_NODES_POWER, _P_POWER, _LEAST_P = 0.5, 1.3, 0.04
"""Coarse levels decide more of a tour with more nodes and at lower p, so the effort grows by these
powers of both. It stops growing at the least p."""
_LEAST_BUILDS = 10
"""The effort is raised only as far as leaves time for this many builds."""

_LEVELS_COST, _KICKS_COST = 2.6, 3.0
"""A build takes the first of these times as long as finding the candidates, and its kicks at
`EFFORT` the second besides."""

_POLISH_P = 0.05
"""The last polish gets the time of a build, or of _POLISH_P / p builds if that is more, since its
windows grow as 1 / p."""
_LEAST_POLISH, _MOST_POLISH = 0.002, 0.25

_COARSE_LEVELS = ((0.15, math.inf, 0.22), (0.35, 60, 0.36))
"""Below a mean p, and with fewer than so many builds, members are bred on a level with this mean p.
A child costs about 1 / p² there, but a level much above 0.25 no longer shows the shape truly."""
_FEWEST_COARSE_NODES, _FEWEST_COARSE_LEGS = 1000, 22
"""On a smaller tour, plain builds do as well."""

_FEWEST_TILE_LEGS, _MOST_TILE_NODES = 700, 40_000
"""Smaller tiles lose too much at their borders. In larger ones, reversals take most of the time."""
_PRICE_STEPS, _PRICELESS = 4, 0.3
"""The price falls in so many steps, and is 0 for this last part of the breeding."""


class Plan(NamedTuple):
    building: float
    """The part of an epoch that goes to building."""
    shrinking: float
    """The last part of the breeding, over which the population dwindles."""
    price: float
    """What a child must gain at first for each edge that it replaces, in mean legs. Large changes
    with a small gain then wait, which keeps the members different for longer."""
    mutation: int
    """The work for kicks after a mating, for each node."""
    most_estimate: float
    """A child is dropped unseen if its crossing costs rise by more mean legs than this."""
    tile_legs: float
    """A tile has this many legs, times the square of the builds."""

    def price_at(self, left: float) -> float:
        """The price when a part of the breeding is left."""
        steps = math.ceil(_PRICE_STEPS * (left - _PRICELESS) / (1 - _PRICELESS))
        return self.price * max(0, steps) / _PRICE_STEPS


_UNCERTAIN = Plan(0.35, 0.9, price=0, mutation=30, most_estimate=4, tile_legs=0.7)
_CERTAIN = Plan(0.5, 0.3, price=0.06, mutation=3, most_estimate=0.3, tile_legs=4)
"""At p = 1 the estimate is exact, so breeding is cheap, and a large population pays best."""


def plan_for(level: Level) -> Plan:
    return _CERTAIN if level.certain else _UNCERTAIN


def first_effort(level: Level, candidates: float, left: float) -> float | None:
    """The effort that lets the first build end in the time left, or None if none does."""
    if level.n <= ALWAYS or candidates <= 0:
        return EFFORT
    spare = left / candidates - _LEVELS_COST
    return None if spare < 0 else EFFORT * min(1.0, spare / _KICKS_COST)


def effort(level: Level, builds: float) -> float:
    """The work for kicks at each coarse node of a member."""
    if level.certain:
        return EFFORT
    wanted = EFFORT * (level.n / _REFERENCE_NODES) ** _NODES_POWER
    wanted *= (_REFERENCE_P / max(level.mean_p, _LEAST_P)) ** _P_POWER
    return float(min(wanted, EFFORT * max(1.0, builds / _LEAST_BUILDS)))


def polish_share(level: Level, cost: float) -> float:
    """The time for the last polish, given that of a build."""
    return min(_MOST_POLISH, cost * max(1, _POLISH_P / level.mean_p) + _LEAST_POLISH)


def coarse_p(level: Level, builds: float) -> float | None:
    """The mean probability of the level that members are bred on, unless they are just built."""
    is_small = level.free < max(_FEWEST_COARSE_NODES, _FEWEST_COARSE_LEGS / level.mean_p)
    # Coarse levels hide forbidden arcs, which only a search of the level itself avoids.
    if is_small or level.ordinary is not None:
        return None
    fitting = (p for below, most, p in _COARSE_LEVELS if level.mean_p < below and builds < most)
    return next(fitting, None)


def tile_count(level: Level, builds: float) -> int:
    """A power of 2. It is 1 where the budget affords a population of whole tours."""
    legs = min(plan_for(level).tile_legs * builds**2, _MOST_TILE_NODES * level.mean_p)
    count = int(level.n * level.mean_p / max(_FEWEST_TILE_LEGS, legs))
    return 1 if level.norm == MATRIX or count < 2 else 1 << (count.bit_length() - 1)
