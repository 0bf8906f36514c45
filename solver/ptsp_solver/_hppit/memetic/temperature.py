"""The temperature from which annealing starts."""

import math
from typing import NamedTuple

import numpy as np

from ptsp_solver._hppit.memetic.annealing import doubled_value
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.strategy import Strategy
from ptsp_solver._hppit.memetic.walk import Walk
from ptsp_solver._model.clock import Clock

_SWEEPS = 2
"""At each temperature."""
_FROZEN = 0.02
"""Below this ratio of loss to temperature the route hardly moves, so the heat rises faster."""


class Calibration(NamedTuple):
    temperature: float
    sweep_seconds: float


def calibrate(scaled: ScaledModel, strategy: Strategy, clock: Clock, walk: Walk) -> Calibration:
    """Heat a walk from a local optimum, and watch its loss per node in units of the temperature.

    Whatever the scale of the data, that ratio is near 0 while the route is frozen, and rises as it
    melts. It must pass a mark twice running. If it never does, its peak is taken.
    """
    best, temperature = doubled_value(scaled, walk), scaled.grain / 8
    steps: list[Calibration] = []
    ratios: list[float] = []
    while True:
        began = clock.elapsed()
        strategy.anneal(scaled, walk, temperature, temperature, _SWEEPS)
        steps.append(Calibration(temperature, max((clock.elapsed() - began) / _SWEEPS, 1e-6)))
        value = doubled_value(scaled, walk)
        best = max(best, value)
        ratios.append((best - value) / (2 * len(walk.place) * temperature))
        if len(ratios) > 1 and min(ratios[-2:]) > strategy.molten:
            # The lesser timing is the one that other processes disturbed less.
            return Calibration(temperature, min(step.sweep_seconds for step in steps[-2:]))
        if temperature > scaled.bound or walk.halt[0]:
            return steps[int(np.argmax(ratios))]
        temperature *= 2 if ratios[-1] < _FROZEN else math.sqrt(2)
