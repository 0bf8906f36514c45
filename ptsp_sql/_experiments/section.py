"""A table of an experiment file, with checked access to its keys."""

import difflib
import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ptsp_solver import Parameter, SolverError
from ptsp_sql._model.errors import PtspError
from ptsp_sql._store.records.names import checked_name

MAX_RUNS = 1_000_000
"""A plan is held in memory, and a larger one is more likely a slip than a wish."""

_SEED = Parameter("a seed", 0, "", minimum=0)
_SEED_COUNT = Parameter("the number of seeds", 1, "", minimum=1, maximum=MAX_RUNS)


@dataclass(frozen=True)
class Section:
    """All sections of a file share one list of faults, so that a user sees them all at once."""

    values: Mapping[str, Any]
    place: str = ""
    faults: list[str] = field(default_factory=list)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def over(self, outer: "Section", *keys: str) -> "Section":
        """This section if it has any of these keys, which replace the outer one's together."""
        return self if any(key in self for key in keys) else outer

    @contextmanager
    def checking(self, key: str = "") -> Iterator[None]:
        """Note a refusal as a fault of this section or key, and go on after the block."""
        try:
            yield
        except (PtspError, SolverError) as error:
            self.fault(str(error), key)

    def fault(self, cause: str, key: str = "") -> None:
        place = ", ".join(filter(None, [self.place, key]))
        message = f"{place}: {cause}" if place else cause
        if message not in self.faults:
            self.faults.append(message)

    def allow(self, known: Collection[str]) -> None:
        """Name every other key."""
        for key in self.values:
            if key not in known:
                close = difflib.get_close_matches(key.lower(), known, n=1)
                advice = f"did you mean {close[0]}?" if close else f"use: {', '.join(known)}"
                self.fault(f"unknown key {key!r}; {advice}")

    def text(self, key: str) -> str | None:
        value = self.values.get(key)
        if value is None or isinstance(value, str):
            return value
        raise PtspError(f"{key} must be text in quotes, not {value!r}")

    def each(self, key: str) -> list[Any]:
        """A key's values. One value stands for a list of one."""
        value = self.values.get(key, [])
        if value == [] and key in self:
            self.fault("the list is empty", key)
        return value if isinstance(value, list) else [value]

    def parsed(self, key: str, parse: Callable[[Any], Any]) -> list[Any]:
        """A key's valid values."""
        valid = []
        for value in self.each(key):
            with self.checking(key):
                valid.append(parse(value))
        return valid

    def sections(self, key: str, shorthand: str) -> list["Section"]:
        """A key's tables. Plain text stands for a table with the one key `shorthand`."""
        prefix = f"{self.place}, " if self.place else ""
        return [
            Section(
                entry if isinstance(entry, dict) else {shorthand: entry},
                f"{prefix}{key}[{number}]",
                self.faults,
            )
            for number, entry in enumerate(self.each(key), start=1)
        ]

    def seeds(self) -> Sequence[int]:
        """A list, or for a count the seeds from 0."""
        if isinstance(self.values.get("seeds"), list):
            return list(dict.fromkeys(self.parsed("seeds", _SEED.parse)))
        return range(max(self.parsed("seeds", _SEED_COUNT.parse), default=1))

    def tags(self) -> list[str]:
        with self.checking("tags"):
            if self.values.get("tags") != []:
                return [checked_name(tag) for tag in self.each("tags")]
        return []


def grid(axes: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    """Every combination of one value from each axis."""
    check_size(math.prod(map(len, axes.values())))
    return (dict(zip(axes, point, strict=True)) for point in itertools.product(*axes.values()))


def check_size(runs: int) -> None:
    if runs > MAX_RUNS:
        raise PtspError(f"this makes {runs:,} runs or more; a file may hold {MAX_RUNS:,}")
