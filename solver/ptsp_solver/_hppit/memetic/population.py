"""The routes of a memetic search, and the making of more."""

import numpy as np

from ptsp_solver._hppit.memetic.batch import DROPPED, INITIAL, UNMADE, Batch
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
        self._distances: Ints = np.empty(0, np.int64)
        """From the last selection, and 0 for the routes that were added since."""
        self._record = int(DROPPED)
        arc = 1 + int(_ARC_WEIGHT * model.size)
        self._weights = (int(scaled.with_profits), arc * scaled.with_costs)

    def cross(self, parents: Ints, mates: Ints, variations: Ints, spacing: float) -> Batch:
        """A child of each of these pairs of members, unless it is dropped."""
        batch = self._batch(self.routes, parents, mates, variations)
        return self._breed(batch._replace(spacing=spacing, worst=int(self.values.min())))

    def local_optima(
        self, routes: Route, sweeps: int = 0, hot: float = 1.0, cold: float = 1.0
    ) -> Batch:
        """A local optimum from each route, perhaps by way of annealing."""
        rows = np.arange(len(routes))
        batch = self._batch(routes, rows, rows, np.full(len(routes), INITIAL))
        return self._breed(batch._replace(sweeps=sweeps, hot=hot, cold=cold))

    def add(self, batch: Batch) -> Ints:
        """Add the children that were finished, and return their rows in the batch."""
        rows = np.flatnonzero(batch.values > DROPPED)
        self.routes = np.concatenate([self.routes, batch.routes[rows]])
        self.values = np.concatenate([self.values, batch.values[rows]])
        self._distances = np.concatenate([self._distances, np.zeros_like(rows)])
        return rows

    def select(self, size: int, spacing: float) -> tuple[Ints, Ints]:
        """Keep only the `survivors`, and return their former rows and their distances."""
        taken, self._distances = survivors(
            self.routes, self.values, size, spacing, self._weights, self._distances
        )
        self.routes, self.values = self.routes[taken], self.values[taken]
        return taken, self._distances

    def _batch(self, members: Route, parents: Ints, mates: Ints, variations: Ints) -> Batch:
        count = len(parents)
        seeds, values = self._control.rng.integers(1 << 63, size=count), np.full(count, UNMADE)
        routes = np.empty((count, members.shape[1]), np.uint32)
        return Batch(members, self.values, parents, mates, variations, seeds, routes, values)

    def _breed(self, batch: Batch) -> Batch:
        self._pool.breed(batch)
        values = batch.values
        self._control.iterations += (1 + batch.sweeps) * int(np.count_nonzero(values != UNMADE))
        best = np.argmax(values)
        if values[best] > self._record:
            self._record = values[best]
            self._control.offer(self._model.tour(batch.routes[best]))
        return batch
