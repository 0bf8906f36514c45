"""Time and peak memory of taking in large synthetic files, each in a fresh process.

A matrix is timed from its file to the store. Orders are timed from their file to a stored scenario,
and to a finished replay. Imports count, and compiling doesn't. Workbooks are slow to make, so they
need --xlsx, and they have no target.

python benchmarks/reading.py [--nodes 2000] [--orders 1000000] [--xlsx] [--only TEXT]
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

import ptsp_sql

TARGET_SECONDS = 5.0
CUSTOMERS = 5000

Files = Iterator[tuple[str, Callable[[Path], object]]]
"""Each file's name, and what writes it."""


def matrix_files(n: int) -> Files:
    values = np.random.default_rng(0).integers(1, 100_000, (n, n)) / 100
    np.fill_diagonal(values, 0)
    labels = pl.Series("from", [f"C{i:05}" for i in range(n)])
    square = pl.DataFrame(values, schema=labels.to_list(), orient="row").insert_column(0, labels)
    long = square.unpivot(index="from", variable_name="to", value_name="distance")
    for name, frame in {"square": square, "long": long}.items():
        yield f"{name}.csv", frame.write_csv
        yield f"{name}-commas.csv", partial(frame.write_csv, separator=";", decimal_comma=True)
        yield f"{name}-quoted.csv", partial(frame.write_csv, quote_style="non_numeric")
        yield f"{name}.parquet", frame.write_parquet

    def write_tsplib(path: Path) -> None:
        db = path.with_suffix(".duckdb")
        ptsp_sql.export_instance(ptsp_sql.import_instance(values, db=db).name, path, db=db)

    yield "square.atsp", write_tsplib
    yield "square.xlsx", square.write_excel


def order_files(count: int) -> Files:
    random = np.random.default_rng(0)
    seconds = random.integers(0, 365 * 86_400, count).astype("timedelta64[s]")
    times = pl.Series((np.datetime64("2025-01-01") + seconds).astype("datetime64[ms]"))
    customers = customer_labels().gather(random.integers(0, CUSTOMERS, count))
    for name, spelling in {"iso": "%Y-%m-%d", "times": "%d/%m/%Y %H:%M:%S"}.items():
        frame = pl.DataFrame({"customer": customers, "date": times.dt.strftime(spelling)})
        yield f"orders-{name}.csv", frame.write_csv
    typed = pl.DataFrame({"customer": customers, "date": times.dt.date()})
    yield "orders.parquet", typed.write_parquet
    yield "orders.xlsx", typed.write_excel


def customer_labels() -> pl.Series:
    return pl.Series([f"Žilina {i}" for i in range(CUSTOMERS)])


def prepare_store(db: Path) -> None:
    """The customers who order, and a tour of them."""
    lat, lon = np.random.default_rng(0).random((2, CUSTOMERS))
    frame = pl.DataFrame({"customer": customer_labels(), "lat": 48 + lat, "lon": 18 + lon})
    ptsp_sql.import_instance(frame, name="customers", depot="Žilina 0", db=db)
    ptsp_sql.evaluate("customers", customer_labels().to_list(), p=0.5, db=db)


def measure(task: str, path: Path, db: Path) -> None:
    wall, cpu = time.perf_counter(), cpu_seconds()
    if task == "import":
        ptsp_sql.import_instance(path, db=db)
    elif task == "estimate":
        ptsp_sql.estimate_scenarios("customers", path, db=db)
    else:
        ptsp_sql.replay("customers", path, tour=1, db=db)
    wall, cpu = time.perf_counter() - wall, cpu_seconds() - cpu
    verdict = "" if path.suffix == ".xlsx" else "ok" if wall < TARGET_SECONDS else "SLOW"
    print(
        f"{task:9} {path.name:18} {path.stat().st_size / 1e6:7.1f} {wall:7.2f} {cpu:7.2f} "
        f"{peak_megabytes():8.0f}  {verdict}"
    )
    sys.exit(verdict == "SLOW")


def cpu_seconds() -> float:
    """Of this process and its children, since one decodes Parquet."""
    return sum(os.times()[:4])


def peak_megabytes() -> float:
    if sys.platform == "linux":
        # Here getrusage would report the parent's peak, which a child inherits.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=2000)
    parser.add_argument("--orders", type=int, default=1_000_000)
    parser.add_argument("--xlsx", action="store_true", help="also time workbooks")
    parser.add_argument("--only", default="", help="only the files with this in their name")
    parser.add_argument("--measure", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        measure(arguments.measure[0], *map(Path, arguments.measure[1:]))
    print(f"{'task':9} {'file':18} {'MB':>7} {'wall s':>7} {'CPU s':>7} {'peak MB':>8}", flush=True)
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        prepare_store(template := Path(folder, "template.duckdb"))
        for name, write in [*matrix_files(arguments.nodes), *order_files(arguments.orders)]:
            if arguments.only not in name or (name.endswith(".xlsx") and not arguments.xlsx):
                continue
            write(path := Path(folder, name))
            for task in ["estimate", "replay"] if name.startswith("orders") else ["import"]:
                db = shutil.copyfile(template, Path(folder, "store.duckdb"))
                child = subprocess.run([sys.executable, __file__, "--measure", task, path, db])
                failures += child.returncode != 0
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
