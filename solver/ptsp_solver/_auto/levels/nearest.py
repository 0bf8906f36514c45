"""The pool that a node's candidates are chosen from: its nearest, and some farther ones.

It has the 16 nearest nodes, the 3 nearest in a sample of one node in 8, the 3 nearest in a sample
of that, and so on.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ptsp_solver._compiler.kernels import linked_kernel, typed_subroutine
from ptsp_solver._compiler.structs import Nodes, Single, Struct, Values, laid_out
from ptsp_solver._compiler.turns import TURN, enter, leave

_NEAREST, _THINNING, _PER_SAMPLE = 16, 8, 3
_LEAF = 12


def _samples(n: int) -> Iterator[tuple[int, int]]:
    """The stride of each sample, and how many to take from it."""
    stride, count = 1, _NEAREST + 1
    while (size := -(-n // stride)) >= _PER_SAMPLE:
        yield stride, min(count, size)
        stride, count = stride * _THINNING, _PER_SAMPLE


def nearest_in_rows(matrix: Values) -> Callable[[slice], Nodes]:
    """A function that gives the pools of a range of nodes. O(n²) for all."""

    def pools(part: slice) -> Nodes:
        parts = []
        for stride, count in _samples(len(matrix)):
            rows, found = (
                matrix[part, ::stride],
                np.empty((part.stop - part.start, count), np.int32),
            )
            query = _new_query(
                rows.shape[1], rows, np.arange(part.start, part.stop) // stride, found
            )
            _scan_all(query, len(rows))
            parts.append(found * np.int32(stride))
        return np.hstack(parts)

    return pools


def nearest_points(points: Values) -> Callable[[slice], Nodes]:
    """The same for points that are numbered by `halving_order`. O(n log n) for all."""
    trees = [(_BoxTree(points[::stride]), stride, count) for stride, count in _samples(len(points))]

    def pools(part: slice) -> Nodes:
        nodes, parts = np.arange(part.start, part.stop), []
        for tree, stride, count in trees:
            # Near numbers have the same neighbours in a thin sample, so one node asks for all.
            step = max(1, stride // _THINNING**2)
            asking = nodes[::step]
            found = tree.nearest(points[asking], asking // stride, count) * np.int32(stride)
            parts.append(found.repeat(step, axis=0)[: len(nodes)])
        return np.hstack(parts)

    return pools


class _BoxTree:
    """The bounding boxes of the halves of a list of points, of their halves, and so on."""

    def __init__(self, points: Values) -> None:
        self.points = np.ascontiguousarray(points)
        self.leaves = 1 << (len(points) // _LEAF).bit_length()
        firsts = np.arange(self.leaves) * len(points) // self.leaves
        # A box is kept as its least corner and minus its greatest, so that a minimum joins two.
        layers = [np.minimum.reduceat(np.hstack([points, -points]), firsts)]
        while len(layers[-1]) > 1:
            layers.append(np.minimum(layers[-1][::2], layers[-1][1::2]))
        self.boxes = np.vstack([layers[-1], *layers[::-1]])
        """Box k has the halves 2k and 2k + 1."""

    def nearest(self, places: Values, hints: np.ndarray, count: int) -> Nodes:
        """For each place, the `count` nearest points."""
        found = np.empty((len(places), count), np.int32)
        query = _new_query(len(self.points), places, hints, found)
        query.leaves, query.points, query.boxes = self.leaves, self.points, self.boxes
        _find_all(query, len(places))
        return found


@laid_out
class _Query(Struct):
    n: int
    leaves: int
    points: Values
    boxes: Values
    places: Values
    """Their coordinates, or their rows of a matrix."""
    hints: Nodes
    """By place. Ties go to the nodes that are numbered near this, or else all the nodes at one
    address would choose the same few."""
    count: int
    found: Nodes
    squares: Values
    """The distances of what is found for one place, rising. Those of points are squared."""
    stack: Nodes
    turn: Nodes


def _new_query(n: int, places: Values, hints: np.ndarray, found: Nodes) -> _Query:
    return _Query(
        n=n,
        places=np.ascontiguousarray(places),
        hints=hints.astype(np.int32),
        count=found.shape[1],
        found=found,
        squares=np.empty(found.shape[1], np.float32),
        stack=np.empty(64, np.int32),
        turn=TURN,
    )


@typed_subroutine(inline=True)
def _begin(query: _Query, place: int) -> int:
    """Empty the list, and give the first of the `count` nodes around the hint."""
    for k in range(query.count):
        query.squares[k] = np.inf
    return int(max(0, min(query.hints[place] - query.count // 2, query.n - query.count)))


@typed_subroutine(inline=True)
def _insert(query: _Query, place: int, v: int, square: Single) -> None:
    """Put a node among those found, if it is nearer than the last of them."""
    k, row, squares, found = query.count - 1, place * query.count, query.squares, query.found
    if square < squares[k]:
        while k > 0 and squares[k - 1] > square:
            squares[k], found[row + k] = squares[k - 1], found[row + k - 1]
            k -= 1
        squares[k], found[row + k] = square, v


@linked_kernel
def _scan_all(query: _Query, places: int) -> None:
    leave(query.turn)
    n = query.n
    for place in range(places):
        around = _begin(query, place)
        for k in range(around, around + n):
            v = k if k < n else k - n
            _insert(query, place, v, query.places[place * n + v])
    enter(query.turn)


@typed_subroutine(inline=True)
def _to_box(query: _Query, place: int, box: int) -> float:
    square = np.float32(0)
    for k in range(3):
        at = query.places[3 * place + k]
        gap = max(query.boxes[6 * box + k] - at, at + query.boxes[6 * box + 3 + k], np.float32(0))
        square += gap * gap
    return float(square)


@typed_subroutine(inline=True)
def _consider(query: _Query, place: int, v: int) -> None:
    square = np.float32(0)
    for k in range(3):
        gap = query.points[3 * v + k] - query.places[3 * place + k]
        square += gap * gap
    _insert(query, place, v, square)


@linked_kernel(linkable=False)
def _find_all(query: _Query, places: int) -> None:
    leave(query.turn)
    squares, stack, last = query.squares, query.stack, query.count - 1
    for place in range(places):
        # The points around the hint are mostly near, so they let the search skip most boxes.
        around = _begin(query, place)
        for v in range(around, around + query.count):
            _consider(query, place, v)
        depth, stack[0] = 1, 1
        while depth > 0:
            depth -= 1
            box = stack[depth]
            if _to_box(query, place, box) >= squares[last]:
                continue
            while box < query.leaves:
                second = _to_box(query, place, 2 * box + 1) < _to_box(query, place, 2 * box)
                box = 2 * box + second
                stack[depth], depth = box ^ 1, depth + 1
            leaf = box - query.leaves
            for v in range(leaf * query.n // query.leaves, (leaf + 1) * query.n // query.leaves):
                if not around <= v <= around + last:
                    _consider(query, place, v)
    enter(query.turn)
