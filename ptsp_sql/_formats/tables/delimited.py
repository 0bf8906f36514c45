"""CSV and its relatives, with the separator detected."""

import csv
import html
import io
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.grid import BLANKS, TOP_ROWS, Grid, make_grid
from ptsp_sql._formats.tables.label_column import counts_rows
from ptsp_sql._model.errors import InputError

_NAMED = {"tab": "\t", "\\t": "\t", "space": " "}
_DECLARED = re.compile(r'"?sep=([\t -~])"?[ \t]*\n', re.IGNORECASE)
_MARKDOWN = re.compile(r"\s*\|.*\n[ \t]*\|[ :|]*-[-:| ]*(\n|$)")
_ONE_FIELD = re.compile(r'"[^"]*"|POINT ?Z? ?\([^()\n]*\)')
_LINE = re.compile(r"[^\n]+")
_ONE_COLUMN = "\x1f"


def read_delimited(text: Text, options: ReadOptions) -> Grid:
    source, content = text
    if _MARKDOWN.match(content):
        content, separator = _from_markdown(text), ","
    elif declared := _DECLARED.match(content):
        content, separator = content[declared.end() - 1 :], declared[1]
    else:
        separator = _NAMED.get(options.separator or "", options.separator) or _detect(content)
    if separator == " ":
        lines = _lines(content).str.strip_chars()
        if '"' not in content:
            lines = lines.str.replace_all(r"[ \t]{2,}|\t", " ")
        # NumPy writes "# " before the names of the columns.
        if (
            len(lines) > 1
            and lines[0].startswith("# ")
            and lines[0].count(" ") == lines[1].count(" ") + 1
        ):
            lines.scatter(0, lines[0][2:])
        content = lines.str.join("\n").item()
    if '"' in content and not _is_regular(content, separator):
        content, numbers, width = _regularised(Text(source, content), separator)
        cells = _cells(source, content, separator, width)
        numbers = numbers[: cells.height]
    else:
        numbers = None
        try:
            cells = _cells(source, content, separator, _width(content[: 2**18], separator))
        except pl.exceptions.ComputeError:
            cells = _cells(source, content, separator, _width(content, separator))
    trim = '""' in content or any(c in content for c in BLANKS if c not in {"\n", separator})
    trim = trim or numbers is not None or (separator in BLANKS and '"' in content)
    grid = make_grid(source, cells, "text", row_numbers=numbers, separator=separator, trim=trim)
    return _with_corner(grid) if _has_row_names(content, separator) else grid


def _has_row_names(content: str, separator: str) -> bool:
    """R's write.table quotes the header and each row's name, and gives those names no header."""
    if not content.startswith('"'):
        return False
    header, *rows = _LINE.findall(_ONE_FIELD.sub('"', content[: 2**20]))[:TOP_ROWS]
    fields = header.split(separator)
    return (
        set(fields) == {'"'}
        and bool(rows)
        and all(
            row.startswith('"') and row.count(separator) == len(fields) for row in rows[:-1] or rows
        )
    )


def _with_corner(grid: Grid) -> Grid:
    """The header moved to the right, to where write.csv has it."""
    names, side = grid.cells.row(0), grid.cells.to_series()[1:]
    if names[-1] is not None or not side.is_unique().all():
        return grid
    # Row numbers, or the square of a matrix, leave no doubt.
    is_matrix = len(side) == len(names) - 1 and (len(side) > 4 or names[0] in {side[0], "V1", "X1"})
    if not is_matrix and not (side[0] == "1" and counts_rows(side)):
        note = "its header is one name short, so its first column was read as R's row names"
        warn(grid.source, f"{note}. If it is the last column that lacks a name, add one")
    header = pl.DataFrame([(None, *names[:-1])], schema=grid.cells.schema, orient="row")
    return replace(grid, cells=pl.concat([header, grid.cells[1:]]))


def line_grid(text: Text) -> Grid:
    """The text as one column, with a cell for each line."""
    return make_grid(text.source, _lines(text.content).to_frame(), "text")


def _lines(content: str) -> pl.Series:
    return pl.Series([content]).str.split("\n").explode()


def _width(content: str, separator: str) -> int:
    """At least the number of fields on the longest line."""
    return int(_lines(content).str.count_matches(separator, literal=True).to_numpy().max()) + 1


def _cells(source: str, content: str, separator: str, width: int) -> pl.DataFrame:
    limits.check_table_size(source, content.count("\n") + 1, width)
    # Polars takes the width from the first line, which in a user's file may be a short title.
    header = separator.join(f'"{j}"' for j in range(width))
    return pl.read_csv(f"{header}\n{content}".encode(), separator=separator, infer_schema=False)


def _detect(content: str) -> str:
    """The mark that splits the most lines into the same number of fields."""
    sample = _ONE_FIELD.sub("q", content[: 2**20])
    lines = [line for line in _LINE.findall(sample)[: 2 * TOP_ROWS] if line.strip()]

    numeric = sum(line.rstrip()[-1].isdigit() for line in lines) > max(1, len(lines) - 3)

    def agreeing(counts: list[int]) -> int:
        # In one triangle of a matrix, each line has one field more than the last, or one less.
        steps = np.diff(counts)
        if numeric and max((steps == 1).sum(), (steps == -1).sum()) >= max(2, len(lines) - 3):
            return len(lines)
        return max(Counter(filter(None, counts)).values(), default=0)

    # Decimal commas can make a comma look as good as the true separator, so it comes last.
    scores = {mark: agreeing([line.count(mark) for line in lines]) for mark in "\t;|,"}
    best = max(scores, key=scores.__getitem__)
    spaces = agreeing([len(line.split()) - 1 for line in lines])
    if scores[best] >= min(2, len(lines)) and scores[best] * 3 > spaces:
        return best
    return " " if spaces * 2 > len(lines) else best if scores[best] else _ONE_COLUMN


def _is_regular(content: str, separator: str) -> bool:
    """Whether quotes only enclose whole fields within a line, which Polars reads fast and right."""
    mark = f"\\x{ord(separator):02x}"
    # Several spaces are one separator, so between spaces there are no empty fields.
    field = f'(?:"(?:[^"\\n]|"")*"|[^"\\n{mark}]{"+" if separator == " " else "*"})'
    line = f"(?:{field}(?:{mark}{field})*)?"
    return pl.Series([content]).str.contains(f"^{line}(?:\\n{line})*$").all()


def _regularised(text: Text, separator: str) -> tuple[str, NDArray[np.int64], int]:
    """The table with every field quoted, the line on which each row starts, and the width."""
    # A last row that an open quote would swallow shows that the quote is never closed.
    stream = io.StringIO(f"{text.content}\n.")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    output, starts, width = io.StringIO(), [1], 1
    writer = csv.writer(output, delimiter=separator, quoting=csv.QUOTE_ALL, lineterminator="\n")
    row: list[str] = []
    offset = 0
    try:
        for row in reader:
            if reader.line_num > starts[-1]:
                # Two stray quotes would pair up, and swallow the rows between them.
                lines = io.StringIO(text.content[offset : stream.tell()])
                list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
            offset = stream.tell()
            writer.writerow(row)
            starts.append(reader.line_num + 1)
            width = max(width, len(row))
    except csv.Error:
        cause = "a quote is never closed, or a field is too long"
        raise InputError(text.source, cause, f"line {starts[-1]}") from None
    if row != ["."]:
        raise InputError(text.source, "a quote is never closed", f"line {starts[-2]}")
    limits.check_table_size(text.source, len(starts), width)
    return output.getvalue().removesuffix('"."\n'), np.array(starts), width


def _from_markdown(text: Text) -> str:
    """A Markdown table as CSV, with an empty line for its rule."""
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    ruled = False
    for number, line in enumerate(text.content.split("\n"), 1):
        if "|" not in line and line.strip():
            warn(text.source, f"left out line {number}, which is no row: {shown(line.strip())}")
        elif line.strip() and not line.lstrip().startswith("|"):
            line = "|" + line
        if not ruled and "-" in line and not line.strip("-:| \t"):
            line, ruled = "", True
        cells = re.findall(r"\|((?:\\.|[^|\\])*)", line.strip())
        plain = (re.sub(r"\\(\W|_)", r"\1", cell.strip().replace("<br>", "\n")) for cell in cells)
        writer.writerow(map(html.unescape, plain))
    return output.getvalue()
