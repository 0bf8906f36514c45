"""The published methods against the tables of Weiler et al., as Markdown.

python benchmarks/papers.py DATA [SECTION ...] [--jobs N] [--time-limit S] [--seeds N] [--only NAME]

DATA holds data/tsplib and reference. The exit status is 1 if a target is missed.
"""

import csv
import multiprocessing
import signal
import statistics
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

from ptsp_solver import Outcome, Problem, liu_problem, solve, uniform_points
from ptsp_solver._papers.bianchi.ants import ITERATIONS
from ptsp_solver._papers.catalog import ALGORITHMS
from ptsp_sql._formats import read_instance
from report import Sections, print_table

Row = dict[str, str]

TO_THE_DIGIT = {
    "RS": "radial-sort",
    "NN": "nearest-neighbor",
    "ANN": "almost-nearest-neighbor",
    "NI": "nearest-insertion",
    "FI": "farthest-insertion",
}
ON_AVERAGE = {
    "SFC": "space-filling-curve",
    "PNI": "probabilistic-nearest-insertion",
    "PFI": "probabilistic-farthest-insertion",
}

FIRST_AUTO_SOLVE = """
import sys
from ptsp_solver import liu_problem, solve
solve(liu_problem(50), iterations=1)
modules = [vars(module) for name, module in sys.modules.items() if "._papers" in name]
print(sum(hasattr(value, "py_func") for module in modules for value in module.values()))
"""


@dataclass(frozen=True)
class Bench:
    """The command line's settings."""

    data: Path
    jobs: int
    time_limit: float
    seeds: int
    only: list[str] | None

    def rows(self, table: str) -> list[Row]:
        with (self.data / "reference" / f"weiler-{table}.csv").open() as file:
            rows = list(csv.DictReader(file))
        return [row for row in rows if not self.only or row["instance"] in self.only]

    def problem(self, row: Row) -> Problem:
        """The paper's distances are unrounded Euclidean, whatever the file says."""
        instance = read_instance(self.data / "data" / "tsplib" / f"{row['instance']}.tsp")
        return Problem(instance.coordinates, p=float(row["p"]))

    def run(self, name: str, rows: list[Row], seeds: int = 1) -> list[list[Outcome]]:
        """For each row, an outcome for each seed."""
        warm_up(name)
        tasks = [
            (self.problem(row), name, seed, self.time_limit)
            for row in rows
            for seed in range(seeds)
        ]
        if self.jobs == 1:
            outcomes = list(map(run_one, tasks))
        else:
            with ProcessPoolExecutor(self.jobs, multiprocessing.get_context("spawn")) as pool:
                outcomes = list(pool.map(run_one, tasks))
        return [outcomes[i : i + seeds] for i in range(0, len(outcomes), seeds)]


def run_one(task: tuple[Problem, str, int, float]) -> Outcome:
    problem, name, seed, time_limit = task
    # A time limit would replace the ants' own budget, and both are meant to hold.
    iterations = ITERATIONS if name == "pacs" else None
    return solve(problem, name, seed=seed, time_limit=time_limit, iterations=iterations)


def warm_up(name: str) -> None:
    solve(liu_problem(30), name, iterations=2)


def verdict(claim: str, met: bool) -> bool:
    print(f"- {'Met' if met else 'MISSED'}: {claim}")
    return met


def gap(value: float, published: str) -> float:
    return 100 * (value / float(published) - 1)


def as_printed(value: float) -> str:
    """The paper's figures were cut to six significant digits, and then rounded to one decimal."""
    return str(Decimal(f"{value:.6g}").quantize(Decimal("0.1"), ROUND_HALF_UP))


def constructions(bench: Bench) -> bool:
    """Table 1. The published value follows in brackets where it differs."""
    rows = bench.rows("constructions")
    cells = {
        column: [
            (run.objective, row[column])
            for (run,), row in zip(bench.run(name, rows), rows, strict=True)
        ]
        for column, name in (TO_THE_DIGIT | ON_AVERAGE).items()
    }
    texts = [
        [f"{v:.1f}" + ("" if f"{v:.1f}" == t else f" ({t})") for v, t in column]
        for column in cells.values()
    ]
    print_table(
        ["Instance", "p", *cells],
        ([row["instance"], row["p"], *line] for row, *line in zip(rows, *texts, strict=True)),
    )
    results = []
    for column in TO_THE_DIGIT:
        equal = sum(f"{value:.1f}" == text for value, text in cells[column])
        count = sum(as_printed(value) == text for value, text in cells[column])
        claim = f"{column} agrees in {equal} of {len(rows)} cells, and in {count} at six digits"
        results.append(verdict(claim, count == len(rows)))
    for column in ON_AVERAGE:
        gaps = [gap(*cell) for cell in cells[column]]
        signed, absolute = statistics.mean(gaps), statistics.mean(map(abs, gaps))
        claim = f"{column} is {absolute:.2f}% off on average ({signed:+.2f}% signed); at most 3%"
        results.append(verdict(claim, absolute <= 3))
    return all(results)


def vns(bench: Bench) -> bool:
    """Farthest insertion with VNS, against the mean in Table 2."""
    return _metaheuristic(bench, "vns", "FI_VNS_mean", 0.5)


def pacs(bench: Bench) -> bool:
    """pACS, against its column of Table 2."""
    return _metaheuristic(bench, "pacs", "pACS", 2.0)


def _metaheuristic(bench: Bench, name: str, column: str, allowed: float) -> bool:
    rows, lines, gaps, longest = bench.rows("metaheuristics"), [], [], 0.0
    for row, runs in zip(rows, bench.run(name, rows, bench.seeds), strict=True):
        value, seconds = statistics.mean(r.objective for r in runs), max(r.seconds for r in runs)
        gaps.append(gap(value, row[column]))
        longest = max(longest, seconds)
        lines.append(
            [
                row["instance"],
                row["p"],
                f"{value:.1f}",
                row[column],
                f"{gaps[-1]:+.2f}%",
                f"{seconds:.1f}",
            ]
        )
    print_table(["Instance", "p", "Mean", "Published", "Gap", "Longest run (s)"], lines)
    mean = statistics.mean(gaps)
    results = [
        verdict(
            f"the mean gap is {mean:+.2f}%, the worst {max(gaps):+.2f}%; mean at most {allowed}%",
            mean <= allowed,
        ),
        verdict(f"the longest run took {longest:.1f} s; at most 60 s", round(longest, 1) <= 60),
    ]
    return all(results)


def speed(bench: Bench) -> bool:
    """Seconds on rat783. The paper took 160 to 224 s for PFI, and 137 to 281 s for FI with VND."""
    rows = [{"instance": "rat783", "p": f"0.{digit}"} for digit in range(1, 6)]
    seconds = {
        name: [run.seconds for (run,) in bench.run(name, rows)]
        for name in (ON_AVERAGE["PFI"], "vnd")
    }
    print_table(
        ["Method", *(f"p = {row['p']}" for row in rows)],
        ([name, *(f"{s:.2f}" for s in times)] for name, times in seconds.items()),
    )
    limit = min(5, bench.time_limit)
    results = [
        verdict(f"{name} takes {max(times):.2f} s; under {limit:g} s", max(times) < limit)
        for name, times in seconds.items()
    ]
    return all(results)


def stopping(bench: Bench) -> bool:
    """Seconds past a time limit and past Ctrl-C, at p = 0.1 and the size limit, or 50,000 nodes."""
    lines, worst = [], 0.0
    for entry in ALGORITHMS:
        warm_up(entry.name)
        problem = Problem(uniform_points(entry.max_nodes or 50_000), p=0.1)
        late = max(0.0, solve(problem, entry.name, time_limit=1).seconds - 1)
        deaf = _seconds_past_ctrl_c(problem, entry.name)
        lines.append([entry.name, f"{problem.n:,}", f"{late:.2f}", f"{deaf:.2f}"])
        worst = max(worst, late, deaf)
    print_table(["Method", "Nodes", "Time limit", "Ctrl-C"], lines)
    return verdict(f"every method stops within {worst:.2f} s; at most 1 s", worst <= 1)


def _seconds_past_ctrl_c(problem: Problem, name: str) -> float:
    timer, due = threading.Timer(1, signal.raise_signal, [signal.SIGINT]), time.perf_counter() + 1
    # A job in the background starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        solve(problem, name, time_limit=10)
    finally:
        timer.cancel()
    return max(0.0, time.perf_counter() - due)


def auto(bench: Bench) -> bool:
    """What these methods add to a solve with `auto`, in a fresh process."""
    loaded = int(subprocess.check_output([sys.executable, "-c", FIRST_AUTO_SOLVE]))
    return verdict(f"it loads {loaded} of their kernels; none allowed", loaded == 0)


def main() -> int:
    sections = Sections(constructions, vns, pacs, speed, stopping, auto)
    parser = sections.parser(__doc__)
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    parser.add_argument("--time-limit", type=float, default=59.5, help="the most seconds for a run")
    parser.add_argument("--seeds", type=int, default=1, help="runs of VNS and pACS for each row")
    parser.add_argument(
        "--only", action="append", help="keep this instance's rows; may be repeated"
    )
    options = parser.parse_intermixed_args()
    bench = Bench(options.data, options.jobs, options.time_limit, options.seeds, options.only)
    if not (bench.data / "reference").is_dir() or not bench.rows("constructions"):
        parser.error(f"{bench.data} has no reference rows for these instances")
    return not sections.run(options.sections, bench)


if __name__ == "__main__":
    sys.exit(main())
