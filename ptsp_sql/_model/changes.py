"""Who joined, left or moved between two lists. The view revision_changes says the same in SQL."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.projection import Points, kilometres, on_globe

Positions = NDArray[np.int64]
_ROUNDING_KM, _ROUNDING_SHARE = 0.01, 1e-9
"""Saving a file again may round its coordinates, which is no move."""


@dataclass(frozen=True, eq=False)
class Changes:
    """Customers are matched by label."""

    joined: list[str]
    left: list[str]
    moved: dict[str, float]
    """How far: in kilometres on the globe, and else in the coordinates' unit."""
    on_globe: bool
    before: Positions
    after: Positions
    """The positions of those who are in both revisions: in the old one, and in the new."""
    stayed: Positions
    """Which of those have not moved, as indices into `before` and `after`."""

    @classmethod
    def between(cls, old: InstanceData, new: InstanceData) -> "Changes":
        positions, labels = {label: i for i, label in enumerate(old.labels)}, set(new.labels)
        shared = [(positions[label], i) for i, label in enumerate(new.labels) if label in positions]
        before, after = np.array(shared, dtype=np.int64).reshape(-1, 2).T
        shifts = _shifts(old, new, before, after)
        return cls(
            joined=[label for label in new.labels if label not in positions],
            left=[label for label in old.labels if label not in labels],
            moved={new.labels[after[k]]: float(shifts[k]) for k in np.flatnonzero(shifts)},
            on_globe=_places(new) is not None,
            before=before,
            after=after,
            stayed=np.flatnonzero(shifts == 0),
        )


def _places(data: InstanceData) -> Points | None:
    return on_globe(data.coordinates, data.metric, data.geographic)


def _shifts(
    old: InstanceData, new: InstanceData, before: Positions, after: Positions
) -> NDArray[np.float64]:
    """Zero where that is only rounding, or where the coordinates can't be compared."""
    here, there = _places(old), _places(new)
    if here is not None and there is not None:
        shifts = kilometres(here[before], there[after])
        return np.where(shifts > _ROUNDING_KM, shifts, 0.0)
    if here is not there or old.coordinates is None or new.coordinates is None:
        return np.zeros(len(before))
    axes = min(old.coordinates.shape[1], new.coordinates.shape[1])
    here, there = old.coordinates[before, :axes], new.coordinates[after, :axes]
    shifts = np.linalg.norm(here - there, axis=1)
    return np.where(shifts > _ROUNDING_SHARE * np.abs(here[:, :2]).sum(axis=1), shifts, 0.0)
