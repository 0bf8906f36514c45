"""The sections on size and speed. Each prints a table, and says if its target is met."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

import ptsp_sql
from auto.cases import Data
from auto.trials import Trials
from ptsp_solver import Problem, solve
from report import print_table

# A child's peak memory starts at its parent's, so a small process stands between.
_WITH_PEAK = """
import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class _Run(NamedTuple):
    objective: float
    seconds: float
    first_objective: float
    first_seconds: float
    megabytes: float


def _command(path: Path, p: float, seconds: float, seeds: int, *options: str) -> _Run:
    """The means over seeds of a whole `ptsp solve`, from the file to a new store."""
    runs = []
    for seed in range(1, seeds + 1):
        with tempfile.TemporaryDirectory() as folder:
            db = Path(folder, "store.duckdb")
            words = ["-m", "ptsp_sql", f"--db={db}", "solve", str(path), f"-p{p}", "--quiet"]
            words += [f"--time-limit={seconds}", f"--seed={seed}", "--format=json", *options]
            output = subprocess.check_output([sys.executable, "-c", _WITH_PEAK, *words], text=True)
            text, _, kilobytes = output.rstrip().rpartition("\n")
            result = json.loads(text)
            first = ptsp_sql.query("SELECT objective, seconds FROM traces WHERE step = 1", db=db)
        runs.append((result["objective"], result["seconds"], *first.row(0), int(kilobytes) / 1024))
    return _Run(*map(fmean, zip(*runs, strict=True)))


def large(data: Data, trials: Trials) -> bool:
    """usa13509 reaches 10,550,000 in under 1 GB; pla85900 keeps its limit to 5%, in under 2 GB."""
    two = "--threads=2"
    usa = _command(data.case("usa13509").path, 0.2, 30, trials.seeds, two, "--metric=euclidean")
    pla = _command(data.case("pla85900").path, 0.2, 120, trials.seeds, two)
    print_table(
        [
            "Instance, p = 0.2",
            "Result",
            "Seconds",
            "Peak memory",
            "First tour after",
            "Gain over it",
        ],
        [
            [
                name,
                f"{run.objective:,.0f}",
                f"{run.seconds:.2f}",
                f"{run.megabytes:.0f} MB",
                f"{run.first_seconds:.2f} s",
                f"{100 * (1 - run.objective / run.first_objective):.2f}%",
            ]
            for name, run in (("usa13509", usa), ("pla85900", pla))
        ],
    )
    return (
        usa.objective <= 10_550_000
        and usa.megabytes < 1000
        and pla.seconds <= 126
        and pla.megabytes < 2000
    )


def growth(_: Data, trials: Trials) -> bool:
    """Ten times the nodes: at most 15 times the time to a local optimum, 10 times the memory."""
    runs = {}
    with tempfile.TemporaryDirectory() as folder:
        for n in (1000, 10_000, 100_000):
            path = Path(folder, "points.csv")
            points = np.random.default_rng(n).uniform(0, 1e6, (n, 2))
            np.savetxt(path, points, "%.1f", ",", header="x,y", comments="")
            runs[n] = _command(path, 0.2, 3, trials.seeds)
    print_table(
        ["Uniform points, p = 0.2", "First local optimum", "Peak memory"],
        [[f"{n:,}", f"{r.first_seconds:.3f} s", f"{r.megabytes:.0f} MB"] for n, r in runs.items()],
    )
    pairs = [(runs[n], runs[10 * n]) for n in (1000, 10_000)]
    return all(
        b.first_seconds <= 15 * a.first_seconds and b.megabytes <= 10 * a.megabytes
        for a, b in pairs
    )


def metrics(_: Data, trials: Trials) -> bool:
    """Geographic coordinates and matrices are within a factor of 4 of the planar speed."""
    rng = np.random.default_rng(0)
    points = rng.uniform(-2, 2, (1000, 2))
    matrix = cdist(points, points)
    one_way = matrix * rng.uniform(1, 1.1, matrix.shape)
    forms: dict[str, Callable[[float], Problem]] = {
        "Plane": lambda p: Problem(points, p=p),
        "Latitude and longitude": lambda p: Problem(points, metric="haversine", p=p),
        "Matrix": lambda p: Problem(matrix=matrix, p=p),
        "Asymmetric matrix": lambda p: Problem(matrix=one_way, p=p),
    }
    seconds = np.array(
        [
            [
                fmean(
                    solve(form(p), iterations=10_000, seed=s).seconds for s in range(trials.seeds)
                )
                for p in (0.1, 0.3, 0.5)
            ]
            for form in forms.values()
        ]
    )
    print_table(
        ["Time for 10,000 iterations on 1,000 points", "p = 0.1", "p = 0.3", "p = 0.5"],
        [
            [
                name,
                *(f"{t:.2f} s ({t / base:.1f}×)" for t, base in zip(row, seconds[0], strict=True)),
            ]
            for name, row in zip(forms, seconds, strict=True)
        ],
    )
    return bool((seconds / seconds[0]).max() <= 4)


def rare(data: Data, _: Trials) -> bool:
    """Very low probabilities keep the time limit to 5%."""
    table, met = [], True
    for name, p in (("rat783", 0.01), ("usa13509", 0.01), ("pla85900", 0.01), ("usa13509", 0.001)):
        case = data.case(name, p)
        seconds = solve(case.problem(), time_limit=3).seconds
        table.append([case, f"{seconds:.2f}"])
        met &= seconds <= 3.15
    print_table(["Instance", "Seconds under a limit of 3"], table)
    return met
