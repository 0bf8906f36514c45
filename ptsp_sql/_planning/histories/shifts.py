"""How long the days of a replay take, and how many of them overrun a shift."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._planning.legs import Visits
from ptsp_sql._planning.timing import Timing

_ROUNDING = 1e-6
"""In seconds. A day that takes exactly the shift is not over it, however its legs add up."""


@dataclass(frozen=True, eq=False)
class Shifts:
    """Times are in seconds. A day's service is the same whichever tour it follows."""

    pace: float
    limit: float | None
    real_service: Floats
    imagined_service: Floats
    expected_service: float

    @classmethod
    def of(
        cls,
        timing: Timing,
        limit: float | None,
        real: Visits,
        service: Floats,
        imagined: Visits,
        p: Floats,
    ) -> "Shifts":
        """`service` is that of each real visit. In the model, a customer takes their mean time.

        One who had no visit takes what the customer list says, or else the mean of all visits.
        """
        visits = np.bincount(real.node, minlength=len(p))
        usual = np.bincount(real.node, service, len(p)) / np.maximum(visits, 1)
        unseen = np.flatnonzero((visits == 0) & (p > 0))
        overall = service.sum() / max(len(service), 1)
        usual[unseen] = np.nan_to_num(timing.of_customers(unseen), nan=overall)
        return cls(
            timing.pace,
            limit,
            np.bincount(real.day, service, real.days).astype(np.float64),
            np.bincount(imagined.day, usual[imagined.node], imagined.days).astype(np.float64),
            float(p @ usual),
        )

    def daily(self, lengths: Floats) -> dict[str, Any]:
        seconds = lengths * self.pace + self.real_service
        over = {} if self.limit is None else {"over_shift": seconds > self.limit + _ROUNDING}
        return {"minutes": seconds / 60, **over}

    def of_history(self, lengths: Floats) -> dict[str, float]:
        seconds = lengths * self.pace + self.real_service
        return self._summary(seconds, float(seconds.mean()))

    def of_model(self, lengths: Floats, expected_length: float) -> dict[str, float]:
        mean = expected_length * self.pace + self.expected_service
        return self._summary(lengths * self.pace + self.imagined_service, mean)

    def _summary(self, seconds: Floats, mean: float) -> dict[str, float]:
        row = {"mean_minutes": mean / 60, "p95_minutes": float(np.quantile(seconds, 0.95)) / 60}
        if self.limit is not None:
            row["over_shift_percent"] = 100 * float(np.mean(seconds > self.limit + _ROUNDING))
        return row
