"""Finding a square matrix whose labels don't recur: each layout is tried, and the best one wins."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ptsp_sql._formats.files.messages import shown
from ptsp_sql._formats.matrices.candidates import layouts_from, top_rows
from ptsp_sql._formats.matrices.entries import is_value, is_word
from ptsp_sql._formats.matrices.layout import Cells, Layout
from ptsp_sql._formats.matrices.names import are_default, key, keys
from ptsp_sql._formats.tables.grid import TOP_ROWS, Grid

_WORDING = {
    "none": "no labels",
    "top": "labels in its first row",
    "left": "labels in its first column",
    "right": "labels in its last column",
    "both": "labels in its first row and column",
}


class Evidence(NamedTuple):
    """What speaks for a layout, the weightiest first."""

    is_regular: bool
    """The diagonal is plain, and there are no holes beside it."""
    fits_instance: bool
    sure_sides: int
    """Sides with names that can't be entries, or that count up, or that are the instance's."""
    is_sure: bool
    """No side has mere numbers for labels."""


def plain_layout(grid: Grid, known: Sequence[str] | None, stated: str | None) -> Layout | None:
    """The likeliest layout, or the one that has its labels where --matrix-labels has `stated`."""
    chosen = None
    for top in top_rows(grid):
        fitting = [
            layout
            for layout in layouts_from(grid, top)
            if (_is_stated(layout, stated) if stated else _is_credible(layout, known))
        ]
        if fitting:
            weighed = [(_evidence(layout, known), layout) for layout in fitting]
            weighed.sort(key=lambda pair: pair[0], reverse=True)
            best = weighed[0][1] if stated else _announced(weighed)
            if best.has_plain_diagonal:
                return best
            chosen = chosen or best
    return chosen


def why_no_square(grid: Grid) -> str:
    """For a message: why the grid is no square matrix, or the option that makes it one."""
    layouts = [layout for top in top_rows(grid) for layout in layouts_from(grid, top)]
    layouts = [x for x in layouts if x.size > 2 and not any(map(is_word, x.entries(-1)[:-1]))]
    height, width = grid.cells.shape
    if layouts:
        choices = " or ".join(dict.fromkeys(map(_sides, layouts)))
        shape = f"{height:,} rows and {width:,} columns"
        return f"if its {shape} are a whole matrix, place its labels with --matrix-labels {choices}"
    if abs(height - width) > 1:
        return f"nor do {height:,} rows and {width:,} columns make a square matrix"
    inner = (
        (i, j) for i in range(1, min(height, TOP_ROWS)) for j in range(1, min(width, TOP_ROWS))
    )
    for i, j in inner:
        if is_word(cell := grid.cells.item(i, j)):
            return f"nor is it a matrix, with {shown(cell)} at {grid.place(i, j)}"
    if height != width:
        return f"nor do {height:,} rows and {width:,} columns make a square matrix"
    return "nor is it a matrix: it has labels that are empty or repeated, or a row too few"


def _sides(layout: Layout) -> str:
    """The value of --matrix-labels. A frame has a header in any case."""
    if layout.side is None:
        return "none" if layout.header is None else "top"
    return (
        "right" if layout.side > layout.columns[0] else "left" if layout.header is None else "both"
    )


def _is_stated(layout: Layout, stated: str) -> bool:
    has_to = layout.grid.kind == "frame" and layout.header == 0
    return stated == _sides(layout) or (has_to and (stated, _sides(layout)) in _FRAME_SIDES)


_FRAME_SIDES = {("none", "top"), ("left", "both")}


def _are_labels(names: Cells, known: Sequence[str] | None) -> bool:
    """Numbers count only if they are the instance's labels or count up, as entries seldom do."""
    return (
        any(map(is_word, names)) or are_default(names) or bool(known and keys(known) <= keys(names))
    )


def _evidence(layout: Layout, known: Sequence[str] | None) -> Evidence:
    sure = [_are_labels(names, known) for names in (layout.side_names, layout.top_names) if names]
    if layout.grid.kind == "frame" and layout.header == 0:
        sure[-1] = True
    is_strict = layout.triangle is not None and not layout.triangle.has_diagonal
    rows = (layout.entries(i) for i in {len(layout.rows) // 2, -1})
    is_whole = bool(layout.triangle) or all(row.count(None) <= 1 for row in rows)
    is_whole = is_whole and not any(map(is_word, layout.entries(0)[not is_strict :]))
    fits = known is not None and len(known) == layout.size
    count = -1 if _has_number_for_corner(layout) else sum(sure)
    return Evidence(is_whole and layout.has_plain_diagonal, fits, count, all(sure))


def _has_number_for_corner(layout: Layout) -> bool:
    """Then the corner is likelier to be the first entry, unless a label is a word."""
    if layout.header is None or layout.side is None or layout.side in layout.named:
        return False
    words = any(map(is_word, [*layout.side_names, *layout.top_names]))
    corner = layout.grid.cells.item(layout.header, layout.side)
    return is_value(corner) and not words and layout.grid.kind != "frame"


def _is_credible(layout: Layout, known: Sequence[str] | None) -> bool:
    side, top = layout.side_names, layout.top_names
    is_frame = layout.grid.kind == "frame" and layout.header == 0
    doubtful = [n for n in (side, [] if is_frame else top) if n and not _are_labels(n, known)]
    are_whole = all(key(name or "").isdigit() for names in doubtful for name in names)
    if not are_whole and not (side == top and _ascend(side)):
        return False
    if doubtful and (not layout.has_plain_diagonal or _has_number_for_corner(layout)):
        return False
    if _has_number_for_corner(layout) and layout.size < 3:
        return False
    if side and top:
        words = any(map(is_word, side)) and any(map(is_word, top)) and layout.has_plain_diagonal
        is_same = keys(side) == keys(top) or len(keys(side) | keys(top)) == layout.size > len(side)
        return words or is_same or are_default(side) or are_default(top)
    # A matrix that has lost its last row looks as if it had labels on the right.
    return not doubtful or (_sides(layout) != "right" and layout.size > 2)


def _announced(weighed: list[tuple[Evidence, Layout]]) -> Layout:
    """The best layout, with a note if it rests on a guess."""
    (evidence, best), *others = weighed
    rivals = [other for its, other in others if its[:2] == evidence[:2]]
    if any(map(is_word, [*best.side_names, *best.top_names])) or (evidence.is_sure and not rivals):
        return best
    if not evidence.sure_sides and any(_may_be_labels(rival) for rival in rivals):
        cause = "these numbers may be labels or distances. Say which with --matrix-labels"
        raise best.grid.error(f"{cause} both or --matrix-labels none", best.rows.start)
    note = f"read as a matrix of {best.size:,} nodes, with {_WORDING[_sides(best)]}"
    if rivals:
        advice = f"If it has {_WORDING[_sides(rivals[0])]}, use --matrix-labels {_sides(rivals[0])}"
    else:
        advice = "If those numbers are entries, a row or column is missing; see --matrix-labels"
    return replace(best, notes=(f"{note}. {advice}",))


def _may_be_labels(layout: Layout) -> bool:
    """Whether numbers that stand on both sides ascend, or are unlike the entries in size."""
    if _sides(layout) != "both" or _has_number_for_corner(layout):
        return False
    names = [key(name or "") for name in layout.side_names]
    digits = max(len((cell or "").partition(".")[0]) for cell in layout.entries(0))
    return len(names) < 3 or _ascend(names) or min(map(len, names)) > digits


def _ascend(numbers: Cells) -> bool:
    order = [(len(number or ""), number) for number in numbers]
    return order == sorted(order)
