"""The section that reads the search's machine code."""

import os
import re
import subprocess
import sys
import tempfile
from collections import Counter

from auto.cases import Data
from auto.trials import Trials
from report import print_table

_ASSEMBLY = """
from ptsp_solver._auto.moves.engine import advance
from ptsp_solver._compiler.beside import compile_as_annotated
compile_as_annotated(advance)
print(*advance.inspect_asm().values())
"""
_KERNEL = re.compile(r"^_+ZN11ptsp_solver5_auto5moves\d+[a-z]+\d+([a-z_]+)B\w+:$", re.MULTILINE)
_PACKED_ROOT = re.compile(r"sqrtps\s.*%([xyz]mm)|fsqrt\s+v\d+\.(4s)")


def vectors(_: Data, __: Trials) -> bool:
    """Crossing costs, row sums and sweeps take their square roots in vector registers."""
    # Numba shows no code that came from its cache.
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        code = subprocess.check_output(
            [sys.executable, "-c", _ASSEMBLY], env=environment, text=True
        )
    parts = _KERNEL.split(code)
    counts = {
        name: Counter(map("".join, _PACKED_ROOT.findall(body)))
        for name, body in zip(parts[1::2], parts[2::2], strict=True)
    }
    rows = [[name, *pair] for name, count in counts.items() for pair in count.items()]
    print_table(["Kernel", "Register", "Packed square roots"], rows)
    # The sweep is inlined in the descent.
    return all(counts.get(name) for name in ("cross", "row_sum", "_descend"))
