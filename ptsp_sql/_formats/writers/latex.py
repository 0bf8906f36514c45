"""LaTeX that compiles with no package, and in which users' text stays text."""

import re
import unicodedata
from collections.abc import Sequence

from ptsp_sql._model.text import printable

_SPECIAL = str.maketrans(
    {mark: "\\" + mark for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r'\texttt{"}'}
    # After a line's \\, a bracket or star would be taken for its argument.
    | {"[": "{[}", "*": "{*}"}
)
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[!?`])(?=`)|(?<=')(?=')")
# What pdfLaTeX's default fonts have beyond ASCII: these, and Latin letters with one such accent.
_IN_FONT = "ßæÆœŒøØłŁı–—‘’“”¡¿§°±×·…"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau upsilon phi chi psi omega"  # noqa: E501
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
_LOOKALIKES = (
    {chr(ord("α") + k): f"$\\{name}$" for k, name in enumerate(_GREEK.split())}
    | {letter: f"$\\{name}$" for letter, name in zip("ΓΔΘΛΞΠΣΦΨΩ", _CAPITALS.split(), strict=True)}
    | {"ο": "o", "µ": r"$\mu$", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "đ": "d", "Đ": "D"}
    | {"²": "$^2$", "³": "$^3$"}
)


def escaped(text: str) -> str:
    """Text for a cell."""
    text = unicodedata.normalize("NFC", printable(text.replace("\n", " "))).translate(_SPECIAL)
    return re.sub(r"[^ -~]+", _beyond_ascii, _LIGATURE.sub("{}", text))


def tabular(alignment: str, *parts: Sequence[Sequence[str]]) -> str:
    """Groups of rows between rules. The cells are LaTeX already."""
    groups = ("".join(" & ".join(row) + " \\\\\n" for row in part) for part in parts)
    body = "".join(f"{group}\\hline\n" for group in groups)
    return f"\\begin{{tabular}}{{{alignment}}}\n\\hline\n{body}\\end{{tabular}}\n"


def printed_length(text: str) -> int:
    """About how many characters pdfLaTeX prints for a text."""
    return sum(8 if _stand_in(character).startswith("{[}") else 1 for character in text)


def _beyond_ascii(match: re.Match[str]) -> str:
    """pdfLaTeX stops at a character that its fonts lack. XeLaTeX and LuaLaTeX get the original."""
    text, safe = match[0], "".join(map(_stand_in, match[0]))
    return text if safe == text else f"\\ifdefined\\Umathchar{{}}{text}\\else{{}}{safe}\\fi{{}}"


def _stand_in(character: str) -> str:
    base, *marks = list(unicodedata.normalize("NFD", character))
    is_latin = base.isascii() and base.isalpha()
    if character.isascii() or character in _IN_FONT:
        return character
    if is_latin:
        return character if character < "\u0180" and marks[0] in _ACCENTS else base
    if character.isspace():
        return " "
    return _LOOKALIKES.get(base) or f"{{[}}U+{ord(character):04X}]"
