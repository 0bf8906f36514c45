"""Work on many nodes, in chunks: threads can share them, and the clock is seen between them."""

from collections.abc import Callable
from typing import TypeAlias

NODES, ROWS = 16_384, 256
"""The most in a chunk: some tens of milliseconds for points, and for the rows of a matrix."""
_SMALLEST = 1024


class OutOfTimeError(Exception):
    """The budget ended during a step that is of no use unless it is whole."""


Chunked: TypeAlias = Callable[[Callable[[slice], object], int, int], None]
"""Calls a task on slices that cover n nodes, of at most a size. It may raise `OutOfTimeError`."""


def chunks(n: int, size: int, threads: int = 1) -> list[slice]:
    threads = threads if n >= threads * _SMALLEST else 1
    count = threads * -(-n // (threads * size))
    return [slice(n * k // count, n * (k + 1) // count) for k in range(count)]


def in_turn(task: Callable[[slice], object], n: int, size: int) -> None:
    for part in chunks(n, size):
        task(part)
