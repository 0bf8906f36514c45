"""The sections on size and speed, most of them as ratios to release 0.1.0 in the same run.

Each prints a table, and says if its target is met.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

import numpy as np
from scipy.spatial.distance import cdist

import ptsp_sql
from auto.cases import SIDE, Case, Data, Synthetic
from auto.peers import Trace
from auto.quality import gap
from auto.trials import RELEASE, Trials, mean_result
from ptsp_solver import Problem, solve
from report import print_table

# A child's peak memory starts at its parent's, so a small process stands between.
_WITH_PEAK = """
import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def _large_cases(data: Data) -> list[Case]:
    chosen = [("fi10639", 0.05), ("fi10639", 0.5), ("sw24978", 0.2), ("mona-lisa100K", 0.2)]
    return [*(data.case(*each) for each in chosen), data.case("ch71009", (1.5, 3))]


def _further_cases(data: Data) -> list[Case]:
    """No part of the last two was used in tuning."""
    tuned = [data.case("d18512", 0.25), data.case("rl11849", (1.5, 3))]
    return [*tuned, data.case("usa13509", 0.15), data.case("brd14051", (2, 3))]


def _first_seconds(traces: list[Trace]) -> float:
    return fmean(trace[0][0] for trace in traces)


def large(data: Data, trials: Trials) -> bool:
    """Reaches in 15 s what the release reaches in 60 s."""
    old = trials.traces(_large_cases(data) + _further_cases(data), RELEASE, seconds=60)
    new = trials.traces(old, seconds=15)
    gaps = {case: gap(mean_result(new[case]), mean_result(old[case])) for case in old}
    print_table(
        ["Instance", "The release, 60 s", "15 s", "First tour after", "The release's"],
        [
            [case, f"{mean_result(old[case]):,.0f}", f"{gaps[case]:+.2f}%"]
            + [f"{_first_seconds(traces[case]):.2f} s" for traces in (new, old)]
            for case in old
        ],
    )
    return max(gaps.values()) <= 0


def threads(data: Data, trials: Trials) -> bool:
    """Two threads reach one thread's 15 s value 1.8 times sooner, and a first tour 1.6 times."""
    one = trials.traces(_large_cases(data), seconds=15)
    two = trials.traces(one, seconds=15 / 1.8, threads=2)
    gaps = [gap(mean_result(two[case]), mean_result(one[case])) for case in one]
    sooner = [_first_seconds(one[case]) / _first_seconds(two[case]) for case in one]
    print_table(
        ["Instance", "Two threads, 8.3 s, against one, 15 s", "First tour sooner by"],
        [[c, f"{g:+.2f}%", f"{s:.2f}×"] for c, g, s in zip(one, gaps, sooner, strict=True)],
    )
    return max(gaps) <= 0 and min(sooner) >= 1.6


def large_certain(data: Data, trials: Trials) -> bool:
    """At p = 1 in 60 s: half the release's gap to the best known."""
    known = {row["instance"]: row["best_known"] for row in data.rows("large-best-known")}
    cases: dict[Case, str] = {
        data.case(name, 1): known[name] for name in ("sw24978", "mona-lisa100K")
    }
    old, new = (trials.traces(cases, solver, seconds=60) for solver in (RELEASE, "auto"))
    gaps = {c: [gap(mean_result(t[c]), best) for t in (old, new)] for c, best in cases.items()}
    return _halved(["Instance, p = 1", "The release's gap, 60 s", "Gap"], gaps)


def short(_: Data, trials: Trials) -> bool:
    """Roads and skewed probabilities: at 1 s, half the release's gap to its own 60 s."""
    cases = [Synthetic("roads", 1000, 0.1), Synthetic("uniform", 2000, (0.3, 2))]
    long = trials.traces(cases, RELEASE, seconds=60)
    # Runs this short scatter widely, and cost little, so they get more seeds.
    seeds = 5 * trials.seeds
    old, new = (trials.traces(cases, name, seconds=1, seeds=seeds) for name in (RELEASE, "auto"))
    gaps = {c: [gap(mean_result(t[c]), mean_result(long[c])) for t in (old, new)] for c in long}
    return _halved(["Instance", "The release's 1 s above its 60 s", "1 s above that"], gaps)


def _halved(header: list[str], gaps: dict[Case, list[float]]) -> bool:
    print_table(header, [[case, *(f"{g:+.3f}%" for g in pair)] for case, pair in gaps.items()])
    return all(new <= old / 2 for old, new in gaps.values())


def million(_: Data, trials: Trials) -> bool:
    """Two threads: a tour in a tenth of the release's time for one, 0.850 in that time, 1.5 GB."""
    case, runs = Synthetic("uniform", 10**6, 0.2), []
    limit = _first_seconds(trials.traces([case], RELEASE, seconds=None, threads=2)[case])
    points = case.problem().coordinates
    assert points is not None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        np.savetxt(path, points, "%.2f", ",", header="x,y", comments="")
        for seed in range(1, 1 + trials.seeds):
            db = Path(folder, f"{seed}.duckdb")
            words = ["-m", "ptsp_sql", f"--db={db}", "solve", str(path), "-p0.2", "--threads=2"]
            words += [f"--time-limit={limit}", f"--seed={seed}", "--format=json", "--quiet"]
            output = subprocess.check_output([sys.executable, "-c", _WITH_PEAK, *words], text=True)
            text, _text, kilobytes = output.rstrip().rpartition("\n")
            first = ptsp_sql.query("SELECT seconds FROM traces WHERE step = 1", db=db).item()
            value = json.loads(text)["objective"] / (SIDE * (0.2 * case.n) ** 0.5)
            runs.append((first, value, int(kilobytes) / 1024))
    first, value, megabytes = map(fmean, zip(*runs, strict=True))
    print_table(
        ["Instance", "The release's first tour", "First tour", "Value by then", "Peak memory"],
        [[case, f"{limit:.1f} s", f"{first:.1f} s", f"{value:.4f}", f"{megabytes:,.0f} MB"]],
    )
    return bool(first <= limit / 10 and value <= 0.850 and megabytes < 1500)


def limits(data: Data, _: Trials) -> bool:
    """A search ends within 5% or 0.1 s of its limit, unless it has no tour by then."""
    table, met = [], True
    rare: list[Case] = [
        data.case("rat783", 0.01),
        data.case("usa13509", 0.001),
        data.case("pla85900", 0.01),
    ]
    for case in [*rare, Synthetic("roads", 6000, 0.2), Synthetic("uniform", 10**6, 0.2)]:
        problem, row = case.problem(), []
        for limit in (0.3, 1, 3):
            outcome = solve(problem, time_limit=limit)
            is_over = outcome.seconds > max(1.05 * limit, limit + 0.1)
            is_noted = is_over and outcome.trace[0].seconds > limit
            met &= is_noted or not is_over
            row.append(f"{outcome.seconds:.2f}" + ", noted" * is_noted)
        table.append([case, *row])
    print_table(["Seconds under a limit of", "0.3", "1", "3"], table)
    return met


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
