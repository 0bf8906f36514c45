"""Running LKH-3 and els-ptsp on a planar case, through the example adapters."""

import tempfile
from pathlib import Path
from typing import TypeAlias

import ptsp_sql
from auto.cases import FileCase

Trace: TypeAlias = list[tuple[float, float]]
"""The seconds and the exact objective of each improvement."""

PEERS = {"LKH-3": "lkh.py", "els-ptsp": "els.py"}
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
