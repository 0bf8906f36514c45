"""A tour from a TSPLIB file, a list or a table."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.label_column import Known
from ptsp_sql._formats.tables.labels import Positions, permutation, positions_in
from ptsp_sql._formats.tables.matching import known_labels, respelt
from ptsp_sql._formats.tables.sources import Source, is_table_or_file, read_with
from ptsp_sql._formats.tables.table import NoTableError, first_true
from ptsp_sql._formats.tours.label_lists import LabelList, from_file, from_sequence
from ptsp_sql._formats.tours.other_solvers import (
    as_plain_numbers,
    counted_tour,
    from_arrows,
    node_positions,
)
from ptsp_sql._formats.tsplib.syntax import is_tsplib, node_numbers, parse


def read_tour(
    source: Source | Iterable[object],
    labels: Sequence[str],
    options: ReadOptions = DETECT,
    depot: int | None = None,
    end: int | None = None,
) -> Positions:
    """The tour as positions in `labels`. It may end by repeating its first node.

    A tour that leaves out the `depot` starts there, and one that leaves out the `end` ends there.
    """
    return whole_tour(read_stops(source, labels, options), labels, depot, end)


def whole_tour(
    found: LabelList, labels: Sequence[str], depot: int | None, end: int | None
) -> Positions:
    """The positions of stops that must name each node once, but for the depot and the end."""
    absent = [
        node for node in (end, depot) if node is not None and labels[node] not in found.labels
    ]
    # Appended, they leave the places in messages as they are.
    stops = pl.concat([found.labels, pl.Series([labels[node] for node in absent], dtype=pl.String)])
    return np.roll(permutation(found.source, stops, labels, found.fault), int(depot in absent))


def read_stops(
    source: Source | Iterable[object],
    labels: Sequence[str],
    options: ReadOptions = DETECT,
    *,
    any_size: bool = False,
) -> LabelList:
    """A tour's stops, spelt as in `labels`. They may lack some of those, and have others.

    A TSPLIB tour that has only numbers must be of the instance's size, unless `any_size` is set.
    """

    def from_either(loaded: Text | Grid) -> LabelList | Positions:
        if isinstance(loaded, Text):
            if is_tsplib(loaded):
                return _from_tsplib(loaded, labels, options, any_size)
            if (counted := counted_tour(loaded, labels, options)) is not None:
                return counted
            if arrows := from_arrows(loaded, known):
                return arrows
            loaded = as_plain_numbers(loaded)
        if not counts:
            try:
                return from_file(loaded, options, known, ordered=True)
            except NoTableError:
                if options.tour_numbers or any(map(str.isdigit, labels)):
                    raise
        # Numbers that count the nodes are told from headers just as labels are.
        numbers = Known([str(k) for k in range(len(labels) + 1)])
        return from_file(loaded, options, numbers, ordered=True)

    known, counts = known_labels(labels, options), options.tour_numbers in {"0", "1"}
    is_file = is_table_or_file(source)
    found = read_with(from_either, source, options) if is_file else from_sequence(source)
    if not isinstance(found, LabelList):
        return _labelled(found, labels)
    stops = found.labels
    if len(stops) > 1 and stops[-1] == "-1" and "-1" not in known:
        stops = stops[:-1]
    if len(stops) > 1 and stops[-1] == stops[0]:
        stops = stops[:-1]
    if (positions := node_positions(found._replace(labels=stops), known, options)) is not None:
        return _labelled(positions, labels)
    return found._replace(labels=respelt(found.source, stops, known))


def _labelled(positions: Positions, labels: Sequence[str]) -> LabelList:
    """A tour that counts the nodes has been checked, so no message will need its source."""
    return from_sequence([])._replace(labels=pl.Series(labels, dtype=pl.String)[positions])


def _from_tsplib(
    text: Text, labels: Sequence[str], options: ReadOptions, any_size: bool
) -> LabelList:
    file = parse(text)
    if "TOUR_SECTION" not in file.sections:
        raise file.error("there is no TOUR_SECTION, so this is not a tour", "TYPE")
    names, n = file.noted_labels(), file.dimension()
    is_other_size = n not in {None, len(labels)}
    if is_other_size and not (n == len(names or ()) or (any_size and names is None)):
        cause = f"DIMENSION is {n:,}, but the instance has {len(labels):,} nodes"
        raise file.error(cause, "DIMENSION")
    stream = file.sections["TOUR_SECTION"]
    words = stream.words()
    if (end := first_true(words == "-1")) is not None:
        if (more := first_true(words[end:] != "-1")) is not None:
            raise stream.fault("a second tour starts here; give one tour in a file", end + more)
        words = words[:end]
    if is_other_size and len(words) != n:
        raise file.error(f"DIMENSION is {n:,}, but the tour has {len(words):,} nodes", "DIMENSION")
    fits = words.is_in(list(labels))
    if options.tour_numbers or (names is None and (is_other_size or fits.all() or "0" in words)):
        return LabelList(text.source, words, stream.fault)
    is_guess = names is None and fits.any()
    # Other solvers know the nodes only by their numbers.
    names = names or list(labels)
    numbers = list(map(str, node_numbers(names)))
    positions = positions_in(words.str.strip_chars_start("0"), numbers)
    if (k := first_true(positions.is_null())) is not None:
        raise stream.fault(f"{shown(words[k])} is not a node from 1 to {len(names):,}", k)
    if is_guess:
        note = f"{shown(words.filter(~fits)[0])} is no label, so its numbers count the nodes from 1"
        warn(text.source, f"{note}. --tour-numbers overrides that")
    return LabelList(text.source, pl.Series(names, dtype=pl.String)[positions], stream.fault)
