"""A scenario in memory."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ptsp_sql._model.fingerprint import fingerprint
from ptsp_sql._model.instance import InstanceData, node_number
from ptsp_sql._model.text import printable


@dataclass(frozen=True, eq=False)
class ScenarioRecord:
    """A scenario as any store would keep it."""

    name: str
    probabilities: NDArray[np.float64]
    depot: int | None
    """A position, counted from 0."""
    fingerprint: str
    """Covers the name that was asked for: Monday and Tuesday stay apart, even if they are equal."""

    @classmethod
    def of(
        cls,
        data: InstanceData,
        p: ArrayLike,
        depot: int | None,
        *,
        name: str | None = None,
        stem: str | None = None,
    ) -> "ScenarioRecord":
        """From valid probabilities, one for all nodes or one each.

        Without a `name` it is called after `stem` or its probabilities, and a depot of its own.
        """
        probabilities = np.full(len(data.labels), p, dtype=np.float64)
        shared = shared_probability(probabilities, depot)
        is_own = data.probabilities is not None and (probabilities == data.probabilities).all()
        if depot is not None:
            probabilities[depot] = 1.0
        if name is None:
            mixed = "file" if is_own else "custom"
            name = stem or (mixed if shared is None else f"p={shared:.15g}")
            if depot is not None and depot != data.depot:
                name += f" depot={data.labels[depot]}"
        name = printable(name)
        return cls(name, probabilities, depot, fingerprint(name, probabilities, node_number(depot)))


def shared_probability(probabilities: NDArray[np.float64], depot: int | None) -> float | None:
    """The probability of every node but the depot, if they have the same."""
    others = np.delete(probabilities, [] if depot is None else [depot])
    if not len(others):
        return 1.0
    return float(others[0]) + 0.0 if (others == others[0]).all() else None
