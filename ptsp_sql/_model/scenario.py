"""A scenario in memory."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.fingerprint import fingerprint
from ptsp_sql._model.instance import InstanceData, node_number
from ptsp_sql._model.text import printable
from ptsp_sql._model.tour import Tour


@dataclass(frozen=True, eq=False)
class ScenarioRecord:
    """A scenario as any store would keep it."""

    name: str
    probabilities: NDArray[np.float64]
    depot: int | None
    """A position, counted from 0."""
    fingerprint: str
    """Covers the name that was asked for: Monday and Tuesday stay apart, even if they are equal."""
    end: int | None = None
    """The position at which each day ends, in place of the depot. It is no stop, so its
    probability is 0, as the depot's is 1."""
    open: bool = False
    """Whether each day ends at its last stop."""

    @property
    def round_trip(self) -> bool:
        return self.end is None and not self.open

    def as_driven(self, tour: Tour) -> Tour:
        """A tour from the depot to the day's end. A round trip stays as it is."""
        if self.round_trip:
            return tour
        stops = tour[tour != self.end]
        stops = np.roll(stops, -int(np.argmax(stops == self.depot)))
        return stops if self.end is None else np.append(stops, self.end)

    @classmethod
    def of(
        cls,
        data: InstanceData,
        p: ArrayLike,
        depot: int | None,
        *,
        name: str | None = None,
        stem: str | None = None,
        end: int | None = None,
        open: bool = False,
    ) -> "ScenarioRecord":
        """From valid probabilities, one for all nodes or one each.

        Without a `name` it is called after `stem` or its probabilities, a depot of its own, and
        how its days end.
        """
        end = checked_end(data, depot, end, open)
        probabilities = np.full(len(data.labels), p, dtype=np.float64)
        shared = shared_probability(probabilities, depot, end)
        is_own = data.probabilities is not None and (probabilities == data.probabilities).all()
        if depot is not None:
            probabilities[depot] = 1.0
        if end is not None:
            probabilities[end] = 0.0
        if name is None:
            mixed = "file" if is_own else "custom"
            name = stem or (mixed if shared is None else f"p={shared:.15g}")
            if depot is not None and depot != data.depot:
                name += f" depot={data.labels[depot]}"
            name += _ending(data, end, open)
        name = printable(name)
        # A round trip keeps the fingerprint that it had before there were ends.
        ending = [node_number(end)] if open or end is not None else []
        identity = fingerprint(name, probabilities, node_number(depot), *ending)
        return cls(name, probabilities, depot, identity, end, open)

    def varied(
        self, data: InstanceData, depot: int | None, end: int | None, open: bool
    ) -> "ScenarioRecord":
        """The same probabilities for days that start or end elsewhere."""
        end = checked_end(data, depot, end, open)
        if (depot, end, open) == (self.depot, self.end, self.open):
            return self
        stem = self.name.removesuffix(printable(_ending(data, self.end, self.open)))
        # The name has the depot already, unless that changes.
        name = stem + _ending(data, end, open) if depot == self.depot else None
        return self.of(data, self.probabilities, depot, name=name, stem=stem, end=end, open=open)


def checked_end(data: InstanceData, depot: int | None, end: int | None, open: bool) -> int | None:
    """The end, or None if it is the depot. An ending that makes no sense is refused."""
    if end is None and not open:
        return None
    if end is not None and open:
        raise PtspError("give --end or --open, not both")
    flag = "--open" if open else "--end"
    if not data.objective.stochastic:
        kind = data.objective.kind.upper()
        raise PtspError(f"{flag} belongs to the PTSP, and {data.name} is {kind}")
    if depot is None:
        raise PtspError(f"{flag} needs a depot to start from; name one with --depot")
    return None if end == depot else end


def _ending(data: InstanceData, end: int | None, open: bool) -> str:
    return " open" if open else "" if end is None else f" end={data.labels[end]}"


def shared_probability(
    probabilities: NDArray[np.float64], depot: int | None, end: int | None = None
) -> float | None:
    """The probability of every node but the depot and the end, if they have the same."""
    others = np.delete(probabilities, [node for node in (depot, end) if node is not None])
    if not len(others):
        return 1.0
    return float(others[0]) + 0.0 if (others == others[0]).all() else None
