"""The legs that are driven on each of many days, when a tour skips the absent nodes."""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ptsp_sql._formats.tables.labels import Positions
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._store.access import reading, writing
from ptsp_sql._store.database.location import Db, store_path


class Ends(NamedTuple):
    """Where each day starts and ends."""

    depot: int | None
    end: int | None = None
    open: bool = False

    @property
    def bases(self) -> list[int]:
        """The nodes that are no stops, even if they order."""
        return [node for node in (self.depot, self.end) if node is not None]


class Visits(NamedTuple):
    """Visit k is to `node[k]` on the day `day[k]`, from 0 to `days` − 1. None is to a base."""

    days: int
    day: NDArray[np.int64]
    node: Positions

    @property
    def stops(self) -> NDArray[np.int64]:
        """The number of visits on each day."""
        return np.bincount(self.day, minlength=self.days)


class Legs(NamedTuple):
    """Sorted by day, and within a day in driving order."""

    day: NDArray[np.int64]
    origin: Positions
    target: Positions


def driven_legs(
    tour: Positions, depot: int | None, visits: Visits, end: int | None = None, open: bool = False
) -> Legs:
    """Each day's route, from the depot or else its first stop. O(v log v) for v visits.

    The last leg leads back, or to the `end`. On an `open` route, and on a day without a visit, it
    stays where it is.
    """
    n, day, node = len(tour), visits.day, visits.node
    if depot is not None:
        tour = np.roll(tour, -int(np.argmax(tour == depot)))
        day = np.concatenate([day, np.arange(visits.days)])
        node = np.concatenate([node, np.full(visits.days, depot)])
    day, rank = np.divmod(np.sort(day * n + np.argsort(tour)[node]), n)
    origin = tour[rank]
    target = np.roll(origin, -1)
    firsts = np.flatnonzero(np.diff(day, prepend=-1))
    lasts = np.roll(firsts, -1) - 1
    target[lasts] = origin[lasts if open else firsts]
    if end is not None:
        target[lasts[origin[lasts] != depot]] = end
    return Legs(day, origin, target)


def leg_lengths(db: Db, data: InstanceData, legs: Legs) -> Floats:
    """Coordinates are measured by the store's own macro, so a route needs no compiled kernel."""
    if data.matrix is not None:
        return data.matrix[legs.origin, legs.target]
    assert data.coordinates is not None
    n, axes = len(data.labels), dict(zip("xyz", data.coordinates.T, strict=False))
    # Most legs recur on many days.
    pairs, which = np.unique(legs.origin * n + legs.target, return_inverse=True)
    origin, target = np.divmod(pairs, n)
    columns = {
        f"{axis}{end}": axes[axis][nodes] if axis in axes else np.zeros(len(nodes))
        for end, nodes in ((1, origin), (2, target))
        for axis in "xyz"
    }
    with reading(db) if store_path(db).exists() else writing(db) as session:
        session.stage("incoming_legs", pl.DataFrame(columns).with_row_index("leg"))
        lengths = session.frame("planning.leg_lengths", metric=data.metric.value)["length"]
    return np.where(origin == target, 0.0, lengths.to_numpy())[which]


def independent_visits(p: Floats, depot: int | None, days: int) -> Visits:
    """Days as the model imagines them. They are the same on every call."""
    random = np.random.default_rng(0)
    chance = np.where(np.arange(len(p)) == depot, 0.0, p)
    nodes = [np.flatnonzero(random.random(len(p)) < chance) for _ in range(days)]
    return Visits(days, np.repeat(np.arange(days), list(map(len, nodes))), np.concatenate(nodes))
