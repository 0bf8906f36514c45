"""The memetic search: annealed initial members, then generations of crossover and descent."""

from functools import partial

import numpy as np

from ptsp_solver._hppit.memetic.breeding import ARCS, INITIAL, KICK, SCATTERED, STRETCH
from ptsp_solver._hppit.memetic.initial import initialise
from ptsp_solver._hppit.memetic.population import Population
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.temperature import calibrate
from ptsp_solver._hppit.memetic.threads import WorkerPool
from ptsp_solver._hppit.model import Model, Route
from ptsp_solver._model.arrays import Floats, Ints
from ptsp_solver._model.control import Control

_SPACING = 0.6
"""The least distance between survivors at first, as a share of that between initial members."""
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
    with WorkerPool(scaled, control) as pool:
        population = Population(model, scaled, control, pool)
        population.add(population.local_optima(start[None]))
        if not control.should_stop():
            initialise(population, control, pool.run(partial(calibrate, scaled, control.clock)))
        left = _left(control)
        if control.should_stop():
            return
        distances = population.select(len(population.routes), 0.0)[1]
        spacing, variations = _SPACING * distances[1:].mean() / left, _Variations(scaled)
        while not control.should_stop():
            _generation(population, control, variations, spacing * _left(control))


class _Variations:
    """Which variation suits depends on the balance of profit and cost, so it is learnt."""

    def __init__(self, scaled: ScaledModel) -> None:
        useful = [STRETCH, KICK] + [SCATTERED] * scaled.with_profits + [ARCS] * scaled.with_costs
        self._useful = np.array(useful)
        self._tries, self._gains = np.zeros((2, INITIAL))

    def draw(self, rng: np.random.Generator, count: int) -> Ints:
        """Choose by the recent gain for each try."""
        rates = ((self._gains + _PRIOR_GAIN) / (self._tries + 1))[self._useful]
        chances = np.cumsum(rates / rates.sum() + _BASE_CHANCE)
        choices: Ints = np.searchsorted(chances, rng.random(count) * chances[-1])
        return self._useful[choices]

    def learn(self, tried: Ints, gains: Floats) -> None:
        self._tries = _MEMORY * self._tries + np.bincount(tried, minlength=INITIAL)
        self._gains = _MEMORY * self._gains + np.bincount(tried, gains, minlength=INITIAL)


def _generation(
    population: Population, control: Control, variations: _Variations, spacing: float
) -> None:
    """Give each member a child by a random mate, and keep as many as there were."""
    count = size = len(population.routes)
    if control.iteration_limit is not None:
        count = min(size, control.iteration_limit - control.iterations)
    mates = (np.arange(count) + control.rng.integers(1, size, count)) % size
    tried, before = variations.draw(control.rng, count), population.values[:count]
    batch = population.cross(population.routes[:count], population.routes[mates], tried)
    if control.should_stop():
        return
    population.add(batch)
    taken = population.select(size, spacing)[0]
    survived, gains = taken[taken >= size] - size, np.zeros(count)
    gains[survived] = np.maximum(batch.values[survived] - before[survived], 0)
    variations.learn(tried, gains)


def _left(control: Control) -> float:
    """The share of the budget that is left. An iteration budget must repeat, whatever the clock."""
    if control.iteration_limit is not None:
        return 1 - control.iterations / control.iteration_limit
    return 1 - (control.fraction() or 0.0)
