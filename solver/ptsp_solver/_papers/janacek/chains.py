"""The neighbourhoods of chain inversion and chain exchange (Janáček and Hurtík, 2 and 3).

A move names two chains by their positions, g₁ to h₁ − 1 and g₂ to h₂ − 1, and says which of them
it reverses. Position 0 is in no chain. An inversion has g₂ = h₂ = h₁.
"""

from typing import NamedTuple

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats, Ints, Tour
from ptsp_solver._papers.janacek.true_gain import Gaps, joins, section, turning_gain


class TourTables(NamedTuple):
    """A tour's distances and probabilities by position, with position 0 repeated at the end."""

    matrix: Floats
    p: Floats
    symmetric: bool
    table: Gaps
    """Empty, unless moves are judged by their true gain."""


class Rules(NamedTuple):
    """Which moves there are, and which one is taken."""

    exchange: bool
    order: int
    first_admissible: bool
    tolerance: float


def rearranged(tour: Tour, move: Ints) -> Tour:
    """A copy of a tour after a move."""
    g1, h1, g2, h2, turn1, turn2 = move
    one, two = tour[g1:h1][:: 1 - 2 * turn1], tour[g2:h2][:: 1 - 2 * turn2]
    return np.concatenate([tour[:g1], two, tour[h1:g2], one, tour[h2:]])


@kernel(allocates=False)
def scan(tables: TourTables, rules: Rules, first: int, end: int, best: float, move: Ints) -> float:
    """The highest score above `best` among moves with g₁ from `first` to `end`, put into `move`."""
    n, exact = len(tables.p) - 1, len(tables.table.absent) > 0
    for g1 in range(first, end):
        for h1 in range(g1 if rules.exchange else g1 + 2, min(n, g1 + rules.order) + 1):
            for g2 in range(h1 + 1, n + 1) if rules.exchange else range(h1, h1 + 1):
                longest = min(n - g2, rules.order) if rules.exchange else 0
                for h2 in range(g2 + (g1 == h1), g2 + longest + 1):
                    if exact:
                        gain, turns = _true_gain(tables, g1, h1, g2, h2)
                    else:
                        gain, turns = _plain_gain(tables, g1, h1, g2, h2)
                    if gain <= rules.tolerance:
                        continue
                    if not (exact or rules.first_admissible):
                        gain *= _all_present(tables.p, g1, h1, g2, h2)
                    if gain > best:
                        best = gain
                        move[0], move[1], move[2], move[3] = g1, h1, g2, h2
                        move[4], move[5] = turns % 2, turns // 2
                        if rules.first_admissible:
                            return best
    return best


@kernel(allocates=False, inline=True)
def _plain_gain(tables: TourTables, g1: int, h1: int, g2: int, h2: int) -> tuple[float, int]:
    """The gain in plain length with each chain turned the better way, and a bit for each turn."""
    if g2 == h1:
        kept, turned = _link(tables, g1 - 1, g1, h1, h1)
        return kept - turned, 1
    old = _link(tables, g1 - 1, g1, h1, h1)[0] + _link(tables, g2 - 1, g2, h2, h2)[0]
    kept1, turned1 = _link(tables, g2 - 1, g1, h1, h2)
    kept2, turned2 = _link(tables, g1 - 1, g2, h2, h1)
    turns = int(turned1 < kept1) + 2 * int(turned2 < kept2)
    return old - min(kept1, turned1) - min(kept2, turned2), turns


@kernel(allocates=False, inline=True)
def _link(tables: TourTables, before: int, g: int, h: int, after: int) -> tuple[float, float]:
    """The cost of putting a chain between two positions: as it is, and reversed."""
    d = tables.matrix
    if g == h:
        return d[before, after], d[before, after]
    turned = d[before, h - 1] + d[g, after]
    if not tables.symmetric:
        for i in range(g, h - 1):
            turned += d[i + 1, i] - d[i, i + 1]
    return d[before, g] + d[h - 1, after], turned


@kernel(allocates=False)
def _all_present(p: Floats, g1: int, h1: int, g2: int, h2: int) -> float:
    """The probability that both chains' ends, predecessors and successors all need a visit."""
    chance, counted = 1.0, -1
    for g, h in ((g1, h1), (g2, h2)):
        for i in (g - 1, g, h - 1, h):
            # One node can have two of these roles, as can position 0 at both ends of the tour.
            if i > counted and (i < len(p) - 1 or g1 > 1):
                chance, counted = chance * p[i], i
    return chance


@kernel(allocates=False)
def _true_gain(tables: TourTables, g1: int, h1: int, g2: int, h2: int) -> tuple[float, int]:
    """Like `_plain_gain`, in expected length."""
    table, n = tables.table, len(tables.p) - 1
    head, middle = section(table, 0, g1, False), section(table, h1, g2, False)
    one, two = section(table, g1, h1, False), section(table, g2, h2, False)
    tail = section(table, h2, n, False)
    old = joins(table, (head, one, middle, two, tail))
    inner1 = inner2 = 0.0
    if not tables.symmetric:
        others = head[4] * middle[4] * tail[4]
        inner1 = turning_gain(tables.matrix, tables.p, g1, h1, others * two[4])
        inner2 = turning_gain(tables.matrix, tables.p, g2, h2, others * one[4])
    best, chosen = -np.inf, 0
    for turns in range(4):
        turn1, turn2 = turns % 2 == 1, turns >= 2
        if (turn1 and h1 - g1 < 2) or (turn2 and h2 - g2 < 2):
            continue
        one, two = section(table, g1, h1, turn1), section(table, g2, h2, turn2)
        gain = old - joins(table, (head, two, middle, one, tail)) + turn1 * inner1 + turn2 * inner2
        if gain > best:
            best, chosen = gain, turns
    return best, chosen
