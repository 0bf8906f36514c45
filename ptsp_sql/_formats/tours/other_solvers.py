"""Tours as other solvers write them, which know the nodes only by their order in the file."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import listed, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.delimited import line_grid
from ptsp_sql._formats.tables.label_column import Known
from ptsp_sql._formats.tables.labels import Positions, clean_labels, permutation
from ptsp_sql._formats.tables.stream import Stream
from ptsp_sql._formats.tours.label_lists import LabelList
from ptsp_sql._model.errors import InputError

_COUNT = re.compile(r"\s*([0-9]{1,9})([ \t]+\1)?[ \t]*\n(?=[-0-9.\s]*$)")
_ARROW = "-+>|→"
_NUMPY = re.compile(r"\s*(\[\s*\d+\.?(\s+\d+\.?)+\s*\]|(\d\.\d{18}e\+0\d[,\s]*)+)\s*")
"""An array as NumPy prints it, or as savetxt writes it."""
_VRPLIB = re.compile(r"(?i)\s*route #1:([\d \t]+)(\n+(cost|time)\b.*)*\s*")


def counted_tour(text: Text, labels: Sequence[str], options: ReadOptions) -> Positions | None:
    """A tour that begins with the number of nodes, or None for any other text.

    Concorde follows the count with the nodes. linkern writes it twice, and then a line for each
    edge, with its two ends and its length.
    """
    n, head = len(labels), _COUNT.match(text.content)
    if not head or options.tour_numbers == "labels":
        return None
    stream = Stream(text, head.end(), len(text.content))
    words, step = stream.words(), 3 if head[2] else 1
    if (count := int(head[1])) != n:
        if len(words) == step * count and "0" in words and "0" not in labels:
            raise InputError(
                text.source, f"it is a tour of {count:,} nodes, but the instance has {n:,}"
            )
        return None
    if step == 3 and (len(words) != 3 * n or not words[3::3].equals(words[1:-3:3])):
        return None
    stops = words[::step]
    if len(stops) == n + 1 and stops[-1] in {stops[0], "-1"}:
        stops = stops[:-1]
    # A list of labels may begin with the label n, and end with it again.
    if len(stops) != n or (stops[-1] == head[1] and set(stops) == set(labels)):
        return None
    first = options.tour_numbers or ("0" if "0" in stops else "1")
    found = LabelList(text.source, stops, lambda cause, k: stream.fault(cause, k * step))
    return _positions(found, n, first, options, "begins with the number of nodes, and ")


def as_plain_numbers(text: Text) -> Text:
    """The nodes of a NumPy array or of a VRPLIB solution, as whole numbers. Other text stays."""
    if route := _VRPLIB.fullmatch(text.content):
        # That format counts from the depot, and leaves it out.
        return text._replace(content=f"0 {route[1].strip()}")
    if _NUMPY.fullmatch(text.content):
        return text._replace(content=re.sub(r"\d+\.(\d+e\+\d+)?|[\[\]]", _whole, text.content))
    return text


def _whole(match: re.Match[str]) -> str:
    return "" if match[0] in "[]" else f"{float(match[0]):.15g}"


def from_arrows(text: Text, known: Known) -> LabelList | None:
    """Stops such as '0 -> 2 -> 1 -> 0', as OR-Tools' examples print them among other lines."""
    if not re.search("->|→", text.content):
        return None
    grid = line_grid(text)
    lines = grid.cells.to_series()
    has_arrow = lines.str.contains(_ARROW)
    if known.count(lines):
        return None
    if others := lines.filter(~has_arrow).to_list():
        warn(text.source, f"read the stops between arrows, and left out {listed(others)}")
    parts = [
        (row, part.strip()) for row in has_arrow.arg_true() for part in re.split(_ARROW, lines[row])
    ]
    rows, stops = zip(*[(row, part) for row, part in parts if part] or [(0, None)], strict=True)

    def fault(cause: str, k: int) -> InputError:
        return grid.error(cause, rows[k])

    return LabelList(text.source, clean_labels(pl.Series(stops, dtype=pl.String), fault), fault)


def node_positions(found: LabelList, known: Known, options: ReadOptions) -> Positions | None:
    """The tour, if its numbers count the nodes. None if they are meant as labels."""
    stops, n, first = found.labels, len(known), options.tour_numbers
    if first is None and len(stops) == n and not (fits := known.fits(stops)).all():
        numbers = stops.cast(pl.Int64, strict=False).sort().to_numpy()
        # Where only some are labels, an outdated tour is as likely, unless it has a node 0.
        is_plain = not fits.any() or (numbers[0] == 0 and "0" not in known)
        if is_plain and numbers[0] in {0, 1} and np.array_equal(numbers, np.arange(n) + numbers[0]):
            first = str(numbers[0])
    return None if first is None or first == "labels" else _positions(found, n, first, options)


def _positions(
    found: LabelList, n: int, first: str, options: ReadOptions, sign: str = ""
) -> Positions:
    numbers = [str(k + int(first)) for k in range(n)]
    positions = permutation(found.source, found.labels, numbers, found.fault)
    if not options.tour_numbers:
        note = (
            f"read it as a tour that {sign}counts the nodes from {first}, in the instance's order"
        )
        warn(found.source, f"{note}. --tour-numbers overrides that")
    return positions
