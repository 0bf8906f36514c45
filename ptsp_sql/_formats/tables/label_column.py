"""Which column of a table holds the labels."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import polars as pl

from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.tables.headers import (
    FEATURE_ID,
    IDS,
    QUANTITIES,
    SHARED_NAMES,
    is_index_name,
    normal,
)

_SAMPLE = 2000
"""Rows that are enough to tell which column matches an instance."""
_ID_LIKE = re.compile(r".*(id|ref|key|nummer|nr)|no|num|number")
_OTHER_ID = re.compile(
    r"order|invoice|product|item|route|vehicle|driver|region|zone|phone|tel(e|nr)|fax|house|haus"
    r"|.*(paid|valid|grid)$"
)
"""Headers that end like a customer's id, and are none."""


def without_decimals(labels: pl.Series) -> pl.Series:
    return labels.str.replace(r"^([0-9]+)[.,]0+$", "$1")


def as_number(labels: pl.Series) -> pl.Series:
    """'7' for 007 and 7.0, and null for a label that is no whole number."""
    return labels.str.extract(r"^0*([0-9]+)(?:[.,]0+)?$")


@dataclass(frozen=True)
class Known:
    """The labels of the instance that a file is about. It is empty where there is none."""

    labels: Collection[str] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.labels)

    def __contains__(self, cell: str | None) -> bool:
        return self.count(pl.Series([cell], dtype=pl.String)) > 0

    @cached_property
    def spellings(self) -> pl.Series:
        return pl.Series([*self.labels, *self.aliases], dtype=pl.String)

    @cached_property
    def numbers(self) -> dict[str, str]:
        """The label for each whole number that only one label spells."""
        labels = self.spellings[: len(self)]
        numbers = as_number(labels)
        single = numbers.is_not_null() & numbers.is_unique()
        return dict(zip(numbers.filter(single), labels.filter(single), strict=True))

    def fits(self, cells: pl.Series) -> pl.Series:
        """Which cells name a node, in any spelling."""
        cells = cells.str.normalize("NFC")
        found = cells.is_in(self.spellings.implode()).fill_null(False)
        if not found.all() and (numbers := as_number(cells)).count() and self.numbers:
            found |= numbers.is_in(list(self.numbers)).fill_null(False)
        return found

    def count(self, cells: pl.Series) -> int:
        return int(self.fits(cells).sum())


UNKNOWN = Known()


class Column(NamedTuple):
    """A column that no other role has taken."""

    position: int
    name: str | None
    cells: pl.Series

    @property
    def title(self) -> str:
        return shown(self.name) if self.name else f"the unnamed column {self.position + 1}"

    @property
    def is_id_like(self) -> bool:
        key = normal(self.name or "")
        return bool(_ID_LIKE.fullmatch(key)) and not (_OTHER_ID.match(key) or self.is_index)

    @property
    def is_distinct(self) -> bool:
        return not self.cells.has_nulls() and self.cells.n_unique() == len(self.cells)

    @property
    def is_numeric(self) -> bool:
        return self.cells.drop_nulls().head(_SAMPLE).str.contains(r"^[-+]?[\d.,]+%?$").all()

    @property
    def is_index(self) -> bool:
        """Whether it holds the row numbers that pandas, R or GeoPandas write."""
        if self.name == FEATURE_ID:
            return counts_rows(self.cells) and self.cells[0] == "0"
        named = is_index_name(self.name) and (bool(self.name) or self.position == 0)
        return named and not self.cells.cast(pl.Int64, strict=False).has_nulls()


def counts_rows(cells: pl.Series) -> bool:
    """Whether the cells count up by one, perhaps under a header."""
    numbers = cells.cast(pl.Int64, strict=False)
    numbers = numbers[1:] if len(numbers) > 1 and numbers[0] is None else numbers
    return not numbers.has_nulls() and (numbers.diff().drop_nulls() == 1).all()


def matching_column(
    source: str, usual: Sequence[Column], others: Sequence[Column], known: Known
) -> Column | None:
    """The column that names most of an instance's nodes, the `usual` headers first.

    Quantities and row numbers match numbered customers by chance, so they come last or never.
    """
    hits = {c.position: known.count(c.cells[:_SAMPLE]) for c in [*usual, *others]}

    def fits(column: Column) -> bool:
        return hits[column.position] * 2 >= min(len(column.cells), _SAMPLE)

    def is_own_number(column: Column) -> bool:
        return normal(column.name or "") == "id" and counts_rows(column.cells[:_SAMPLE])

    matching = [c for c in others if fits(c) and normal(c.name or "") not in QUANTITIES]
    fitting = [c for c in matching if not c.is_index]
    pool = sorted(filter(fits, usual), key=is_own_number)
    pool += [c for c in fitting if c.is_id_like or not c.is_numeric]
    if not pool and usual:
        return max(usual, key=lambda c: hits[c.position] and not c.is_numeric)
    if not pool:
        # An index that doesn't just count may hold the labels, if nothing else does.
        fitting = fitting or [c for c in matching if not counts_rows(c.cells)]
        pool = fitting if len(fitting) == 1 else [c for c in fitting if not counts_rows(c.cells)]
        if len(pool) != 1:
            return None
    # A column that gives the depot on every row matches too, so different labels count.
    is_usual = pool[0].position in [c.position for c in usual]
    best = pool[0] if is_usual else max(pool, key=lambda c: known.count(c.cells[:_SAMPLE].unique()))
    rivals = [
        c
        for c in pool
        if hits[c.position] >= hits[best.position] and not c.cells.equals(best.cells)
    ]
    if usual and best is not usual[0]:
        _note(source, best, [c for c in usual if c is not best], ", which match the nodes")
    elif rivals or (not usual and best.is_numeric and len(others) > 1):
        _note(source, best, rivals, ", which match the nodes")
    return best


def naming_column(source: str, usual: Sequence[Column], others: Sequence[Column]) -> Column | None:
    """The column whose values become a new instance's labels. None numbers the nodes."""
    # Beside a town, a column of words under any header may be the customer's name.
    is_town = bool(usual) and all(normal(c.name or "") in SHARED_NAMES for c in usual)
    is_alone = len(usual) == 1 and not is_town and not any(c.is_id_like for c in others)
    if is_alone or (usual and normal(usual[0].name or "") in IDS and usual[0].is_distinct):
        return usual[0]
    distinct = [c for c in others if c.is_distinct]
    ids = sorted((c for c in distinct if c.is_id_like), key=lambda c: c.name != FEATURE_ID)
    if usual:
        ids += [c for c in distinct if is_town and c.name and not (c.is_numeric or c.is_id_like)]
        best = next((c for c in [*usual, *ids] if c.is_distinct), usual[0])
        rivals = [c for c in [*usual, *ids] if c is not best and c.is_distinct]
        if best is not usual[0]:
            _note(source, best, rivals, f", since {usual[0].title} has repeats or gaps")
        elif rivals:
            _note(source, best, rivals)
        return best
    index = [c for c in others if c.is_index]
    first = next((c for c in distinct if c.position == 0 and c.name is None), None)
    if first and not first.is_index:
        # pandas and R write their row names under an empty header.
        return first
    # Beside a name, only the table's first column may be a number that stands for the customer.
    named = [
        c for c in distinct if not c.is_index and (c.position == len(index) or not c.is_numeric)
    ]
    counted = index and index[0].cells.cast(pl.Int64).to_numpy().min() <= len(index[0].cells)
    own = [c for c in index if c is first or c.name == FEATURE_ID]
    if pool := [*ids, *(named if counted else []), *own]:
        best = first if first and first.cells.equals(pool[0].cells) else pool[0]
        if best.name != FEATURE_ID or best.is_index or len(ids) > 1:
            rivals = list({c.position: c for c in [*ids, *index, *named] if c is not best}.values())
            _note(source, best, rivals)
        return best
    whole = [c for c in distinct if as_number(c.cells[:_SAMPLE]).null_count() == 0]
    if hints := named or whole or [c for c in others if c.name == FEATURE_ID or c.is_index]:
        hint = f"To name them by {hints[0].title}, use --label-column"
        warn(source, f"found no label column, so the nodes are numbered. {hint}")
    return None


def _note(source: str, chosen: Column, rivals: Sequence[Column], why: str = "") -> None:
    names = [c.name for c in rivals if c.name]
    such = f", such as {listed(names, 3)}" if names else ""
    warn(source, f"took the labels from {chosen.title}{why}. --label-column names another{such}")
