"""The headers and sections of a TSPLIB file (G. Reinelt, TSPLIB 95)."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.tables.labels import Positions, numbered
from ptsp_sql._formats.tables.stream import Stream
from ptsp_sql._model.errors import InputError

NOTE = "ptsp-sql"
"""Opens a comment that carries what TSPLIB has no field for: `ptsp-sql KEY JSON`."""

_HEADERS = (
    "NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT|EDGE_DATA_FORMAT"
    "|NODE_COORD_TYPE|DISPLAY_DATA_TYPE"
)
_KEYWORD = re.compile(
    rf"\n[ \t]*+(?=[a-z])(?:(?P<section>\w+_SECTION\b|EOF\b)[ \t]*:?"
    rf"|(?P<key>(?:{_HEADERS})\b|\w++(?=[ \t]*:))[ \t]*[:=]?(?P<value>[^\n]*))",
    re.IGNORECASE,
)
_SIGNATURE = re.compile(
    r"^[ \t]*+((NODE_COORD|EDGE_WEIGHT|DISPLAY_DATA|TOUR)_SECTION( |\t*(:|$))"
    r"|EDGE_WEIGHT_TYPE[\s:]"
    r"|DIMENSION[ \t]*:|TYPE[ \t]*:[ \t]*([AP]?TSP|TOUR|[AC]*VRP|SOP|HCP)\b)",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass
class TsplibFile:
    text: Text
    headers: dict[str, str] = field(default_factory=dict)
    sections: dict[str, Stream] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    notes: dict[str, list[Any]] = field(default_factory=dict)
    offsets: dict[str, int] = field(default_factory=dict)

    def error(self, cause: str, key: str | None = None) -> InputError:
        """An error at the line of a header, section or note."""
        offset = self.offsets.get(key or "")
        place = None if offset is None else self.text.place(offset)
        return InputError(self.text.source, cause, place)

    def word(self, key: str) -> str:
        """A header's first word, in capitals; empty if there is no such header."""
        return re.split(r"[\s(,;]", self.headers.get(key, ""))[0].upper()

    def dimension(self) -> int | None:
        if "DIMENSION" not in self.headers:
            return None
        value = self.word("DIMENSION")
        if not re.fullmatch(r"\+?0*[1-9][0-9]{0,30}", value[:40]) or len(value) > 40:
            cause = f"DIMENSION must be a whole number above 0, not {shown(value)}"
            raise self.error(cause, "DIMENSION")
        place = self.text.place(self.offsets["DIMENSION"])
        limits.check_count(
            self.text.source, int(value), limits.MAX_NODES, "nodes (DIMENSION)", place
        )
        return int(value)

    def noted_labels(self) -> list[str] | None:
        labels = self.notes.get("label")
        if labels and not (
            all(isinstance(label, str) and label for label in labels)
            and len(set(labels)) == len(labels)
        ):
            raise self.error("the labels in its comments must be distinct texts", "label")
        return labels


def is_tsplib(text: Text) -> bool:
    return bool(_SIGNATURE.search(text.content, 0, 2**16))


def parse(text: Text) -> TsplibFile:
    """Split the text at its keywords, which may come in any order."""
    file, content = TsplibFile(text), text.content
    section, start = None, 0

    def close(stop: int) -> None:
        stream = Stream(text, start, max(start, stop))
        if section:
            file.sections[section] = stream
        elif stray := stream.content.split(maxsplit=1):
            raise stream.fault(f"{shown(stray[0])} is no keyword, and is in no section", 0)

    # The added line feed shifts offsets by one, so a match starts at its line's own offset.
    for match in _KEYWORD.finditer("\n" + content):
        close(match.start())
        key, value = (match["section"] or match["key"]).upper(), (match["value"] or "").strip()
        if key == "EOF":
            if rest := re.compile(r"^[ \t]*(\d|\w+_SECTION).*", re.M).search(content, match.end()):
                place = text.place(rest.start())
                warn(text.source, f"ignored what follows EOF, such as {shown(rest[0])} on {place}")
            return file
        section, start = key if match["section"] else None, match.end() - 1
        if key in file.sections or (key != "NAME" and file.headers.get(key, value) != value):
            raise InputError(text.source, f"{key[:40]} is given twice", text.place(match.start()))
        file.offsets.setdefault(key, match.start())
        if key == "COMMENT":
            _add_comment(file, value, match.start())
        elif not section:
            file.headers[key] = value
    close(len(content))
    return file


def node_numbers(labels: Sequence[str]) -> Positions:
    """Each node's number in a TSPLIB file: its label if the labels are 1 to n in any order."""
    if set(labels) == set(numbered(len(labels))):
        return np.array(list(map(int, labels)), dtype=np.int64)
    return np.arange(1, len(labels) + 1)


def _add_comment(file: TsplibFile, comment: str, offset: int) -> None:
    note = re.match(rf"{NOTE} (label|metric|depot|geographic|extra) (.*)", comment)
    if note is None:
        file.comments.append(comment)
        return
    try:
        value = json.loads(note[2])
        json.dumps(value, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        cause = f"the {note[1]} in this comment is not valid JSON"
        raise InputError(file.text.source, cause, file.text.place(offset)) from None
    file.notes.setdefault(note[1], []).append(value)
    file.offsets.setdefault(note[1], offset)
