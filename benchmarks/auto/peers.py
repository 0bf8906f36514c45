"""Running LKH-3 and els-ptsp on a planar case. Their final tours are re-evaluated exactly."""

import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import TypeAlias

import numpy as np

from auto.cases import Case
from ptsp_solver import Problem, objective

Trace: TypeAlias = list[tuple[float, float]]
"""The seconds and the objective of each improvement."""

_LKH_IMPROVEMENT = re.compile(r"^\* \d+: Cost = (\d+)_\d+.*Time = ([\d.]+) sec", re.MULTILINE)
_ELS_PATIENCE = 3.0
"""els-ptsp hangs on an occasional seed. A call that is given up doesn't count against it."""


def run_lkh(binary: Path, case: Case, seconds: float, seed: int) -> Trace:
    problem = case.problem()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scale = _write(folder / "instance", problem, case, with_probabilities=False)
        settings = {
            "PROBLEM_FILE": "instance",
            "TOUR_FILE": "tour",
            "PROBABILITY": round(100 * problem.p[0]),
            "RUNS": 1,
            "PRECISION": 1,
            "MAX_TRIALS": 10**9,
            "TIME_LIMIT": seconds,
            "SEED": seed,
        }
        lines = ["SPECIAL", *(f"{key} = {value}" for key, value in settings.items())]
        (folder / "settings").write_text("\n".join(lines) + "\n")
        log = subprocess.check_output([binary, "settings"], cwd=folder, text=True)
        numbers = (folder / "tour").read_text().split("TOUR_SECTION")[1].split()
    final = objective(problem, np.array(numbers[: problem.n], dtype=int) - 1)
    # Its log gives a hundred times the expected length.
    steps = [(float(t), int(cost) / 100 / scale) for cost, t in _LKH_IMPROVEMENT.findall(log)]
    return [*steps[:-1], (steps[-1][0], final)]


def run_els(binary: Path, case: Case, seconds: float, seed: int) -> Trace:
    """The best of as many descents as fit in the time."""
    problem, spent = case.problem(), 0.0
    seeds, trace = np.random.default_rng(seed), [(0.0, np.inf)]
    with tempfile.TemporaryDirectory() as folder:
        instance = Path(folder, "instance")
        _write(instance, problem, case, with_probabilities=True)
        while spent < seconds:
            command = [str(binary), f"--seed={seeds.integers(1, 10**6)}", str(instance)]
            began = time.perf_counter()
            try:
                log = subprocess.check_output(command, text=True, timeout=_ELS_PATIENCE)
            except subprocess.TimeoutExpired:
                continue
            spent += time.perf_counter() - began
            value = objective(problem, np.array(log.split()[-problem.n :], dtype=int))
            if value < trace[-1][1]:
                trace.append((spent, value))
    return trace[1:]


def _write(path: Path, problem: Problem, case: Case, *, with_probabilities: bool) -> int:
    """Both peers round distances, so small coordinates are scaled up. Returns the factor."""
    assert problem.coordinates is not None
    scale = 100 if case.unrounded and np.abs(problem.coordinates).max() < 100_000 else 1
    lines = ["NAME : case", "COMMENT : none", "TYPE : PTSP", f"DIMENSION : {problem.n}"]
    lines += ["EDGE_WEIGHT_TYPE : EUC_2D", "NODE_COORD_SECTION"]
    for node, (x, y) in enumerate(problem.coordinates * scale):
        chance = f" {problem.p[node]:.3f}" if with_probabilities else ""
        lines.append(f"{node + 1} {x:.0f} {y:.0f}{chance}")
    path.write_text("\n".join([*lines, "EOF", ""]))
    return scale
