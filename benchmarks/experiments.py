"""What `ptsp experiment run` gains from a second job, and what it adds to each run.

Usage: python benchmarks/experiments.py [--runs N] [--tiny-runs N] [--scheduler ADDRESS]

Use an idle machine with two cores or more. Times are those of the whole command, on a new store
and with compiled kernels. The exit status is 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import ptsp_sql

# Fixed work, since runs with a time limit would speed up even on a single core.
SECOND_LONG = """
name = "second-long"
instances = [{{ generate = "uniform", n = 300 }}]
p = [0.3]
seeds = {runs}
algorithms = [{{ name = "auto", {budget} }}]
"""
TINY = """
name = "tiny"
instances = [{{ generate = "uniform", n = 20, seeds = 10 }}]
p = [0.2, 0.5]
seeds = {seeds}
algorithms = [{{ {algorithm}, iterations = 1 }}]
"""
BUILT_IN, OWN = 'name = "random-best"', 'function = "own.py:search"'
# The same work as the built-in algorithm's one iteration.
OWN_FILE = "def search(problem, control):\n    return control.rng.permutation(problem.n)\n"
TINY_SETTINGS = 20
RUNS = "SELECT seconds, iterations, nodes FROM runs JOIN tours USING (tour_id) ORDER BY run_key"


class Timed(NamedTuple):
    runs: int
    wall: float
    search: float
    """The sum of the runs' own seconds."""
    iterations: int
    tours: list[list[int]]

    @property
    def overhead_ms(self) -> float:
        return 1000 * (self.wall - self.search) / self.runs


def timed(text: str, *options: str) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        file, db = Path(folder, "experiment.toml"), Path(folder, "ptsp.duckdb")
        file.write_text(text)
        file.with_name("own.py").write_text(OWN_FILE)
        words = ["--db", str(db), "experiment", "run", str(file), "--quiet", *options]
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "ptsp_sql", *words], check=True, stdout=subprocess.DEVNULL
        )
        wall = time.perf_counter() - began
        seconds, iterations, tours = ptsp_sql.query(RUNS, db=db).get_columns()
    return Timed(len(tours), wall, float(seconds.sum()), int(iterations.sum()), tours.to_list())


def iterations_in_a_second() -> int:
    """The first trial also fills the cache of kernels."""
    iterations = timed(SECOND_LONG.format(runs=1, budget="time_limit = 1")).iterations
    trial = timed(SECOND_LONG.format(runs=2, budget=f"iterations = {iterations}"), "--jobs", "1")
    return max(1, round(trial.iterations / trial.search))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=50, help="of a second each")
    parser.add_argument("--tiny-runs", type=int, default=10_000)
    parser.add_argument("--scheduler", help="also do the tiny runs on this Dask cluster")
    given = parser.parse_args()

    text = SECOND_LONG.format(runs=given.runs, budget=f"iterations = {iterations_in_a_second()}")
    one, two = timed(text, "--jobs", "1"), timed(text, "--jobs", "2")
    timed(TINY.format(seeds=1, algorithm=BUILT_IN), "--jobs", "1")
    seeds = max(1, given.tiny_runs // TINY_SETTINGS)
    text = TINY.format(seeds=seeds, algorithm=BUILT_IN)
    # With one job, all time outside the searches is overhead, and no second worker hides any.
    tiny = timed(text, "--jobs", "1")
    trials = {"A second each, one job": one, "A second each, two jobs": two, "Tiny, one job": tiny}
    own = trials["Tiny, a user's function"] = timed(
        TINY.format(seeds=seeds, algorithm=OWN), "--jobs", "1"
    )
    added = 1000 * (own.wall - tiny.wall) / own.runs
    if given.scheduler:
        trials["Tiny, on Dask"] = timed(text, "--scheduler", given.scheduler)

    print("| Runs | Number | Seconds | Seconds of search |\n| --- | ---: | ---: | ---: |")
    for name, trial in trials.items():
        print(f"| {name} | {trial.runs:,} | {trial.wall:.1f} | {trial.search:.1f} |")
    speedup = one.wall / two.wall
    targets = {
        f"two jobs are {speedup:.2f} times as fast as one; at least 1.8": speedup >= 1.8,
        "both find the same tours": one.tours == two.tours,
        f"a tiny run adds {tiny.overhead_ms:.2f} ms; under 5 ms": tiny.overhead_ms < 5,
        f"a user's function adds {added:.2f} ms to that; under 2 ms": added < 2,
    }
    print()
    for claim, met in targets.items():
        print(f"- {'Met' if met else 'MISSED'}: {claim}")
    sys.exit(not all(targets.values()))


if __name__ == "__main__":
    main()
