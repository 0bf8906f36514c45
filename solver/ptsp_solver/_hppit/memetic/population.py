"""The routes of a memetic search, and the making of more."""

import numpy as np

from ptsp_solver._hppit.memetic.breeding import INITIAL, UNMADE, Batch
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.survival import survivors
from ptsp_solver._hppit.memetic.threads import WorkerPool
from ptsp_solver._hppit.model import Model, Route
from ptsp_solver._model.arrays import Ints
from ptsp_solver._model.control import Control

_ARC_WEIGHT = 0.125
"""A changed arc counts like a node that is shifted by this share of the route."""


class Population:
    """Local optima with their values. An iteration is one child, or one sweep of annealing."""

    def __init__(
        self, model: Model, scaled: ScaledModel, control: Control, pool: WorkerPool
    ) -> None:
        self._model, self._control, self._pool = model, control, pool
        self.routes: Route = np.empty((0, model.size + 1), np.uint32)
        self.values: Ints = np.empty(0, np.int64)
        self._record = int(UNMADE)
        arc = 1 + int(_ARC_WEIGHT * model.size)
        self._weights = (int(scaled.with_profits), arc * scaled.with_costs)

    def cross(self, parents: Route, mates: Route, variations: Ints) -> Batch:
        """A child of each parent."""
        return self._children(parents, mates, variations, 0, 1.0, 1.0)

    def local_optima(
        self, routes: Route, sweeps: int = 0, hot: float = 1.0, cold: float = 1.0
    ) -> Batch:
        """A local optimum from each route, perhaps by way of annealing."""
        return self._children(routes, routes, np.full(len(routes), INITIAL), sweeps, hot, cold)

    def add(self, batch: Batch) -> None:
        self.routes = np.concatenate([self.routes, batch.routes])
        self.values = np.concatenate([self.values, batch.values])

    def select(self, size: int, spacing: float) -> tuple[Ints, Ints]:
        """Keep only the `survivors`, and return their former rows and their distances."""
        taken, distances = survivors(self.routes, self.values, size, spacing, self._weights)
        self.routes, self.values = self.routes[taken], self.values[taken]
        return taken, distances

    def _children(
        self, parents: Route, mates: Route, variations: Ints, sweeps: int, hot: float, cold: float
    ) -> Batch:
        seeds = self._control.rng.integers(1 << 63, size=len(parents))
        values = np.full(len(parents), UNMADE)
        batch = Batch(parents.copy(), mates, variations, seeds, values, sweeps, hot, cold)
        self._pool.breed(batch)
        self._control.iterations += (1 + sweeps) * int(np.count_nonzero(values != UNMADE))
        best = np.argmax(values)
        if values[best] > self._record:
            self._record = values[best]
            self._control.offer(self._model.tour(batch.routes[best]))
        return batch
