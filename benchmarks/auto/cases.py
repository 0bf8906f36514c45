"""The benchmark's instances and reference values: read from a data folder, or synthetic."""

import csv
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ptsp_solver import Metric, Problem
from ptsp_sql._formats import read_instance

SIDE = 1e6
"""Of the square that synthetic points lie in."""

Probabilities: TypeAlias = float | tuple[float, float]
"""One for all nodes, or the parameters of a beta distribution."""


class FileCase(NamedTuple):
    """An instance file under one scenario."""

    path: Path
    p: Probabilities | None = None
    """None for the file's own probabilities."""
    unrounded: bool = False

    def __str__(self) -> str:
        return _named(self.path.name.split(".tsp")[0].split(".atsp")[0].split("-0000")[0], self.p)

    def problem(self) -> Problem:
        data = read_instance(self.path)
        p = data.probabilities if self.p is None else _drawn(self.p, len(data.labels))
        assert p is not None
        if data.matrix is not None:
            return Problem(matrix=data.matrix, p=p)
        return Problem(
            data.coordinates, metric=Metric.EUCLIDEAN if self.unrounded else data.metric, p=p
        )


class Synthetic(NamedTuple):
    """Uniform points, or driving times between random crossings of a grid with one-way streets."""

    form: Literal["uniform", "roads"]
    n: int
    p: Probabilities

    def __str__(self) -> str:
        return _named(f"{self.n:,} {self.form}", self.p)

    def problem(self) -> Problem:
        rng, p = np.random.default_rng(self.n), _drawn(self.p, self.n)
        if self.form == "uniform":
            return Problem(rng.uniform(0, SIDE, (self.n, 2)), p=p)
        side = int(3 * self.n**0.5)
        grid = np.arange(side * side).reshape(side, side)
        a, b = np.append(grid[:, :-1], grid[:-1]), np.append(grid[:, 1:], grid[1:])
        # Every tenth street is a fast one. Going against a one-way street stands for a long detour.
        fast = np.append(grid[:, :-1] // side, grid[:-1] % side) % 10 == 0
        times = np.tile(rng.uniform(20, 60, len(a)) / np.where(fast, 3, 1), 2)
        times *= np.where(rng.random(len(times)) < 0.15, 10, 1)
        stops = rng.choice(side * side, self.n, replace=False)
        graph = csr_array((times, (np.append(a, b), np.append(b, a))))
        return Problem(matrix=dijkstra(graph, indices=stops)[:, stops], p=p)


class OrderingCase(NamedTuple):
    """A linear ordering instance, in a LOLIB file."""

    path: Path

    def __str__(self) -> str:
        return self.path.name

    def problem(self) -> Problem:
        return Problem(profits=read_instance(None, profits=self.path).profits)


Case: TypeAlias = FileCase | Synthetic | OrderingCase


def _drawn(p: Probabilities, n: int) -> np.ndarray:
    return np.random.default_rng(0).beta(*p, n) if isinstance(p, tuple) else np.full(n, p)


def _named(name: str, p: Probabilities | None) -> str:
    if isinstance(p, tuple):
        return f"{name}, p from Beta({p[0]:g}, {p[1]:g})"
    return name.removesuffix(".ptsp") if p in {None, 1} else f"{name}, p = {p:g}"


class Data(NamedTuple):
    """A folder with data/tsplib, data/ptsp, data/large and reference."""

    folder: Path

    def case(
        self, name: str, p: Probabilities | None = None, *, unrounded: bool = False
    ) -> FileCase:
        (path,) = self.folder.glob(f"data/*/{name}.*tsp*")
        return FileCase(path, p, unrounded)

    def rows(self, table: str) -> list[dict[str, str]]:
        with (self.folder / "reference" / f"{table}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def targets(self) -> dict[Case, dict[str, str]]:
        return {
            self.case(row["instance"], float(row["p"]), unrounded=True): row
            for row in self.rows("ptsp-targets")
        }
