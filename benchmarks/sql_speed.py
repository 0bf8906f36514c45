"""The time of one tour's expected length in SQL, and of the leaderboard.

Usage: python benchmarks/sql_speed.py

The tour has 1,000 nodes, and is alone or among 10,000 tours. The leaderboard and an experiment's
standings cover 100,000 runs. Queries run in a plain DuckDB client. The exit status is 1 if an
expected length takes longer than 0.2 s, or one of the others longer than 1 s.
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
from ptsp_sql._model.run import RunRecord
from ptsp_sql._solving.arguments import Inputs
from ptsp_sql._solving.setting import Setting, resolve_setting, store_instance
from ptsp_sql._store.access import writing
from ptsp_sql._store.records.runs import add_runs

N, TOURS, TARGET, REPEATS = 1000, 10_000, 0.2, 5
PROBABILITIES = (0.5, 0.1, 0.01)
INSTANCES, SCENARIOS, VARIANTS, SEEDS, RANKING_TARGET = 50, 5, 20, 20, 1.0
RUNS = INSTANCES * SCENARIOS * VARIANTS * SEEDS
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


def timed(db: Path, sql: str, column: str, expected: float) -> tuple[float, float]:
    """The median wall and CPU seconds, on fresh connections. A column's sum checks the answer."""
    walls, cpus = [], []
    for _ in range(REPEATS):
        with duckdb.connect(db, read_only=True) as client:
            wall, cpu = time.perf_counter(), time.process_time()
            rows = client.execute(sql).fetchall()
            walls.append(time.perf_counter() - wall)
            cpus.append(time.process_time() - cpu)
            place = [name for name, *_ in client.description].index(column)
        value = sum(row[place] for row in rows)
        assert abs(value - expected) <= 1e-9 * expected, (value, expected)
    return statistics.median(walls), statistics.median(cpus)


def measure(db: Path, kind: str, source: np.ndarray, rng: np.random.Generator) -> float:
    """Print one instance's rows, and return the longest time."""
    tour, slowest = rng.permutation(N), 0.0
    settings = {p: resolve_setting(db, Inputs(source, p)) for p in PROBABILITIES}
    ids = {p: store_runs(db, setting, [tour]) for p, setting in settings.items()}
    for stored in (1, TOURS):
        if stored > 1:
            store_runs(db, settings[0.5], [rng.permutation(N) for _ in range(stored - 1)])
        for p, (name, sql) in itertools.product(PROBABILITIES, QUERIES.items()):
            expected = ptsp_solver.objective(settings[p].problem, tour)
            wall, cpu = timed(db, sql.format(**ids[p]), "expected_length", expected)
            print(f"| {kind} | {stored:,} | {p} | {name} | {wall:.3f} | {cpu:.3f} |", flush=True)
            slowest = max(slowest, wall)
    return slowest


def measure_rankings(db: Path, rng: np.random.Generator) -> float:
    """Print the rows for one large experiment, and return the longest time."""
    runs = []
    with writing(db) as session:
        for number, points in enumerate(rng.random((INSTANCES, 10, 2))):
            for p in np.linspace(0.1, 0.9, SCENARIOS):
                setting = resolve_setting(db, Inputs(points, float(p)))
                store_instance(session, setting.instance, f"random-{number}")
                instance, scenario = setting.store(session)
                for variant, seed in itertools.product(range(VARIANTS), range(SEEDS)):
                    run = RunRecord(
                        experiment="large",
                        algorithm=f"method-{variant // 4}",
                        parameters={"ants": variant % 4, "alpha": 0.1, "strategy": "first"},
                        seed=seed,
                        status="completed",
                        objective=100 + rng.random(),
                        seconds=rng.random(),
                        provenance={},
                    )
                    runs.append((instance.id, scenario.id, run))
        add_runs(session, runs)
    slowest = 0.0
    for view in ("leaderboard", "standings"):
        wall, cpu = timed(db, f"FROM {view}", "runs", RUNS)
        print(f"| {view} | {RUNS:,} | {wall:.3f} | {cpu:.3f} |", flush=True)
        slowest = max(slowest, wall)
    return slowest


def main() -> None:
    rng = np.random.default_rng(0)
    sources = {"coordinates": rng.random((N, 2)), "matrix": rng.random((N, N))}
    print("| Distances | Tours | p | Query | Seconds | CPU seconds |")
    print("| --- | ---: | ---: | --- | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        times = [measure(Path(folder, f"{k}.duckdb"), k, v, rng) for k, v in sources.items()]
        print(f"\nSlowest: {max(times):.3f} s. Target: {TARGET} s.\n")
        print("| View | Runs | Seconds | CPU seconds |")
        print("| --- | ---: | ---: | ---: |")
        ranking = measure_rankings(Path(folder, "runs.duckdb"), rng)
    print(f"\nSlowest: {ranking:.3f} s. Target: {RANKING_TARGET} s.")
    sys.exit(max(times) > TARGET or ranking > RANKING_TARGET)


if __name__ == "__main__":
    main()
