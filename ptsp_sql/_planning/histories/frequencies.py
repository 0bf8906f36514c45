"""Visit probabilities from a history."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ptsp_sql._formats.tables.labels import Positions
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._planning.histories.history import NEVER, History
from ptsp_sql._planning.period import Days

_FALSE_ALARM = 0.01
"""About the chance that any long-standing customer is taken for a newcomer."""


class Counts(NamedTuple):
    """For each node, the days that count for it, and those of them on which it ordered."""

    order_days: NDArray[np.int64]
    days: NDArray[np.int64]

    @property
    def rate(self) -> float:
        """The frequency of the average customer."""
        return float(self.order_days.sum() / max(self.days.sum(), 1))


def count(history: History, start: Days) -> Counts:
    """Each node's days are those from its `start` on."""
    skipped = np.searchsorted(history.days, start)
    counted = history.node[history.day >= skipped[history.node]]
    return Counts(np.bincount(counted, minlength=len(start)), len(history.days) - skipped)


def after_first_order(history: History) -> Days:
    """A start for each node, where the history alone must tell when it became a customer.

    The first order itself can't count: a span that begins with an order overstates the frequency.
    """
    return np.where(history.first_order == NEVER, history.days[0], history.first_order + 1)


def probabilities(part: Counts, whole: Counts, smoothing: float) -> Floats:
    """The posterior mean (k + s·prior) / (d + s) under a beta prior that weighs s days.

    Over the whole week the prior is the average customer. For a part of the week it is the
    customer's own weekly value, scaled by how busy that part is.
    """
    weekly = _smoothed(whole, np.full(len(whole.days), whole.rate), smoothing)
    if np.array_equal(part.days, whole.days) or not whole.rate:
        return weekly
    return _smoothed(part, np.minimum(weekly * part.rate / whole.rate, 1.0), smoothing)


def newcomers(history: History) -> Positions:
    """The nodes whose first order came too late for chance, given how often they ordered since.

    If a node's k order days were any k of the d days, all would miss the first w with the
    probability C(d − w, k) / C(d, k), which is at most (1 − w/d)^k.
    """
    waited = np.searchsorted(history.days, history.first_order) / len(history.days)
    order_days = np.bincount(history.node, minlength=len(waited))
    return np.flatnonzero((1 - waited) ** order_days < _FALSE_ALARM / len(waited))


def _smoothed(counts: Counts, prior: Floats, smoothing: float) -> Floats:
    weight = counts.days + smoothing
    values: Floats = np.divide(
        counts.order_days + smoothing * prior, weight, out=prior.copy(), where=weight > 0
    )
    return np.minimum(values, 1.0)
