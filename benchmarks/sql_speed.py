"""The time of one tour's expected length in SQL, at n = 1,000, alone and among 10,000 tours.

Usage: python benchmarks/sql_speed.py

Queries run in a plain DuckDB client. The exit status is 1 if one takes longer than 0.2 s.
"""

import itertools
import statistics
import sys
import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np

import ptsp_solver
from ptsp_sql._api.setting import Setting, resolve_setting
from ptsp_sql._formats.options import DETECT
from ptsp_sql._store.access import writing
from ptsp_sql._store.runs import RunRecord, add_runs

N, TOURS, TARGET, REPEATS = 1000, 10_000, 0.2, 5
PROBABILITIES = (0.5, 0.1, 0.01)
QUERIES = {
    "filter": "SELECT expected_length FROM expected_lengths "
    "WHERE tour_id = {tour} AND scenario_id = {scenario}",
    "join": "SELECT expected_length FROM results "
    "JOIN expected_lengths USING (tour_id, scenario_id) WHERE run_id = {run}",
}


def store_runs(db: Path, setting: Setting, tours: list[np.ndarray]) -> dict[str, int | None]:
    """Store a run for each tour, and return the ids of the first."""
    runs = [RunRecord(algorithm="random", status="completed", tour=t, provenance={}) for t in tours]
    with writing(db) as session:
        instance, scenario = setting.store(session)
        first, *_ = add_runs(session, [(instance.id, scenario.id, run) for run in runs])
    return {"run": first.run_id, "tour": first.tour_id, "scenario": scenario.id}


def timed(db: Path, sql: str, expected: float) -> tuple[float, float]:
    """The median wall and CPU seconds, each time on a fresh connection."""
    walls, cpus = [], []
    for _ in range(REPEATS):
        with duckdb.connect(db, read_only=True) as client:
            wall, cpu = time.perf_counter(), time.process_time()
            ((value,),) = client.execute(sql).fetchall()
            walls.append(time.perf_counter() - wall)
            cpus.append(time.process_time() - cpu)
        assert abs(value - expected) <= 1e-9 * expected, (value, expected)
    return statistics.median(walls), statistics.median(cpus)


def measure(db: Path, kind: str, source: np.ndarray, rng: np.random.Generator) -> float:
    """Print one instance's rows, and return the longest time."""
    tour, slowest = rng.permutation(N), 0.0
    settings = {p: resolve_setting(db, source, DETECT, p=p) for p in PROBABILITIES}
    ids = {p: store_runs(db, setting, [tour]) for p, setting in settings.items()}
    for stored in (1, TOURS):
        if stored > 1:
            store_runs(db, settings[0.5], [rng.permutation(N) for _ in range(stored - 1)])
        for p, (name, sql) in itertools.product(PROBABILITIES, QUERIES.items()):
            expected = ptsp_solver.objective(settings[p].problem, tour)
            wall, cpu = timed(db, sql.format(**ids[p]), expected)
            print(f"| {kind} | {stored:,} | {p} | {name} | {wall:.3f} | {cpu:.3f} |", flush=True)
            slowest = max(slowest, wall)
    return slowest


def main() -> None:
    rng = np.random.default_rng(0)
    sources = {"coordinates": rng.random((N, 2)), "matrix": rng.random((N, N))}
    print("| Distances | Tours | p | Query | Seconds | CPU seconds |")
    print("| --- | ---: | ---: | --- | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        times = [measure(Path(folder, f"{k}.duckdb"), k, v, rng) for k, v in sources.items()]
    print(f"\nSlowest: {max(times):.3f} s. Target: {TARGET} s.")
    sys.exit(max(times) > TARGET)


if __name__ == "__main__":
    main()
