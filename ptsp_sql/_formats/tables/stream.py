"""Numbers separated by white space, wrapped over lines in any way."""

import itertools
import re
from typing import NamedTuple

import polars as pl

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import shown
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._formats.tables.table import first_true
from ptsp_sql._model.errors import InputError

_SPACES = str.maketrans(dict.fromkeys("\n\t\x0b\x0c\xa0", " "))
_WORD = re.compile(r"[^ \n\t\x0b\x0c\xa0]+")
_BLOCK = 2**22


class Stream(NamedTuple):
    """A stretch of a text."""

    text: Text
    start: int
    stop: int

    @property
    def content(self) -> str:
        return self.text.content[self.start : self.stop]

    def words(self) -> pl.Series:
        # Block by block, so that padding never takes more than a block's memory.
        content, blocks, start, count = self.content.translate(_SPACES), [], 0, 0
        while start <= len(content):
            stop = content.find(" ", start + _BLOCK)
            stop = len(content) if stop < 0 else stop
            block = pl.Series([content[start:stop]]).str.split(" ").explode()
            blocks.append(block.filter(block != ""))
            start, count = stop + 1, count + len(blocks[-1])
            limits.check_count(self.text.source, count, limits.MAX_CELLS, "or more numbers")
        return pl.concat(blocks)

    def numbers(self, words: pl.Series) -> Floats:
        """The values of this stream's `words`. Callers check their range."""
        values = words.cast(pl.Float64, strict=False)
        if values.has_nulls():
            fortran = words.str.replace(r"(\d)[dD]([-+]?\d+)$", "${1}e$2")
            values = fortran.cast(pl.Float64, strict=False)
        if (k := first_true(values.is_null())) is not None:
            raise self.fault(f"{shown(words[k])} is not a number", k)
        return values.to_numpy(writable=True)

    def fault(self, cause: str, k: int) -> InputError:
        """An error at the line of word `k`, or at the last line if there are fewer words."""
        words = _WORD.finditer(self.text.content, self.start, self.stop)
        word = next(itertools.islice(words, k, None), None)
        offset = word.start() if word else self.start + len(self.content.rstrip())
        return InputError(self.text.source, cause, self.text.place(offset))

    def counted(self, count: int, why: str) -> Floats:
        """Exactly `count` numbers."""
        values = self.numbers(self.words())
        if len(values) != count:
            cut = "; is the file cut off?" if len(values) < count else ""
            raise self.fault(f"{why} needs {count:,} numbers, but has {len(values):,}{cut}", count)
        return values
