"""Reading the instance file that ptsp-sql writes, and rewriting it for a solver that rounds."""

import sys
from pathlib import Path


def read(file):
    """The (x, y, p) of each node, scaled so that rounding the distances is harmless."""
    head, _, body = Path(file).read_text(encoding="utf-8").partition("NODE_COORD_SECTION")
    if "EUC_2D" not in head or "HPPIT" in head:
        sys.exit("this solver takes only the PTSP with Euclidean distances in the plane")
    rows = [[*map(float, line.split()[1:]), 1.0][:3] for line in body.splitlines()[1:-1]]
    extent = max(max(axis) - min(axis) for axis in list(zip(*rows, strict=True))[:2])
    scale = 1.0
    # A comment names the metric if distances are unrounded. LKH-3 can do worse on a coarser grid.
    while '"euclidean"' in head and 0 < extent * scale < 300_000:
        scale *= 10
    return [(x * scale, y * scale, p) for x, y, p in rows]


def write(file, nodes, with_probabilities):
    lines = ["NAME : instance", "COMMENT : none", "TYPE : PTSP", f"DIMENSION : {len(nodes)}"]
    lines += ["EDGE_WEIGHT_TYPE : EUC_2D", "NODE_COORD_SECTION"]
    for number, (x, y, p) in enumerate(nodes, start=1):
        lines.append(f"{number} {x!r} {y!r}" + (f" {p!r}" if with_probabilities else ""))
    Path(file).write_text("\n".join([*lines, "EOF", ""]))
