"""Running solvers on cases, each trial once, in worker processes."""

import json
import pickle
import subprocess
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from auto.cases import Case, FileCase, OrderingCase
from auto.peers import Trace, run_ma_edm, run_peer
from ptsp_solver import solve
from report import UnavailableError

RELEASE = "the release"
"""A solver whose binary is the Python of an installation of release 0.1.0."""


class Trial(NamedTuple):
    solver: str
    case: Case
    seconds: float | None
    """None for the first tour alone."""
    seed: int
    threads: int


class Trials:
    """Remembers each trial, so that sections share them."""

    def __init__(self, binaries: dict[str, Path], jobs: int, seeds: int) -> None:
        self.binaries, self.seeds = binaries, seeds
        self._jobs = jobs
        self._done: dict[Trial, Trace] = {}

    def traces(
        self,
        cases: Iterable[Case],
        solver: str = "auto",
        *,
        seconds: float | None = 10,
        seeds: int | None = None,
        threads: int = 1,
    ) -> dict[Case, list[Trace]]:
        """For each case, one trace a seed."""
        if solver != "auto" and solver not in self.binaries:
            raise UnavailableError(f"this needs {solver}; see --help")
        wanted = {
            case: [
                Trial(solver, case, seconds, s, threads)
                for s in range(1, 1 + (seeds or self.seeds))
            ]
            for case in cases
        }
        missing = [
            trial for trials in wanted.values() for trial in trials if trial not in self._done
        ]
        binaries = [self.binaries.get(solver)] * len(missing)
        with ProcessPoolExecutor(max(1, self._jobs // threads), get_context("spawn")) as pool:
            self._done.update(zip(missing, pool.map(_run, missing, binaries), strict=True))
        return {case: [self._done[trial] for trial in trials] for case, trials in wanted.items()}


def mean_result(traces: list[Trace]) -> float:
    return fmean(trace[-1][1] for trace in traces)


def seconds_to(trace: Trace, value: float) -> float:
    """When a trace first reaches a value, but for the last digits."""
    return next((t for t, reached in trace if reached <= value * (1 + 1e-9)), float("inf"))


def _run(trial: Trial, binary: Path | None) -> Trace:
    if binary is not None and trial.solver != RELEASE:
        if isinstance(trial.case, OrderingCase):
            return run_ma_edm(binary, trial.case, trial.seconds or 1, trial.seed)
        assert isinstance(trial.case, FileCase)
        return run_peer(trial.solver, binary, trial.case, trial.seconds or 1, trial.seed)
    problem, budget = trial.case.problem(), "time_limit" if trial.seconds else "iterations"
    options: dict[str, Any] = {
        budget: trial.seconds or 1,
        "seed": trial.seed,
        "threads": trial.threads,
    }
    if binary is None:
        return [(point.seconds, point.objective) for point in solve(problem, **options).trace]
    arrays: dict[str, Any] = {
        "coordinates": problem.coordinates,
        "metric": str(problem.metric),
        "p": problem.p,
    }
    if isinstance(trial.case, OrderingCase):
        arrays = {"profits": problem.profits}
    elif problem.coordinates is None:
        arrays["matrix"] = problem.distance_matrix()
    command: list[str | Path] = [binary, "-I", Path(__file__).with_name("one_run.py")]
    printed = subprocess.check_output(command, input=pickle.dumps((arrays, options)))
    return [(seconds, value) for seconds, value in json.loads(printed)]
