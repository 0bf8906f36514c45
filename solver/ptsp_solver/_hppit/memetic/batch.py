"""The children that the search asks its kernels for."""

from typing import NamedTuple

import numpy as np

from ptsp_solver._hppit.model import Route
from ptsp_solver._model.arrays import Ints

INITIAL = -1
"""In place of a variation, for an initial member."""
UNMADE = np.iinfo(np.int64).min
"""The value of a child for which there was no time."""
DROPPED = UNMADE + 1
"""The value of a child that was given up, as it was not going to survive."""


class Batch(NamedTuple):
    """Children to be made, one to a row. Each has its own seed, so any thread can make it."""

    members: Route
    member_values: Ints
    parents: Ints
    mates: Ints
    """Like `parents`, a row of `members` for each child."""
    variations: Ints
    seeds: Ints
    routes: Route
    """The children. A row means nothing if its value is `UNMADE` or `DROPPED`."""
    values: Ints
    spacing: float = 0.0
    """A child must beat its parent and its mate if it is within this distance of them."""
    worst: int = DROPPED
    """The value that every child must beat. With the default, none is dropped."""
    sweeps: int = 0
    """Of annealing, from the temperature `hot` to `cold`."""
    hot: float = 1.0
    cold: float = 1.0
