"""What is left of an earlier tour on today's list: who keeps their order, and who doesn't."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ptsp_sql._formats.files.messages import listed
from ptsp_sql._model.changes import Changes
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.notes import note
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.setting import Setting

_FEW = 3
"""Up to this many customers may really have moved, however short the list."""


@dataclass(frozen=True, eq=False)
class Kept:
    """The depot and the end have their places anyway, so they neither join nor move."""

    order: Tour
    """The nodes that keep their order."""
    joined: list[str]
    left: list[str]
    moved: list[str]
    """Those with other coordinates than before. Like those who joined, they are placed anew."""

    @classmethod
    def of(cls, setting: Setting, stops: Sequence[str], old: InstanceData | None = None) -> "Kept":
        """From an earlier tour's labels, and the instance that it was for, if that is known."""
        data, scenario = setting.instance.data, setting.scenario
        positions = {label: i for i, label in enumerate(data.labels)}
        fixed = {data.labels[i] for i in (scenario.depot, scenario.end) if i is not None}
        shared = [label for label in stops if label in positions]
        elsewhere = [] if old is None else relocated(old, data, shared)
        if len(elsewhere) > max(_FEW, len(shared) / 2):
            note(
                f"{len(elsewhere):,} of the tour's {len(shared):,} stops have other coordinates in "
                f"{data.name}. That is taken for a new survey, so they all keep their order"
            )
            elsewhere = []
        moved, known = set(elsewhere) - fixed, fixed.union(shared)
        return cls(
            np.array([positions[label] for label in shared if label not in moved], dtype=np.int64),
            joined=[label for label in data.labels if label not in known],
            left=[label for label in stops if label not in positions],
            moved=[label for label in elsewhere if label in moved],
        )

    @property
    def is_whole(self) -> bool:
        """Whether the tour fits the list as it is."""
        return not (self.joined or self.left or self.moved)

    @property
    def summary(self) -> str:
        """What carrying does, for a note."""
        parts = (
            ("dropped {}, no longer listed", self.left),
            ("inserted {}, new to the tour", self.joined),
            ("placed {} anew, at other coordinates", self.moved),
        )
        return "; ".join(text.format(listed(labels)) for text, labels in parts if labels)


def relocated(old: InstanceData, new: InstanceData, shared: Sequence[str]) -> list[str]:
    """Those of the labels whose places differ by more than rounding, if both instances have any."""
    moved = Changes.between(old, new).moved
    return [label for label in shared if label in moved]
