"""The time of `connect` and `export_store`, beside that of a plain copy of the store's file.

Usage: python benchmarks/clients.py

The store has 100,000 runs, each with a tour of 100 nodes and a trace of 10 points. The exit status
is 1 if connecting, or exporting to one file, takes over three times the copy plus half a second.
"""

import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import duckdb
import numpy as np

import ptsp_sql
from ptsp_solver import Improvement
from ptsp_sql._model.run import RunRecord
from ptsp_sql._solving.arguments import Inputs
from ptsp_sql._solving.setting import resolve_setting, store_instance, store_runs
from ptsp_sql._store.access import writing
from report import print_table

INSTANCES, RUNS_EACH, NODES, POINTS, REPEATS = 50, 2000, 100, 10, 5
RUNS = INSTANCES * RUNS_EACH


def fill(db: Path) -> None:
    rng = np.random.default_rng(0)
    for number in range(INSTANCES):
        setting = resolve_setting(db, Inputs(rng.random((NODES, 2)), 0.3))
        runs = [
            RunRecord(
                experiment="large",
                algorithm=f"method-{k % 20}",
                seed=k // 20,
                status="completed",
                tour=rng.permutation(NODES),
                objective=100 + rng.random(),
                seconds=1.0,
                trace=[Improvement(i / POINTS, i, 120 - i - rng.random()) for i in range(POINTS)],
            )
            for k in range(RUNS_EACH)
        ]
        with writing(db) as session:
            store_instance(session, setting.instance, f"random-{number}")
            store_runs(session, [(setting, run) for run in runs])


def count_runs(client: duckdb.DuckDBPyConnection) -> None:
    with client:
        assert client.sql("SELECT count(*) FROM runs").fetchall() == [(RUNS,)]


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        db, plain, exported = (Path(name, f"{stem}.duckdb") for stem in ("db", "plain", "export"))
        fill(db)
        work: dict[str, Callable[[], object]] = {
            "Plain copy": lambda: shutil.copyfile(db, plain),
            "`connect`, and a first query": lambda: count_runs(ptsp_sql.connect(db)),
            "`export_store` to one file": lambda: ptsp_sql.export_store(exported, db=db),
        }
        times: dict[str, list[float]] = {key: [] for key in work}
        for _ in range(REPEATS):
            for key, task in work.items():
                times[key].append(seconds(task))
            count_runs(duckdb.connect(exported, read_only=True))
            # Overwriting a file takes longer than making one, which would flatter the ratio.
            plain.unlink()
            exported.unlink()
        medians = {key: statistics.median(values) for key, values in times.items()}
        parquet = seconds(lambda: ptsp_sql.export_store(Path(name, "parquet"), db=db))
        print(f"{RUNS:,} runs in {db.stat().st_size / 1e6:.0f} MB.\n")
    rows = medians | {"`export_store` to Parquet": parquet}
    print_table(["Work", "Seconds"], [(key, f"{value:.2f}") for key, value in rows.items()])
    copy, *ours = medians.values()
    print(f"Target: {3 * copy + 0.5:.2f} s.")
    sys.exit(max(ours) > 3 * copy + 0.5)


if __name__ == "__main__":
    main()
