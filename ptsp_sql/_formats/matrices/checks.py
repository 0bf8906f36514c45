"""From a matrix as it was read to an instance's: mirrored, filled, checked and pointed out."""

from collections.abc import Sequence

import numpy as np

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices.labelled import Matrix, checked_entries
from ptsp_sql._formats.matrices.roads import Mask, cut_off, fill_detours, no_road_entry
from ptsp_sql._formats.tables.labels import Positions, numbered
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._model.errors import InputError, PtspError

_DETOUR = "--fill detour gives such pairs the shortest way through other nodes"


def profits(matrix: Matrix, order: Positions | None = None) -> Floats:
    """The profits among the nodes in `order`, or among all."""
    values, n = matrix.values, len(matrix.values)
    np.fill_diagonal(values, 0.0)
    for a, b in np.argwhere(np.isnan(values))[:1].tolist():
        raise matrix.error("a number is missing", a, b)
    checked_entries(values, "profit", lambda cause, k: matrix.error(cause, *divmod(k, n)))
    if n > 1 and not values.any():
        warn(matrix.source, "all profits are 0, so every order is as good as any other")
    return _among(values, order)


def distances(matrix: Matrix, options: ReadOptions, order: Positions | None = None) -> Floats:
    """The distances among the nodes in `order`, or among all. Detours may use the others too."""
    source, values, n = matrix.source, matrix.values, len(matrix.values)
    np.fill_diagonal(values, 0.0)
    _mirror(matrix, options.triangle)
    if options.no_road is not None:
        entry = _number(options.no_road)
        values[values >= entry if entry > 0 else values == entry] = np.inf
        np.fill_diagonal(values, 0.0)
    _check_range(matrix, options)
    labels = matrix.labels or numbered(n)
    kept = np.arange(n) if order is None else order
    names = [labels[i] for i in kept]
    if options.fill:
        _fill(matrix, options, kept)
    chosen = _among(values, order)
    if (gaps := ~np.isfinite(chosen)).any():
        raise _gap_error(matrix, gaps, kept, names, filled=bool(options.fill))
    if matrix.uneven_diagonal:
        node, cell = matrix.uneven_diagonal
        note = f"ignored the diagonal, though it gives {shown(cell)} from {matrix.name(node)}"
        warn(source, f"{note} to itself. Are the rows and columns the same nodes, in one order?")
    # Only the matrix's own order shows a triangle.
    _note_zeros(source, _among(values, np.sort(kept)), [labels[i] for i in np.sort(kept)])
    if options.no_road is None and (huge := no_road_entry(chosen)) is not None:
        _note_huge(source, chosen >= huge, names, huge)
    return chosen


def _among(values: Floats, order: Positions | None) -> Floats:
    if order is None or np.array_equal(order, np.arange(len(values))):
        return values
    chosen: Floats = values[np.ix_(order, order)]
    return chosen


def _number(text: str) -> float:
    try:
        if not np.isnan(number := float(text)):
            return number
    except ValueError:
        pass
    raise PtspError(f"--no-road takes a number, not {shown(text)}")


def _check_range(matrix: Matrix, options: ReadOptions) -> None:
    values = matrix.values
    odd = (values < 0) | ((values > limits.MAX_ENTRY) & (values < np.inf))
    for a, b in np.argwhere(odd)[:1].tolist() if odd.any() else ():
        cause = f"a distance must be from 0 to {limits.MAX_ENTRY:g}, not {values[a, b]:.12g}"
        entry = f"{min(values[a, b], limits.MAX_ENTRY):.17g}"
        advice = f". If that means no road, use --no-road={entry} --fill detour"
        raise matrix.error(cause + advice * (options.no_road is None), a, b)


def _mirror(matrix: Matrix, triangle: str | None) -> None:
    """Give a pair its reverse's distance: as told, or if no pair has both directions."""
    values, n = matrix.values, len(matrix.values)
    missing = np.isnan(values)
    if triangle:
        half = np.tri(n, k=-1, dtype=bool)
        half = half if triangle == "lower" else half.T
        if not (values[half] > 0).any() and (values.T[half] > 0).any():
            raise InputError(matrix.source, f"its {triangle} triangle is empty; see --triangle")
        # A list of pairs gives some in one direction and some in the other.
        taken = half & ~missing
        if (dropped := taken.T & (values > 0) & (values != values.T)).any():
            count = f"{np.count_nonzero(dropped):,} entries"
            warn(matrix.source, f"--triangle {triangle} replaced {count} of the other triangle")
        missing = missing | taken.T
        missing &= ~taken
    elif not _is_one_way(missing):
        return
    else:
        note = f"it gives pairs of its {n:,} nodes in one direction, so each distance holds in both"
        warn(matrix.source, note)
    values[missing] = values.T[missing]


def _is_one_way(missing: Mask) -> bool:
    """Whether one triangle is empty, or a list has each pair in just one of its directions."""
    n, count = len(missing), np.count_nonzero(missing)
    if not 0 < n * (n - 1) // 2 <= count < n * (n - 1):
        return False
    is_half = not np.triu(~missing, 1).any() or not np.tril(~missing, -1).any()
    return is_half or not (missing & missing.T).any()


def _fill(matrix: Matrix, options: ReadOptions, kept: Positions) -> None:
    values, what = matrix.values, "are missing or have no road"
    gaps = ~np.isfinite(values)
    if options.no_road is None and (huge := no_road_entry(values)) is not None:
        gaps |= values >= huge
        what += f" (entries from {huge:.12g} up; --no-road sets that)"
    if count := np.count_nonzero(gaps[np.ix_(kept, kept)]):
        fill_detours(values, gaps)
        if np.isfinite(_among(values, kept)).all():
            warn(matrix.source, f"gave the shortest detour to the pairs that {what}: {count:,}")


def _gap_error(
    matrix: Matrix, gaps: Mask, kept: Positions, names: Sequence[str], *, filled: bool
) -> InputError:
    a, b = (int(kept[i]) for i in divmod(int(gaps.argmax()), len(gaps)))
    others = int(np.count_nonzero(gaps)) - 1
    islands = cut_off(~gaps, names)
    advice = f"{islands[0].upper()}{islands[1:]}" if islands else _DETOUR
    if islands:
        advice += ". Correct the matrix, or leave such nodes out of the customer list"
    if filled:
        return InputError(matrix.source, f"there is no detour. {advice}")
    cause = "a number is missing" if np.isnan(matrix.values[a, b]) else "'inf' or no road"
    more = f", as for {others:,} other pair{'s' * (others > 1)}" if others else ""
    return matrix.error(f"{cause}{more}. {advice}", a, b)


def _note_zeros(source: str, values: Floats, names: Sequence[str]) -> None:
    n, given = len(values), values > 0
    count = np.count_nonzero(given)
    if count == n * (n - 1):
        return
    if not count:
        warn(source, "all distances are 0, so every tour is as good as any other")
        return
    for empty, full, half in (("upper", "lower", np.triu), ("lower", "upper", np.tril)):
        if not half(given).any():
            note = f"its {empty} triangle is all 0, so travel in one direction is free"
            warn(source, f"{note}. To mirror the {full} one, use --triangle {full}")
            return
    advice = "If 0 means no road, use --no-road 0 --fill detour"
    into, out = ~given.any(axis=0), ~given.any(axis=1)
    is_sparse = count * 2 <= n * (n - 1)
    for way, free in {"to and from": into & out, "to": into, "from": out}.items():
        if n > 3 and free.any() and (way == "to and from" or not is_sparse):
            nodes = listed([names[i] for i in np.flatnonzero(free).tolist()], 10)
            warn(source, f"every distance {way} {nodes} is 0. Was the place not found?")
            return
    if n > 3 and is_sparse:
        warn(source, f"{1 - count / (n * (n - 1)):.0%} of the distances are 0. {advice}")


def _note_huge(source: str, closed: Mask, names: Sequence[str], huge: float) -> None:
    a, b = divmod(int(closed.argmax()), len(closed))
    note = (
        f"{np.count_nonzero(closed):,} of its entries, from {huge:.12g} up, seem to mean no road, "
        f"such as that from {shown(names[a])} to {shown(names[b])}"
    )
    if islands := cut_off(~closed, names):
        warn(source, f"{note}. Then {islands}, so lengths include such entries")
    else:
        warn(source, f"{note}. They count as distances; {_DETOUR}")
