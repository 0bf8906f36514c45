"""Matplotlib figures in one style, in which users' text stays text. No window or pyplot is used."""

import io
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ptsp_sql._model.notes import note
from ptsp_sql._model.text import printable

INK, MUTED = "#1c2530", "#5d6b7a"
# These stay apart for most readers with a colour deficiency. Dashes repeat them for more series.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5b3a94", "#6b6b6b")
_DASHES = ("-", "--", ":", "-.")
_LONGEST_TEXT = 60
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "ptsp",
    # Publishers refuse the Type 3 fonts that are the default.
    "pdf.fonttype": 42,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.edgecolor": "#b8c1cb",
    "axes.formatter.useoffset": False,
    "grid.color": "#e6eaee",
    "legend.frameon": False,
    **dict.fromkeys(["text.color", "xtick.labelcolor", "ytick.labelcolor"], INK),
    **dict.fromkeys(["axes.labelcolor", "xtick.color", "ytick.color"], MUTED),
}
# Without dates, equal results give equal files.
METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
}


def picture(draw: Callable[[Axes], None], size: tuple[float, float], format: str) -> bytes:
    """Draw on new axes, with a size in inches, and return the file's content."""
    buffer = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings(record=True) as met:
        warnings.simplefilter("always")
        figure = Figure(size, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(buffer, format=format, dpi=200, metadata=METADATA[format])
    if format != "svg" and any("missing from font" in str(warning.message) for warning in met):
        message = "the font lacks some of the picture's characters; an .svg file would keep them"
        note(message)
    return buffer.getvalue()


def plain(text: str) -> str:
    """A user's text, short enough to draw, and without the characters that XML forbids."""
    text = re.sub("[\ufffe\uffff]", "\ufffd", printable(text))
    half = _LONGEST_TEXT // 2
    return text if len(text) <= _LONGEST_TEXT else f"{text[:half]}…{text[1 - half :]}"


def colour(series: int) -> str:
    return COLOURS[series % len(COLOURS)]


def dashes(series: int) -> str:
    return _DASHES[series // len(COLOURS) % len(_DASHES)]


def legend(axes: Axes, handles: Sequence[Artist], names: Sequence[str], **options: Any) -> None:
    """A legend outside the axes."""
    # Matplotlib would drop a name that starts with an underscore, so the names are set afterwards.
    made = axes.figure.legend(handles, ["name"] * len(handles), **options)
    for text, name in zip(made.get_texts(), names, strict=True):
        text.set_text(plain(name))
