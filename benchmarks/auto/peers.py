"""Running LKH-3 and els-ptsp on a planar case, through the example adapters, and MA-EDM."""

import subprocess
import tempfile
from pathlib import Path
from typing import TypeAlias

import ptsp_sql
from auto.cases import FileCase, OrderingCase
from ptsp_solver import objective

Trace: TypeAlias = list[tuple[float, float]]
"""The seconds and the exact objective of each improvement."""

PEERS = {"LKH-3": "lkh.py", "els-ptsp": "els.py"}
MA_EDM = "MA-EDM"
_ADAPTERS = Path(__file__).parents[2] / "examples" / "adapters"


def run_peer(peer: str, binary: Path, case: FileCase, seconds: float, seed: int) -> Trace:
    assert not isinstance(case.p, tuple)
    adapter = [_ADAPTERS / PEERS[peer], binary.absolute()]
    with tempfile.TemporaryDirectory() as folder:
        solution = ptsp_sql.solve(
            case.path,
            case.p,
            metric="euclidean" if case.unrounded else None,
            algorithm=["{python}", *adapter, "{instance}", "{tour}", "{seed}", "{time_limit}"],
            time_limit=seconds,
            seed=seed,
            db=Path(folder, "peer.duckdb"),
        )
    return solution.trace["seconds", "objective"].rows()


def run_ma_edm(binary: Path, case: OrderingCase, seconds: float, seed: int) -> Trace:
    """With 20 individuals and the cycle crossover. Its order is checked and evaluated here."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "order.txt")
        subprocess.run([binary, "20", "cx", str(seconds), str(seed), case.path, output], check=True)
        _, *order = output.read_text(encoding="utf-8").splitlines()[0].split()
    return [(seconds, objective(case.problem(), [int(node) for node in order]))]
