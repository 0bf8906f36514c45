"""The first population, as large and as well annealed as the budget allows."""

import math

import numpy as np

from ptsp_solver._hppit.memetic.population import Population
from ptsp_solver._hppit.memetic.strategy import Strategy
from ptsp_solver._hppit.memetic.temperature import Calibration
from ptsp_solver._hppit.model import Route, closed
from ptsp_solver._model.control import Control

_LEAST_SIZE, _MOST_SIZE = 4, 300
_MOST_SHARE = 0.7
"""Of the budget, for annealing. It gets most where there is no time for many generations."""
_HOT, _COLD = 1.0, 0.2
"""Annealing cools between these multiples of the calibrated temperature."""
_STAGES, _STAGE_SWEEPS = 6, 20
"""The most stages of cooling, and the fewest sweeps that are worth a stage of their own."""


def initialise(
    population: Population, strategy: Strategy, control: Control, calibration: Calibration
) -> None:
    """Add initial members to a population of one.

    Annealing tends to one region of the space, so at least half of them are plain local optima.
    """
    n = population.routes.shape[1] - 1
    if control.iteration_limit is None:
        parallel = control.threads
        budget = 1 + int(_seconds_left(control) * parallel / calibration.sweep_seconds)
    else:
        parallel, budget = 1, control.iteration_limit - control.iterations
    size = max(round(strategy.size * math.sqrt(budget)), _LEAST_SIZE, 2 * parallel)
    size = min(size, _MOST_SIZE, budget)
    share = min(max(3 * n * parallel / budget, strategy.least_annealing), _MOST_SHARE)
    batches = min(max(int(share * budget / (2 * n * parallel)), 1), max(size // (2 * parallel), 1))
    annealed = min(batches * parallel, int(share * budget))
    routes = np.array([closed(control.rng.permutation(n - 1) + 1) for _ in range(size)])
    if annealed:
        # A large problem has time for little more than to improve on its start.
        routes[0] = population.routes[0]
        _anneal(population, control, calibration, routes[:annealed], share, int(share * budget))
    if control.iteration_limit is not None:
        size = min(size, annealed + control.iteration_limit - control.iterations)
    if size > annealed and not control.out_of_time():
        population.add(population.local_optima(routes[annealed:size]))


def _anneal(
    population: Population,
    control: Control,
    calibration: Calibration,
    routes: Route,
    share: float,
    iterations: int,
) -> None:
    """Cool in stages. Each gives a tour to report, and the pace from which to plan the next."""
    stages = min(max(iterations // len(routes) // _STAGE_SWEEPS, 1), _STAGES)
    length = iterations // len(routes) // stages
    levels = (calibration.temperature * np.geomspace(_HOT, _COLD, stages + 1)).tolist()
    timed = control.iteration_limit is None
    end = control.clock.elapsed() + share * _seconds_left(control) if timed else math.inf
    for stage in range(stages):
        began = control.clock.elapsed()
        batch = population.local_optima(routes, length - 1, levels[stage], levels[stage + 1])
        routes, now = batch.routes, control.clock.elapsed()
        if control.out_of_time() or now >= end:
            break
        if timed and stage + 1 < stages:
            length = 1 + int(length * (end - now) / (stages - stage - 1) / max(now - began, 1e-6))
    population.add(batch)


def _seconds_left(control: Control) -> float:
    assert control.time_limit is not None
    return max(0.0, control.time_limit - control.clock.elapsed())
