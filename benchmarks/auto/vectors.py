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
from ptsp_solver._auto.engine import advance
from ptsp_solver._auto.search import _compile
_compile()
print(*advance.inspect_asm().values())
"""
_PACKED_ROOT = re.compile(r"v?sqrtps\s+\S*%([xyz]mm)|fsqrt\s+v\d+\.(4s)")
_HOT = ("onward", "row_sum", "cross")


def vectors(_: Data, __: Trials) -> bool:
    """The three hot loops take their square roots in vector registers."""
    # Numba shows no code that came from its cache.
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        code = subprocess.check_output(
            [sys.executable, "-c", _ASSEMBLY], env=environment, text=True
        )
    bodies = re.split(r"^_+ZN\w+?windows\d+([a-z_]+)B\w+:$", code, flags=re.MULTILINE)
    counts = {
        name: Counter(map("".join, _PACKED_ROOT.findall(body.partition("func_end")[0])))
        for name, body in zip(bodies[1::2], bodies[2::2], strict=True)
    }
    print_table(["Kernel", "Packed square roots"], [[name, dict(counts[name])] for name in _HOT])
    return all(counts[name] for name in _HOT)
