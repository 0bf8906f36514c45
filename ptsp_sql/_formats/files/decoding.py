"""Bytes to text: encodings and line ends."""

import codecs
import re
from typing import NamedTuple

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import EmptyError, shown, warn
from ptsp_sql._model.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE = 2**20
# What other code pages look like in a Latin one: runs of accents, or symbols inside words.
_GARBLED = re.compile(r"[^\x00-\x7f\xa0]{4}|[^\W\d_][¹¼¾£¥¯¤¦¨¬±µ¶¸ƒ†‡ˆ‰˜]|[³¹¼¾£¥¯][^\W\d_]")
_ACCENTED_WORD = re.compile(r"[^\W\d_]*[^\x00-\x7f][^\W\d_]*")
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_FENCE = re.compile(r"\s*```\w*[ \t]*\n")


class Text(NamedTuple):
    """A decoded file, whose lines end in a line feed."""

    source: str
    content: str

    def place(self, offset: int) -> str:
        line = self.content.count("\n", 0, offset) + 1
        return f"line {line}"


def decode(source: str, data: bytes, encoding: str | None) -> Text:
    """A byte-order mark wins over `encoding`, which may be meant for another file of the call."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    stated = marked or encoding or _unmarked_utf16(data)
    try:
        content = data.decode(stated or "utf-8")
        if encoding:
            # Some codecs let through lone surrogates, which no table can hold.
            content.encode()
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = max(data.count(end, 0, start) for end in (b"\n", b"\r")) + 1
        place = f"line {line}"
        content = "" if stated else _from_code_page(source, data, start, place)
        if not content:
            cause = f"this is not {stated or 'UTF-8'} text. Name its encoding with --encoding"
            hint = "such as cp1250, cp1251, gbk or cp932, or save the file as UTF-8"
            raise InputError(source, f"{cause}, {hint}", place) from None
    if "\r" in content:
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    content = content.lstrip("\ufeff").rstrip("\x1a")
    if fence := _FENCE.match(content):
        content = "\n" * fence[0].count("\n") + content[fence.end() :].rstrip().removesuffix("```")
    if not content or content.isspace():
        raise EmptyError(source, "the file is empty")
    limits.check_count(source, content.count("\n"), limits.MAX_ROWS, "lines")
    return Text(source, content)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 and not odd.count(0) else None


def _from_code_page(source: str, data: bytes, start: int, place: str) -> str:
    """The text in a Latin code page of Windows, with a warning; empty if none is plausible."""
    if b"\x00\x00" in data[:_SAMPLE]:
        raise InputError(source, "this is not text, an xlsx workbook or a Parquet file")
    if _UTF8_LETTER.search(data) or not data[:start].isascii():
        # Partly UTF-8: a code page would garble that part.
        return ""
    for encoding in ("cp1252", "cp1250"):
        try:
            content = data.decode(encoding)
        except UnicodeError:
            continue
        sample = content[max(0, start - 20) : start + _SAMPLE]
        if not _GARBLED.search(sample) and (word := _ACCENTED_WORD.search(sample)):
            warn(
                source,
                f"not UTF-8, so read as {encoding}, which gives {shown(word[0])} on {place}. "
                "If that is wrong, use --encoding",
            )
            return content
    return ""
