"""What the commands cost beyond their work: compilation, imports and the store.

Usage: python benchmarks/startup.py [INSTANCE] --release PYTHON

The default instance is 783 random points. Use an idle machine: the time limit is subtracted from
the CPU time too. PYTHON has release 0.1.0 installed. The exit status is 1 if a target is missed.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

TIME_LIMIT, FIRST_SOLVES = 1.0, 3
QUERY = "SELECT instance, algorithm, objective FROM results"


class Timed(NamedTuple):
    wall: float
    cpu: float
    stdout: str
    stderr: str


def ptsp(folder: Path, *words: str, python: tuple[str, ...] = (sys.executable,)) -> Timed:
    """Run a command with a store and a compile cache of its own."""
    own = {"PTSP_DB": str(folder / "ptsp.duckdb"), "NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [*python, "-P", "-m", "ptsp_sql", *words]
    wall, cpu = time.perf_counter(), sum(os.times()[2:4])
    done = subprocess.run(command, env=os.environ | own, capture_output=True, text=True, check=True)
    return Timed(time.perf_counter() - wall, sum(os.times()[2:4]) - cpu, done.stdout, done.stderr)


def report(name: str, trials: list[Timed], target: float, work: float = 0.0) -> bool:
    wall = statistics.median(trial.wall for trial in trials) - work
    cpu = statistics.median(trial.cpu for trial in trials) - work
    print(f"| {name} | {wall:.2f} | {cpu:.2f} | {target:.2f} |")
    return wall <= target


def measure(root: Path, instance: Path, repeats: int, release: str) -> bool:
    solve = ("solve", str(instance), "-p", "0.3", "--time-limit", str(TIME_LIMIT), "--format=json")
    firsts, olds = [], []
    for k in range(FIRST_SOLVES):
        theirs, folder = root / f"release-{k}", root / str(k)
        theirs.mkdir()
        folder.mkdir()
        olds.append(ptsp(theirs, *solve, python=(release,)).wall - TIME_LIMIT)
        firsts.append(ptsp(folder, *solve))
    old = statistics.median(olds)
    later, imports_alone = [], []
    for _ in range(repeats):
        later.append(ptsp(folder, *solve))
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", "import numba, duckdb, polars"], check=True)
        imports_alone.append(time.perf_counter() - began)
    floor = statistics.median(imports_alone)
    print(f"The release's first solve: {old:.2f} s. Importing the libraries: {floor:.2f} s.\n")
    print("| Command | Seconds | CPU seconds | Target |\n| --- | ---: | ---: | ---: |")
    met = [
        report("First solve, beyond its time limit", firsts, 0.6 * old, TIME_LIMIT),
        report("Later solves, beyond their time limit", later, 1.5 * floor, TIME_LIMIT),
    ]
    facts = {
        "The first solve says that it compiles": "Compiling" in firsts[0].stderr,
        "Later solves don't compile": not any("Compiling" in trial.stderr for trial in later),
        "Later solves search for their whole time limit": all(
            json.loads(trial.stdout)["seconds"] >= 0.95 * TIME_LIMIT for trial in later
        ),
    }
    for words in (["--help"], ["query", QUERY]):
        met.append(report(f"`{words[0]}`", [ptsp(folder, *words) for _ in range(repeats)], 0.5))
        imports = ptsp(folder, *words, python=(sys.executable, "-X", "importtime")).stderr
        facts[f"`{words[0]}` doesn't import Numba"] = "numba" not in imports.split()
    print()
    for fact, holds in facts.items():
        print(f"{fact}: {'yes' if holds else 'NO'}")
    return all([*met, *facts.values()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", nargs="?", type=Path)
    parser.add_argument("--release", required=True)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        points, rng = Path(folder, "points.csv"), random.Random(0)
        points.write_text("x,y\n" + "".join(f"{rng.random()},{rng.random()}\n" for _ in range(783)))
        instance = arguments.instance or points
        sys.exit(not measure(Path(folder), instance, arguments.repeats, arguments.release))


if __name__ == "__main__":
    main()
