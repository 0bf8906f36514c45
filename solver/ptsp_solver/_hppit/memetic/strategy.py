"""The kernels and settings of the search, which differ with travel costs and without."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ptsp_solver._hppit.memetic import annealing, breeding
from ptsp_solver._hppit.memetic.batch import Batch
from ptsp_solver._hppit.memetic.ordering import breeding as ordering
from ptsp_solver._hppit.memetic.ordering.strips import Strips
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.walk import Walk
from ptsp_solver._model.arrays import Ints

Breeder: TypeAlias = Callable[[Batch, Ints], None]
"""Makes the children in these rows of a batch."""


class Strategy(NamedTuple):
    breeder: Callable[[Walk], Breeder]
    """Sets up the thread that has this walk."""
    anneal: Callable[[ScaledModel, Walk, float, float, int], None]
    variations: Sequence[int]
    molten: float
    """The loss per node, in units of the temperature, at which a route loses its shape. An order
    is held by many small profits, and stays in shape at a greater loss than arcs do."""
    size: float
    """The population is this times the square root of the budget, counted in sweeps."""
    spacing: float
    """The least distance between survivors at first, as a share of that between initial members."""
    decay: float
    """The spacing falls as this power of the budget that is left."""
    least_annealing: float
    """The share of the budget that annealing gets, however long that is."""
    tournaments: bool
    """Whether each parent and mate is the better of two members. If not, all take turns."""
    most_children: int
    """Of each member in a generation. Where they are cheap, more of them share its overhead."""


def choose_strategy(scaled: ScaledModel, rng: np.random.Generator) -> Strategy:
    return _with_costs(scaled) if scaled.with_costs else _without_costs(scaled, rng)


def _with_costs(scaled: ScaledModel) -> Strategy:
    scattered = [breeding.SCATTERED] * scaled.with_profits
    return Strategy(
        lambda walk: partial(breeding.breed, scaled, walk),
        annealing.anneal,
        [breeding.STRETCH, breeding.KICK, *scattered, breeding.ARCS],
        molten=0.1,
        size=0.2,
        spacing=0.6,
        decay=1.0,
        least_annealing=0.15,
        tournaments=False,
        most_children=1,
    )


def _without_costs(scaled: ScaledModel, rng: np.random.Generator) -> Strategy:
    lead = scaled.m.lead[:, : len(scaled.m.lead)]
    rough, exact = Strips.rough(lead, rng), Strips.exact(lead)
    return Strategy(
        lambda walk: partial(
            ordering.breed, scaled, rough.for_another_thread(), exact.for_another_thread(), walk
        ),
        ordering.anneal,
        ordering.VARIATIONS,
        molten=0.4,
        size=0.8,
        spacing=0.45,
        decay=1.5,
        least_annealing=0.03,
        tournaments=True,
        most_children=3,
    )
