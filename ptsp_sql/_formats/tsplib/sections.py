"""The numbers in TSPLIB's sections: nodes, and matrices in their nine layouts."""

from typing import NamedTuple

import numpy as np
import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import shown
from ptsp_sql._formats.matrices.labelled import Meaning, checked_entries
from ptsp_sql._formats.tables.labels import check_distinct
from ptsp_sql._formats.tables.numbers import Floats, check_range
from ptsp_sql._formats.tables.stream import Stream
from ptsp_sql._formats.tsplib.syntax import TsplibFile

# Whether the numbers fill the lower triangle row by row, and whether they include the diagonal.
# A triangle by columns is the opposite triangle by rows, mirrored.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}


class Nodes(NamedTuple):
    labels: list[str]
    values: Floats
    """What follows each node's number on its line."""
    stream: Stream


def read_nodes(file: TsplibFile, section: str, n: int | None, widths: set[int]) -> Nodes:
    """A section with a line for each node, which holds its number and one of `widths` values."""
    stream = file.sections[section]
    words = stream.words()
    if words.is_empty():
        raise file.error(f"{section} is empty; is the file cut off?", section)
    lines = pl.Series([stream.content]).str.split("\n").explode()
    counts = lines.str.count_matches(r"[^ \t\x0b\x0c\xa0]+").to_numpy()
    counts = counts[counts > 0]
    numbers, width = stream.numbers(words), int(counts[0])
    if width - 1 not in widths:
        allowed = " or ".join(str(w + 1) for w in sorted(widths))
        hint = ". Probabilities need TYPE : PTSP" if width - 2 == max(widths) > 1 else ""
        raise stream.fault(f"a line of {section} needs {allowed} numbers, not {width}{hint}", 0)
    for row in np.flatnonzero(counts != width)[:1]:
        cause = f"this line has {counts[row]} numbers, and those above it have {width}"
        raise stream.fault(cause, int(row) * width)
    if n is not None and n != len(counts):
        cut = "; is the file cut off?" if n > len(counts) else ""
        raise file.error(f"DIMENSION is {n:,}, but {section} has {len(counts):,}{cut}", "DIMENSION")
    limits.check_count(file.text.source, len(counts), limits.MAX_NODES, "nodes")
    check_range(numbers, -limits.MAX_COORDINATE, limits.MAX_COORDINATE, "a number", stream.fault)
    table = numbers.reshape(-1, width)
    for row in np.flatnonzero(table[:, 0] % 1)[:1]:
        k = int(row) * width
        raise stream.fault(f"{shown(words[k])} is not a node's number", k)
    labels = pl.Series(table[:, 0].astype(np.int64)).cast(pl.String)
    check_distinct(labels, lambda cause, row: stream.fault(cause, row * width))
    return Nodes(labels.to_list(), table[:, 1:], stream)


def read_weights(
    file: TsplibFile, section: str, layout: str, n: int, meaning: Meaning, *, check: bool = True
) -> Floats:
    """Without `check`, any number passes, since an option may say that it means no road."""
    stream = file.sections[section]
    limits.check_matrix_size(file.text.source, n, file.text.place(file.offsets[section]))
    why = f"{section} as {layout} with DIMENSION {n:,}"
    if layout == "FULL_MATRIX":
        values = stream.counted(n * n, why).reshape(n, n)
        return checked_entries(values, meaning, stream.fault) if check else values
    if layout not in _TRIANGLES:
        choices = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        cause = f"EDGE_WEIGHT_FORMAT must be one of {choices}, not {shown(layout)}"
        raise file.error(cause, "EDGE_WEIGHT_FORMAT")
    lower, diagonal = _TRIANGLES[layout]
    numbers = stream.counted(n * (n - 1) // 2 + n * diagonal, why)
    triangle = np.tri(n, k=0 if diagonal else -1, dtype=bool)
    triangle = triangle if lower else triangle.T
    values = np.zeros((n, n))
    values[triangle] = numbers
    if check:
        checked_entries(
            values, meaning, lambda cause, k: stream.fault(cause, int(triangle.ravel()[:k].sum()))
        )
    return values + values.T
