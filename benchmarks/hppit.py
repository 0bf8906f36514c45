"""The HPPIT methods against their targets and the tables of Blázsik et al., as Markdown.

python benchmarks/hppit.py DATA [SECTION ...] [--instances N] [--seed N]

DATA holds data/tsplib, data/xlolib, data/xlolib-more and reference. All sections take about ten
minutes on one thread. The exit status is 1 if a target is missed.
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
    """The 39 xLOLIB instances of size 250, 10 s each: within 0.05% of the records on average."""
    gaps = []
    for folder in ("xlolib", "xlolib-more"):
        for name, known in _reference(options.data, f"{folder}-best-known").items():
            if name.endswith("_250"):
                profits = read_instance(None, profits=options.data / "data" / folder / name).profits
                value = solve(Problem(profits=profits), time_limit=10, seed=options.seed).objective
                gaps.append(1 - value / known)
    mean, reached = statistics.mean(gaps), sum(gap <= 0 for gap in gaps)
    print_table(
        ["Instances", "Mean gap", "Worst gap", "Records reached"],
        [[len(gaps), f"{mean:.3%}", f"{max(gaps):.3%}", reached]],
    )
    return mean <= 0.0005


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
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_intermixed_args()
    return not sections.run(options.sections, options)


if __name__ == "__main__":
    sys.exit(main())
