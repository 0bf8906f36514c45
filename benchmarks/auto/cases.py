"""The benchmark's instances and reference values, read from a data folder."""

import csv
from pathlib import Path
from typing import NamedTuple

from ptsp_solver import Metric, Problem
from ptsp_sql._formats import read_instance


class Case(NamedTuple):
    """An instance file under one scenario."""

    path: Path
    p: float | None = None
    """None for the file's own probabilities."""
    unrounded: bool = False

    def __str__(self) -> str:
        name = self.path.stem.split("-0000")[0]
        return name if self.p in {None, 1} else f"{name}, p = {self.p:g}"

    def problem(self) -> Problem:
        data = read_instance(self.path)
        p = data.probabilities if self.p is None else self.p
        assert p is not None
        if data.matrix is not None:
            return Problem(matrix=data.matrix, p=p)
        return Problem(
            data.coordinates, metric=Metric.EUCLIDEAN if self.unrounded else data.metric, p=p
        )


class Data(NamedTuple):
    """A folder with data/tsplib, data/ptsp and reference."""

    folder: Path

    def case(self, name: str, p: float | None = None, *, unrounded: bool = False) -> Case:
        (path,) = self.folder.glob(f"data/*/{name}.*tsp")
        return Case(path, p, unrounded)

    def rows(self, table: str) -> list[dict[str, str]]:
        with (self.folder / "reference" / f"{table}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def targets(self) -> dict[Case, dict[str, str]]:
        return {
            self.case(row["instance"], float(row["p"]), unrounded=True): row
            for row in self.rows("ptsp-targets")
        }
