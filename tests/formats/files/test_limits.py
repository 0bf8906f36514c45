import gzip
import subprocess
import sys

import numpy as np
import polars as pl
import pytest
import xlsxwriter

from ptsp_sql._formats import read_instance
from ptsp_sql._formats.files import limits
from ptsp_sql._model.errors import InputError

CAPPED = """
import resource, sys
from ptsp_sql._model.errors import InputError
from ptsp_sql._formats import read_instance

# The cap is on top of what the libraries and their threads take for a small file.
read_instance(sys.argv[1])
used = int(open("/proc/self/status").read().split("VmData:")[1].split()[0]) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (used + 400 * 2**20,) * 2)
for path in sys.argv[2:]:
    try:
        read_instance(path)
    except InputError as error:
        print(error.cause)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_oversized_files_are_refused_under_a_memory_cap(file, tmp_path):
    matrix = "DIMENSION: {}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n1 2 3"
    cases = {
        file(matrix.format(10**12), "a"): "nodes (DIMENSION) are beyond",
        file(matrix.format(50_000), "b"): "nodes in a matrix are beyond",
        file(matrix.format(10_000), "c"): "needs 100,000,000 numbers, but has 3",
        file("900000\n1 2 3", "d"): "nodes in a matrix are beyond",
        file("from,to,km\n" + "".join(f"a{i},b{i},1\n" for i in range(9000)), "e"): "18,000 nodes",
        file(gzip.compress(bytes(2**22)) * 257, "f"): "beyond the limit of 1,073,741,824 bytes",
        file(gzip.compress(b"x\n" * 2**20) * 30, "g"): "lines are beyond",
        file("x,y\n" + "1,2\n" * 99_999 + "," * 16_000, "h"): "cells",
        tmp_path / "sparse.csv": "beyond the limit of 1,073,741,824 bytes",
        tmp_path / "corners.xlsx": "cells",
        tmp_path / "long.parquet": "rows are beyond",
    }
    with (tmp_path / "sparse.csv").open("wb") as sparse:
        sparse.truncate(limits.MAX_BYTES + 1)
    pl.select(x=pl.repeat(True, limits.MAX_ROWS + 1)).write_parquet(tmp_path / "long.parquet")
    with xlsxwriter.Workbook(tmp_path / "corners.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "x")
        sheet.write("XFD1048576", "y")
    command = [sys.executable, "-c", CAPPED, file("x,y\n1,2"), *cases]
    causes = subprocess.check_output(command, text=True).splitlines()
    for cause, expected in zip(causes, cases.values(), strict=True):
        assert expected in cause


@pytest.mark.filterwarnings("ignore:.*at the same place")
def test_the_node_limit_holds_for_tables_and_arrays(file, monkeypatch):
    monkeypatch.setattr(limits, "MAX_NODES", 3)
    assert len(read_instance(file("x,y\n" + "1,2\n" * 3)).labels) == 3
    for source in (file("x,y\n" + "1,2\n" * 4), np.ones((4, 2))):
        with pytest.raises(InputError, match="4 nodes are beyond the limit of 3"):
            read_instance(source)
