"""The HPPIT methods against their targets and the tables of Blázsik et al., as Markdown.

python benchmarks/hppit.py DATA [SECTION ...] [--release PYTHON] [--ma-edm PATH] [--jobs N]

DATA holds data/tsplib, data/xlolib, data/xlolib-more and reference. On one core `ordering` takes
about 45 minutes, and the others five. The exit status is 1 if a target is missed, or if `ordering`
lacks the release.
"""

import argparse
import csv
import itertools
import math
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import ptsp_sql
from auto.cases import Case, OrderingCase
from auto.peers import MA_EDM
from auto.trials import RELEASE, Trials
from ptsp_solver import Problem, solve
from ptsp_solver._hppit.cases import CASES, hppit_case
from ptsp_sql._formats import read_instance
from report import Sections, print_table

BUILDERS = [f"tb{i}" for i in range(1, 7)]
IMPROVERS = [f"im{i}" for i in range(1, 7)]
TABLE_1 = {
    "A": (1246680, 1235690, 1328640, 1334750, 1326960, 1270270, 1360430),
    "B": (1086660, 1092810, 1087470, 1111690, 1129850, 1064050, 1141340),
    "C": (2399830, 2357190, 2510870, 2513650, 2549850, 2488090, 2563150),
    "D": (376879, 379556, 455414, 465313, 535639, 445394, 535772),
}
TABLE_2 = {
    "A": (1286160, 1265300, 1337620, 1339360, 1360090, 1337020, 1364520),
    "B": (1111970, 1111780, 1097645, 1118600, 1135880, 1116050, 1146720),
    "C": (2415320, 2369900, 2514560, 2515520, 2563500, 2514040, 2565210),
    "D": (386664, 387159, 458269, 467020, 537720, 467339, 537843),
}
FIRST_SOLVE = """
from ptsp_solver import solve
from ptsp_solver._hppit.cases import hppit_case
print(solve(hppit_case("A"), iterations=100).compile_seconds)
"""


def agreement(options: argparse.Namespace) -> bool:
    """SQL, kernel and a direct sum agree; so do brute force, the exact solver and the search."""
    sums, optima, searches = [], [], []
    for case, customers in itertools.product(CASES, range(2, 13)):
        problem = hppit_case(case, customers, seed=options.seed)
        exact = solve(problem)
        values = [_direct(problem, exact.tour[1:].tolist())]
        if customers % 6 == 0:
            values.append(_in_sql(problem))
        sums += [_close(value, exact.objective) for value in values]
        if customers <= 7:
            orders = itertools.permutations(range(1, problem.n))
            optima.append(_close(max(_direct(problem, order) for order in orders), exact.objective))
        found = solve(problem, "auto", {"exact": False}, iterations=1000, seed=options.seed)
        searches.append(_close(found.objective, exact.objective))
    checks = {
        "SQL and a direct sum equal the kernel": sums,
        "The exact solver equals brute force, up to 7 customers": optima,
        "The search finds the optimum, up to 12 customers": searches,
    }
    print_table(["Check", "Holds"], [[name, f"{sum(c)} of {len(c)}"] for name, c in checks.items()])
    return all(map(all, checks.values()))


def ordering(options: argparse.Namespace) -> bool:
    """xLOLIB at size 250, 10 s each: at most half the release's mean gap to the records."""
    records: dict[Case, float] = {
        OrderingCase(options.data / "data" / folder / name): record
        for folder in ("xlolib", "xlolib-more")
        for name, record in _reference(options.data, f"{folder}-best-known").items()
        if name.endswith("_250")
    }
    instances = sorted(records, key=str)
    given = {RELEASE: options.release, MA_EDM: options.ma_edm}
    binaries = {name: path.absolute() for name, path in given.items() if path}
    trials = Trials(binaries, options.jobs, options.seeds)
    solve(instances[0].problem(), iterations=200)  # Fills the compile cache.
    # Every third instance by name was used in tuning, and the others only to confirm.
    tuned = np.arange(len(instances)) % 3 == 0
    rows, means = [], {}
    for solver in (RELEASE, "auto", *[MA_EDM] * (MA_EDM in binaries)):
        traces = trials.traces(instances, solver, seeds=1 if solver == MA_EDM else None)
        gaps = np.array([[1 - run[-1][1] / records[c] for run in traces[c]] for c in instances])
        means[solver] = gaps.mean()
        figures = (gaps.mean(), gaps[tuned].mean(), gaps[~tuned].mean(), gaps.max())
        reached = f"{np.count_nonzero(gaps <= 0)} of {gaps.size}"
        rows.append([solver, *(f"{gap:.4%}" for gap in figures), reached])
    parts = [f"The {sum(tuned)} used in tuning", f"The other {sum(~tuned)}"]
    print_table(["Solver", "Mean gap", *parts, "Worst run", "Runs that reach the record"], rows)
    return bool(means["auto"] <= means[RELEASE] / 2)


def travel(options: argparse.Namespace) -> bool:
    """With no profits, 10 s each: within 2% of the optimum."""
    rows, gaps, optima = [], [], _reference(options.data, "tsplib-optima")
    for name in ("ftv170", "kro124p"):
        matrix = read_instance(options.data / "data" / "tsplib" / f"{name}.atsp").matrix
        problem = Problem(matrix=matrix, profits=np.zeros_like(matrix))
        length = solve(problem, time_limit=10, seed=options.seed).tour_length
        gaps.append(length / optima[name] - 1)
        rows.append([name, f"{optima[name]:,.0f}", f"{length:,.0f}", f"{gaps[-1]:.2%}"])
    print_table(["Instance", "Optimum", "auto", "Gap"], rows)
    return max(gaps) <= 0.02


def cases(options: argparse.Namespace) -> bool:
    """100 customers: auto in 1 s beats Best on at least 95% of the instances."""
    rows, wins, count = [], [], options.instances or 20
    for case in CASES:
        problems = [hppit_case(case, seed=options.seed + i) for i in range(count)]
        best = np.array([solve(problem, "best").objective for problem in problems])
        auto = np.array([solve(problem, time_limit=1).objective for problem in problems])
        wins.append(np.mean(auto > best))
        means = [f"{best.mean():,.0f}", f"{auto.mean():,.0f}"]
        rows.append([case, *means, f"{np.min(auto / best - 1):.2%}", f"{sum(auto > best)}/{count}"])
    print_table(["Case", "Best", "auto", "Least gain", "Wins"], rows)
    return bool(min(wins) >= 0.95)


def tables(options: argparse.Namespace) -> bool:
    """100 customers: our averages beside the paper's Tables 1 and 2. There is no target."""
    seeds = range(options.seed, options.seed + (options.instances or 100))
    for names, printed in (([*BUILDERS, "btb"], TABLE_1), ([*IMPROVERS, "best"], TABLE_2)):
        rows = []
        for case in CASES:
            problems = [hppit_case(case, seed=seed) for seed in seeds]
            means = [statistics.mean(solve(p, name).objective for p in problems) for name in names]
            rows.append([f"{case}, ours", *(f"{mean:,.0f}" for mean in means)])
            rows.append([f"{case}, paper", *(f"{mean:,}" for mean in printed[case])])
        print_table(["Case", *names], rows)
    return True


def speed(options: argparse.Namespace) -> bool:
    """1,000 customers, in seconds: under 5 for each builder, and under 120 for Best."""
    rows, met = [], True
    for case in CASES:
        problem = hppit_case(case, 1000, seed=options.seed)
        builders = [solve(problem, name).seconds for name in BUILDERS]
        best = solve(problem, "best")
        met &= max(builders) < 5 and best.seconds < 120
        seconds = [f"{value:.2f}" for value in (*builders, best.seconds)]
        rows.append([case, *seconds, f"{best.iterations:,}", f"{best.objective:,.0f}"])
    print_table(["Case", *BUILDERS, "best", "Its swaps", "Its objective"], rows)
    return met


def compilation(_: argparse.Namespace) -> bool:
    """The first solve compiles for at most 25 s."""
    with tempfile.TemporaryDirectory() as cache:
        command, settings = [sys.executable, "-c", FIRST_SOLVE], {"NUMBA_CACHE_DIR": cache}
        seconds = float(subprocess.check_output(command, env=os.environ | settings))
    print_table(["Algorithm", "Seconds"], [["auto", f"{seconds:.1f}"]])
    return seconds <= 25


def _direct(problem: Problem, customers: Sequence[int]) -> float:
    assert problem.profits is not None
    stops = [0, *customers, 0]
    profit = sum(problem.profits[pair] for pair in itertools.combinations(stops, 2))
    return float(profit - sum(problem.distances.matrix[leg] for leg in itertools.pairwise(stops)))


def _in_sql(problem: Problem) -> float:
    """The optimum's value, as the view computes it from the stored tour."""
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder, "store.duckdb")
        ptsp_sql.solve(problem.distances.matrix, profits=problem.profits, db=db)
        return float(ptsp_sql.query("SELECT objective FROM tour_profits", db=db).item())


def _close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-9)


def _reference(data: Path, name: str) -> dict[str, float]:
    _, *rows = csv.reader((data / "reference" / f"{name}.csv").read_text().splitlines())
    return {instance: float(value) for instance, value in rows}


def main() -> int:
    sections = Sections(agreement, ordering, travel, cases, tables, speed, compilation)
    parser = sections.parser(__doc__)
    parser.add_argument("--instances", type=int, help="of each case: 20 in cases, 100 in tables")
    parser.add_argument("--seed", type=int, default=0, help="in all sections but ordering")
    parser.add_argument("--seeds", type=int, default=3, help="in ordering; MA-EDM gets one")
    parser.add_argument("--jobs", type=int, default=1, help="the cores to use in ordering")
    parser.add_argument("--release", type=Path, help="a Python that has release 0.1.0 installed")
    parser.add_argument("--ma-edm", type=Path, help="the binary of carlossegurag/LOP_MA-EDM")
    options = parser.parse_intermixed_args()
    return not sections.run(options.sections, options)


if __name__ == "__main__":
    sys.exit(main())
