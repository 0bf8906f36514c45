"""An order history, as the nodes that had to be visited on each day."""

import difflib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.tables.labels import Positions, positions_in
from ptsp_sql._model.errors import PtspError
from ptsp_sql._planning.period import Days, Period, as_date, weekday_names, weekday_of

NEVER = 2**31
"""Later than any day."""
_HINTED, _COMPARED = 20, 20_000
"""A hint is looked for among so many unknown labels, and so many of the instance's."""


@dataclass(frozen=True, eq=False)
class History:
    """Visit k is to `node[k]` on `days[day[k]]`. Several orders on one day make one visit."""

    days: Days
    """The days that count, sorted. Some may have no visit."""
    day: NDArray[np.int64]
    node: Positions
    first_order: Days
    """Of each node, also outside `days`; NEVER without one."""
    unknown: pl.DataFrame
    """The labels that aren't nodes, with their orders."""

    def on(self, weekdays: Collection[int]) -> "History":
        """The part that falls on some weekdays."""
        counts = np.isin(weekday_of(self.days), list(weekdays))
        kept, renumbered = counts[self.day], np.cumsum(counts) - 1
        day, node = renumbered[self.day[kept]], self.node[kept]
        return replace(self, days=self.days[counts], day=day, node=node)

    def visit_of(self, orders: pl.DataFrame, labels: Sequence[str]) -> Positions:
        """The visit that serves each order, or −1 for one that makes none."""
        visits = pl.DataFrame({"day": self.days[self.day], "node": self.node}).with_row_index("k")
        days, nodes = orders["date"].cast(pl.Int64), positions_in(orders["label"], labels)
        keys = pl.DataFrame({"day": days, "node": nodes})
        found = keys.join(visits, on=["day", "node"], how="left", maintain_order="left")
        return found["k"].cast(pl.Int64).fill_null(-1).to_numpy()


def build_history(
    source: str, orders: pl.DataFrame, labels: Sequence[str], bases: list[int], period: Period
) -> History:
    """The visits in a period, on all weekdays. Unknown customers are left out with a warning.

    Their orders still show that a day was a working day. Those of the `bases`, which are the
    depot and the end, make no visit.
    """
    n, dates = len(labels), orders["date"].to_physical().to_numpy().astype(np.int64)
    node = positions_in(orders["label"], labels).fill_null(-1).to_numpy()
    if (node < 0).all():
        strangers = described(orders["label"].unique(maintain_order=True).to_list(), labels)
        raise PtspError(f"{source}: none of its customers is in the instance: {strangers}")
    days = period.span(np.unique(dates))
    within = np.isin(dates, days)
    wanted = within & np.isin(weekday_of(dates), period.weekdays)
    if not wanted.any():
        extent = f"{as_date(dates.min())} to {as_date(dates.max())}"
        weekdays = ", ".join(weekday_names(np.unique(weekday_of(dates))))
        raise PtspError(f"{source}: no order is on the chosen days; it has {extent}, on {weekdays}")
    served = (node >= 0) & ~np.isin(node, bases)
    first_order = np.full(n, NEVER)
    np.minimum.at(first_order, node[served], dates[served])
    pairs = np.searchsorted(days, dates[served & within]) * n + node[served & within]
    day, visited = np.divmod(pl.Series(pairs).unique().sort().to_numpy(), n)
    unknown = _summary(orders.filter(wanted & (node < 0)))
    if unknown.height:
        share = f"{unknown['orders'].sum():,} of {np.count_nonzero(wanted):,} orders"
        strangers = described(unknown["label"].to_list(), labels)
        warn(source, f"left out {share}, whose customers are unknown: {strangers}")
    return History(days, day, visited, first_order, unknown)


def described(unknown: Sequence[str], labels: Sequence[str]) -> str:
    """Unknown labels for a message, with a hint if one seems to be misspelt."""

    def key(label: str) -> str:
        return "".join(filter(str.isalnum, label.casefold().removesuffix(".0"))).lstrip("0")

    similar = {key(label): label for label in labels}
    for label in unknown[:_HINTED]:
        # Numbered customers differ from each other by one character, so a close one says nothing.
        is_word = not any(map(str.isdigit, label)) and len(similar) <= _COMPARED
        close = difflib.get_close_matches(key(label), similar, 1, 0.8) if is_word else []
        if twins := [key(label)] if key(label) in similar else close:
            hint = f"is {shown(label)} meant to be {shown(similar[twins[0]])}?"
            return f"{listed(unknown)} ({hint} Then list it in --aliases)"
    return listed(unknown)


def _summary(orders: pl.DataFrame) -> pl.DataFrame:
    date = pl.col("date")
    rows = orders.group_by("label").agg(
        orders=pl.len().cast(pl.Int64), first_day=date.min(), last_day=date.max()
    )
    return rows.sort("orders", "label", descending=[True, False])
