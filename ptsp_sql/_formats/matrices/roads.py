"""Pairs without a road: telling their entries, naming the nodes cut off, and finding detours."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ptsp_sql._formats.files.messages import listed
from ptsp_sql._formats.tables.numbers import Floats

Mask = NDArray[np.bool_]


def no_road_entry(values: Floats) -> float | None:
    """The least of the entries that stand so far above the others that they can't be distances.

    The likelier a number is to have been typed for "no road", the smaller a step gives it away.
    """
    found = None
    top = float(values.max(where=np.isfinite(values), initial=0))
    for _ in range(4):
        digits = f"{top:.15g}"
        is_typed = re.fullmatch(r"\d0{4,}|\de\+\d+", digits) or top + 1 in {
            2**15,
            2**16,
            2**31,
            2**32,
        }
        step = 2 if re.fullmatch(r"9{3,}(\.9+)?", digits) else 10 if is_typed else 1000
        if ((values[0] > top / step) & (values[0] < top / 4)).any():
            # One ordinary entry within the step settles it, without a pass over all the others.
            break
        low = top if step < 1000 else float(values.min(where=values > top / 4, initial=top))
        rest = float(values.max(where=values < low, initial=0))
        if len(values) < 3 or not 0 < rest * step <= low:
            break
        found, top = low, rest
    return found


def cut_off(roads: Mask, labels: Sequence[str]) -> str | None:
    """For a message: the nodes that no round trip can join to the largest group, if any."""
    from scipy.sparse import csgraph, csr_array

    roads = roads & ~np.eye(len(roads), dtype=bool)
    count, groups = csgraph.connected_components(csr_array(roads), connection="strong")
    if count == 1:
        return None
    into, out = roads.any(axis=0), roads.any(axis=1)
    apart = (groups != np.bincount(groups).argmax()) & into & out
    kinds = {
        "no road leads to or from {}": ~into & ~out,
        "no road leads to {}": ~into & out,
        "no road leads away from {}": into & ~out,
        "no round trip joins {} to the other nodes": apart,
    }
    named = (
        (text, [labels[i] for i in np.flatnonzero(nodes).tolist()]) for text, nodes in kinds.items()
    )
    return "; ".join(text.format(listed(nodes, 10)) for text, nodes in named if nodes)


def fill_detours(values: Floats, gaps: Mask) -> None:
    """Give each gap the length of the shortest path through the other pairs, or infinity."""
    from scipy.sparse import csgraph, csr_array

    n, roads = len(values), ~gaps
    # Built from its parts, since a dense array's zeros would count as no road.
    starts = np.concatenate([[0], np.cumsum(roads.sum(axis=1))]).astype(np.int32)
    graph = csr_array((values[roads], np.nonzero(roads)[1].astype(np.int32), starts), shape=(n, n))
    # One search from a node fills its whole row, and one backwards its whole column.
    by_row = gaps & (gaps.sum(axis=1)[:, None] >= gaps.sum(axis=0))
    origins, targets = (
        np.flatnonzero(by_row.any(axis=1)),
        np.flatnonzero((gaps ^ by_row).any(axis=0)),
    )
    if (len(origins) + len(targets)) * graph.nnz > n**3 / 3:
        values[gaps] = csgraph.floyd_warshall(graph)[gaps]
        return
    for edges, nodes, rows, holes in (
        (graph, origins, values, gaps),
        (graph.T, targets, values.T, gaps.T),
    ):
        if len(nodes):
            rows[nodes] = np.where(
                holes[nodes], csgraph.dijkstra(edges, indices=nodes), rows[nodes]
            )
