"""The two moves that all four papers use, made in place."""

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Tour


@kernel
def shift(tour: Tour, source: int, target: int) -> None:
    """Move the node at position `source` to position `target`. The nodes between close up."""
    node, step = tour[source], 1 if target > source else -1
    for i in range(source, target, step):
        tour[i] = tour[i + step]
    tour[target] = node


@kernel
def reverse(tour: Tour, one: int, other: int) -> None:
    """Reverse the section between two positions, both included."""
    i, j = min(one, other), max(one, other)
    while i < j:
        tour[i], tour[j] = tour[j], tour[i]
        i, j = i + 1, j - 1
