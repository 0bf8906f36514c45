"""How a search spends its budget. The values are tuned, and follow from no theory.

Times are shares of the budget. *Builds* are how many tours like the first the budget could build.
"""

import math
from typing import NamedTuple

from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.population.threads import ALWAYS
from ptsp_solver._model.distances import MATRIX

_REFERENCE_NODES, _REFERENCE_P = 800, 0.3
_NODES_POWER, _P_POWER, _LEAST_P = 0.5, 1.0, 0.04
"""Coarse levels decide more of a tour with more nodes and at lower p, so the effort grows by these
powers of both. It stops growing at the least p."""
_LEAST_BUILDS = 43
"""The effort is raised only in an epoch that has time for more builds than this."""
_KICK_POWER, _FINEST_WEIGHT = 1.7, 0.3
"""A kick costs more where p is low, and decides less, so a node's kicks go by this power of its
level's mean p. The finest level gets only a part of that, since breeding and polishing follow."""

LEAST_BUILDING, _MOST_BUILDING = 0.25, 0.7
"""The part of an epoch that goes to building."""
LEAST_EPOCH, LONE_BUILDS = 1.5, 5
"""An epoch needs time for the first so many builds. With fewer than the second, one build that is
annealed all along beats a population."""
LAST_DESCENT = 0.35
"""The part of a build's time that its finest levels take to descend."""

_LEVELS_COST, _KICKS_COST = 2.6, 3.0
"""A build takes the first of these times as long as finding the candidates, and its kicks at
the plan's effort the second besides."""

_POLISH_BUILDS, _POLISH_P = 0.6, 0.05
"""The last polish gets the time of so many builds. Below this p that grows, as its windows do."""
_LEAST_POLISH, _MOST_POLISH = 0.002, 0.25

_COARSE_LEVELS = ((0.15, math.inf, 0.3), (0.35, 200, 0.36))
"""Below a mean p, and with fewer than so many builds, members are bred on a level with this mean p.
A child costs about 1 / p² there, but a level above 0.5 no longer shows the shape truly."""
_FEWEST_COARSE_NODES, _FEWEST_COARSE_LEGS = 1000, 22
"""On a smaller tour, plain builds do as well."""

_MOST_TILE_NODES = 40_000
"""In larger tiles, reversals take most of the time."""
_PRICE_STEPS, _PRICELESS = 4, 0.3
"""The price falls in so many steps, and is 0 for this last part of the breeding."""


class Plan(NamedTuple):
    effort: int
    """The work of all kicks for each node: in the first build, and in the reference case above."""
    generations: float
    """Breeding takes as long as so many first generations."""
    shrinking: float
    """The last part of the breeding, over which the population dwindles."""
    price: float
    """What a child must gain at first for each edge that it replaces, in mean legs. Large changes
    with a small gain then wait, which keeps the members different for longer."""
    mutation: int
    """The work for kicks after a mating, for each node, once mating alone gains nothing."""
    most_estimate: float
    """That of a `Mating`, in mean legs."""
    tile_legs: tuple[float, float]
    """A tile has the first so many legs, times the square of the builds, and at least the second.
    Smaller ones lose too much at their borders."""

    def building(self, generation: float) -> float:
        """The part of an epoch that goes to building, if a generation costs this share of it."""
        return min(_MOST_BUILDING, 1 / (1 + self.generations * generation))

    def price_at(self, left: float) -> float:
        """The price when a part of the breeding is left."""
        steps = math.ceil(_PRICE_STEPS * (left - _PRICELESS) / (1 - _PRICELESS))
        return self.price * max(0, steps) / _PRICE_STEPS


_UNCERTAIN = Plan(1500, 20, 0.6, price=0, mutation=15, most_estimate=2, tile_legs=(1.5, 1400))
_CERTAIN = Plan(600, 45, 0.3, price=0.06, mutation=3, most_estimate=0.45, tile_legs=(4, 700))
"""At p = 1 the estimate is exact, so breeding is cheap, and a large population pays best."""


def plan_for(level: Level) -> Plan:
    return _CERTAIN if level.certain else _UNCERTAIN


def first_effort(level: Level, candidates: float, left: float) -> float | None:
    """The effort that lets the first build end in the time left, or None if none does."""
    full = plan_for(level).effort
    if level.n <= ALWAYS or candidates <= 0:
        return full
    spare = left / candidates - _LEVELS_COST
    return None if spare < 0 else full * min(1.0, spare / _KICKS_COST)


def effort(level: Level, builds: float) -> float:
    """The work of all kicks for each node of a member."""
    wanted = (level.n / _REFERENCE_NODES) ** _NODES_POWER
    wanted *= (_REFERENCE_P / max(level.mean_p, _LEAST_P)) ** _P_POWER
    raised = 1.0 if level.certain else float(min(wanted, max(1.0, builds / _LEAST_BUILDS)))
    return plan_for(level).effort * raised


def kick_weights(levels: list[Level]) -> list[float]:
    """How the levels of a build share its kicks, from the finest on."""
    weights = [level.free * level.mean_p**_KICK_POWER for level in levels]
    weights[0] *= _FINEST_WEIGHT
    return weights


def polish_share(level: Level, cost: float) -> float:
    """The time for the last polish, given that of a build."""
    builds = _POLISH_BUILDS * max(1, _POLISH_P / level.mean_p)
    return min(_MOST_POLISH, builds * cost + _LEAST_POLISH)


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
    factor, fewest = plan_for(level).tile_legs
    legs = max(fewest, min(factor * builds**2, _MOST_TILE_NODES * level.mean_p))
    count = int(level.n * level.mean_p / legs)
    return 1 if level.norm == MATRIX or count < 2 else 1 << (count.bit_length() - 1)
