"""Time and peak memory of reading large synthetic files, each in a fresh process.

python benchmarks/reading.py [--nodes 2000] [--orders 1000000]
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from ptsp_sql._formats import read_instance, read_orders, write_instance

TARGET_SECONDS = 5.0


def matrix_files(folder: Path, n: int) -> Iterator[Path]:
    values = np.random.default_rng(0).integers(1, 100_000, (n, n)) / 100
    labels = pl.Series("from", [f"C{i:05}" for i in range(n)])
    square = pl.DataFrame(values, schema=labels.to_list(), orient="row").insert_column(0, labels)
    long = square.unpivot(index="from", variable_name="to", value_name="distance")
    for name, frame in {"square": square, "long": long}.items():
        frame.write_csv(path := folder / f"{name}.csv")
        yield path
        frame.write_csv(path := folder / f"{name}-commas.csv", separator=";", decimal_comma=True)
        yield path
        frame.write_csv(path := folder / f"{name}-quoted.csv", quote_style="non_numeric")
        yield path
        frame.write_parquet(path := folder / f"{name}.parquet")
        yield path
    write_instance(path := folder / "square.atsp", read_instance(values))
    yield path


def order_files(folder: Path, count: int) -> Iterator[Path]:
    random = np.random.default_rng(0)
    seconds = random.integers(0, 365 * 86_400, count).astype("timedelta64[s]")
    times = pl.Series((np.datetime64("2025-01-01") + seconds).astype("datetime64[ms]"))
    customers = "Žilina " + pl.Series(random.integers(0, 2000, count)).cast(pl.String)
    for name, spelling in {"iso": "%Y-%m-%d", "times": "%d/%m/%Y %H:%M:%S"}.items():
        frame = pl.DataFrame({"customer": customers, "date": times.dt.strftime(spelling)})
        frame.write_csv(path := folder / f"orders-{name}.csv")
        yield path


def measure(path: Path) -> None:
    wall, cpu = time.perf_counter(), cpu_seconds()
    size = len(read_orders(path) if path.name.startswith("orders") else read_instance(path).labels)
    wall, cpu = time.perf_counter() - wall, cpu_seconds() - cpu
    print(
        f"{path.name:20} {path.stat().st_size / 1e6:7.1f} {size:10,} {wall:7.2f} {cpu:7.2f} "
        f"{peak_megabytes():8.0f}  {'ok' if wall < TARGET_SECONDS else 'SLOW'}"
    )
    sys.exit(wall >= TARGET_SECONDS)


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
    parser.add_argument("--file", type=Path, help="measure this one file")
    arguments = parser.parse_args()
    if arguments.file:
        measure(arguments.file)
    print(
        f"{'file':20} {'MB':>7} {'size':>10} {'wall s':>7} {'CPU s':>7} {'peak MB':>8}", flush=True
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = [*matrix_files(folder, arguments.nodes), *order_files(folder, arguments.orders)]
        runs = [subprocess.run([sys.executable, __file__, "--file", path]) for path in paths]
    sys.exit(any(run.returncode for run in runs))


if __name__ == "__main__":
    main()
