"""LOLIB: an optional title, the size alone on a line, and then the matrix, row by row."""

import re

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.matrices.labelled import Matrix
from ptsp_sql._formats.tables.stream import Stream

_HEAD = re.compile(
    r"\s*+(?:(?=[^\n]*[^\W\d])[^\n]*+\n\s*+)?([1-9][0-9]{0,17})[ \t]*\n"
    r"(?=\s*+[-+\d][^\n,;]*+(\n|$))"
)


def is_lolib(text: Text) -> bool:
    head = _HEAD.match(text.content)
    if head is None:
        return False
    # A lower triangle, or places under their count, also start with one number alone.
    lines = text.content[head.end() : head.end() + 2**12].split("\n")
    widths = [len(words) for line in lines if (words := line.split())][:2]
    if widths not in ([2, 3], [2, 2], [3, 3]):
        return True
    n, count = int(head[1]), len(text.content[head.end() :].split())
    return count == n * n or (widths != [2, 3] and (n < 4 or count != n * widths[0]))


def read_lolib(text: Text) -> Matrix:
    head = _HEAD.match(text.content)
    assert head is not None
    n = int(head[1])
    limits.check_matrix_size(text.source, n, text.place(head.start(1)))
    stream = Stream(text, head.end(), len(text.content))
    values = stream.counted(n * n, f"a LOLIB matrix of size {n}").reshape(n, n)
    return Matrix(text.source, values, None, lambda cause, a, b: stream.fault(cause, a * n + b))
