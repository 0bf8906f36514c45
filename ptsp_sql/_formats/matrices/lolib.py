"""LOLIB: an optional title, the size alone on a line, and then the matrix, row by row."""

import re

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.matrices.labelled import Matrix, Meaning, checked_entries
from ptsp_sql._formats.tables.stream import Stream

_HEAD = re.compile(
    r"\s*+(?:(?=[^\n]*[^\W\d])[^\n]*+\n\s*+)?([1-9][0-9]{0,17})[ \t]*\n"
    r"(?=\s*+[-+\d][^\n,;]*+(\n|$))"
)


def is_lolib(text: Text) -> bool:
    return bool(_HEAD.match(text.content))


def read_lolib(text: Text, meaning: Meaning) -> Matrix:
    head = _HEAD.match(text.content)
    assert head is not None
    n = int(head[1])
    limits.check_matrix_size(text.source, n, text.place(head.start(1)))
    stream = Stream(text, head.end(), len(text.content))
    values = stream.counted(n * n, f"a LOLIB matrix of size {n}").reshape(n, n)
    return Matrix(text.source, checked_entries(values, meaning, stream.fault))
