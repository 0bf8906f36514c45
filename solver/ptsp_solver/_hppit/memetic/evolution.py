"""The memetic search: annealed initial members, then generations of crossover and descent."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ptsp_solver._hppit.memetic.initial import initialise
from ptsp_solver._hppit.memetic.population import Population
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.strategy import Strategy, choose_strategy
from ptsp_solver._hppit.memetic.temperature import calibrate
from ptsp_solver._hppit.memetic.threads import WorkerPool
from ptsp_solver._hppit.model import Model, Route
from ptsp_solver._model.arrays import Floats, Ints
from ptsp_solver._model.control import Control

_MEMBERS_A_CHILD = 32
"""Each member gets one more child for every so many members. A small population is a sign of a
short budget, which needs all the generations that it can get."""
_MEMORY = 0.9
"""The weight that a variation's record keeps from one generation to the next."""
_BASE_CHANCE = 0.2
"""Added to each variation's share of the gains, so that one that failed early is still tried."""
_PRIOR_GAIN = 1e-3
"""Makes the variations equally likely until one has gained."""


def evolve(model: Model, scaled: ScaledModel, control: Control, start: Route) -> None:
    """Search until the budget is spent, and offer each new best tour.

    The spacing of the population falls to nothing over the budget, so that the search converges
    when it ends and not before.
    """
    strategy = choose_strategy(scaled, control.rng)
    with WorkerPool(scaled, strategy, control) as pool:
        population = Population(model, scaled, control, pool)
        population.add(population.local_optima(start[None]))
        if not control.should_stop():
            calibration = pool.run(partial(calibrate, scaled, strategy, control.clock))
            initialise(population, strategy, control, calibration)
        left = _left(control)
        if control.should_stop():
            return
        distances = population.select(len(population.routes), 0.0)[1]
        spacing = strategy.spacing * distances[1:].mean() / left**strategy.decay
        variations = _Variations(strategy.variations)
        while not control.should_stop():
            now = spacing * _left(control) ** strategy.decay
            _generation(population, strategy, control, variations, now)


class _Variations:
    """Which variation suits depends on the balance of profit and cost, so it is learnt."""

    def __init__(self, useful: Sequence[int]) -> None:
        self._useful = np.array(useful)
        self._tries, self._gains = np.zeros((2, max(useful) + 1))

    def draw(self, rng: np.random.Generator, count: int) -> Ints:
        """Choose by the recent gain for each try."""
        rates = ((self._gains + _PRIOR_GAIN) / (self._tries + 1))[self._useful]
        chances = np.cumsum(rates / rates.sum() + _BASE_CHANCE)
        choices: Ints = np.searchsorted(chances, rng.random(count) * chances[-1])
        return self._useful[choices]

    def learn(self, tried: Ints, gains: Floats) -> None:
        kinds = len(self._tries)
        self._tries = _MEMORY * self._tries + np.bincount(tried, minlength=kinds)
        self._gains = _MEMORY * self._gains + np.bincount(tried, gains, minlength=kinds)


def _generation(
    population: Population,
    strategy: Strategy,
    control: Control,
    variations: _Variations,
    spacing: float,
) -> None:
    """Make children of random pairs, and keep as many members as there were."""
    size = len(population.routes)
    count = size * min(1 + size // _MEMBERS_A_CHILD, strategy.most_children)
    if control.iteration_limit is not None:
        count = min(count, control.iteration_limit - control.iterations)
    parents, mates = _pairs(control.rng, size, count, strategy.tournaments)
    tried, before = variations.draw(control.rng, count), population.values[parents]
    batch = population.cross(parents, mates, tried, spacing)
    if control.should_stop():
        return
    added = population.add(batch)
    taken = population.select(size, spacing)[0]
    survived, gains = added[taken[taken >= size] - size], np.zeros(count)
    gains[survived] = np.maximum(batch.values[survived] - before[survived], 0)
    variations.learn(tried, gains)


def _pairs(rng: np.random.Generator, size: int, count: int, tournaments: bool) -> tuple[Ints, Ints]:
    """The rows of parents, and of other members as their mates. The best members come first."""
    if not tournaments:
        parents = np.arange(count) % size
        return parents, (parents + rng.integers(1, size, count)) % size
    parents = rng.integers(size, size=(2, count)).min(axis=0)
    return parents, ((parents + rng.integers(1, size, (2, count))) % size).min(axis=0)


def _left(control: Control) -> float:
    """The share of the budget that is left. An iteration budget must repeat, whatever the clock."""
    if control.iteration_limit is not None:
        return 1 - control.iterations / control.iteration_limit
    return 1 - (control.fraction() or 0.0)
