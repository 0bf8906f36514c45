"""A tour from a TSPLIB file, a list or a table."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import shown
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.labels import Positions, permutation, positions_in
from ptsp_sql._formats.tables.sources import Source, is_table_or_file, read_with
from ptsp_sql._formats.tables.table import first_true
from ptsp_sql._formats.tours.label_lists import LabelList, from_file, from_sequence
from ptsp_sql._formats.tsplib.syntax import is_tsplib, node_numbers, parse


def read_tour(
    source: Source | Iterable[object],
    labels: Sequence[str],
    options: ReadOptions = DETECT,
    depot: int | None = None,
) -> Positions:
    """The tour as positions in `labels`. It may end by repeating its first node.

    A tour that leaves out the `depot` starts there.
    """

    def from_either(loaded: Text | Grid) -> LabelList:
        if isinstance(loaded, Text) and is_tsplib(loaded):
            return _from_tsplib(loaded, labels)
        return from_file(loaded, options, known, ordered=True)

    known = set(labels)
    is_file = is_table_or_file(source)
    found = read_with(from_either, source, options) if is_file else from_sequence(source)
    stops = found.labels
    if len(stops) > 1 and stops[-1] == "-1" and "-1" not in known:
        stops = stops[:-1]
    if len(stops) > 1 and stops[-1] == stops[0]:
        stops = stops[:-1]
    if depot is not None and labels[depot] not in stops:
        # Appended, it leaves the places in messages as they are.
        closed = pl.concat([stops, pl.Series([labels[depot]])])
        return np.roll(permutation(found.source, closed, labels, found.fault), 1)
    return permutation(found.source, stops, labels, found.fault)


def _from_tsplib(text: Text, labels: Sequence[str]) -> LabelList:
    file = parse(text)
    if "TOUR_SECTION" not in file.sections:
        raise file.error("there is no TOUR_SECTION, so this is not a tour", "TYPE")
    if (n := file.dimension()) not in {None, len(labels)}:
        cause = f"DIMENSION is {n:,}, but the instance has {len(labels):,} nodes"
        raise file.error(cause, "DIMENSION")
    stream = file.sections["TOUR_SECTION"]
    words = stream.words()
    if (end := first_true(words == "-1")) is not None:
        if (more := first_true(words[end:] != "-1")) is not None:
            raise stream.fault("a second tour starts here; give one tour in a file", end + more)
        words = words[:end]
    names = file.noted_labels()
    if names is None and words.is_in(list(labels)).all():
        return LabelList(text.source, words, stream.fault)
    # Other solvers know the nodes only by their numbers.
    names = names or list(labels)
    numbers = list(map(str, node_numbers(names)))
    positions = positions_in(words.str.strip_chars_start("0"), numbers)
    if (k := first_true(positions.is_null())) is not None:
        raise stream.fault(f"{shown(words[k])} is not a node from 1 to {len(names):,}", k)
    return LabelList(text.source, pl.Series(names, dtype=pl.String)[positions], stream.fault)
