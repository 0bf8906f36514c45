"""The table of a paper: a row for each scenario, and a column for each variant."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from ptsp_solver import Objective
from ptsp_sql._analysis.rendering.rounding import fixed, gap_text, with_digits
from ptsp_sql._analysis.statistics.choices import GRID_VALUES
from ptsp_sql._formats.writers import latex
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.text import distinct_names

_KEYS = ["problem", "instance", "scenario"]
# A page of LaTeX's article class has room for these, less a margin for our estimates.
_PAGE_POINTS, _PAGE_LINES = 340, 38
_LINE, _LONGEST_WORD = 12, 18
"""A name is broken after this many characters, and a word of it after that many."""


class _Size(NamedTuple):
    """A way to set the table, with its measures in points."""

    commands: str
    digit: float
    padding: float


_NORMAL = _Size("", 5, 12)
_COMPACT = _Size("\\footnotesize\\setlength{\\tabcolsep}{3pt}", 4.25, 6)


class _Cell(NamedTuple):
    text: str
    width: float
    """In digits."""
    lines: int = 1


def grid(scenarios: pl.DataFrame, standings: pl.DataFrame, values: str) -> pl.DataFrame:
    _check(values)
    variants = standings["variant"].unique(maintain_order=True)
    # A variant may be named like a key.
    columns = {
        name: pl.col(values).filter(pl.col("variant") == variant).first()
        for name, variant in zip(distinct_names(variants, _KEYS), variants, strict=True)
    }
    return scenarios.group_by(_KEYS, maintain_order=True).agg(**columns)


def grid_latex(scenarios: pl.DataFrame, standings: pl.DataFrame, values: str) -> str:
    """One tabular for each problem, or several where one would not fit on a page."""
    _check(values)
    blocks = [
        block
        for (problem,), variants in standings.group_by("problem", maintain_order=True)
        for block in _tabulars(scenarios.filter(problem=problem), variants, values)
    ]
    return "\\par\\medskip\n".join(blocks)


def _check(values: str) -> None:
    if values not in GRID_VALUES:
        raise PtspError(f"a grid holds one of {', '.join(GRID_VALUES)}, not {values!r}")


def _tabulars(scenarios: pl.DataFrame, standings: pl.DataFrame, values: str) -> Iterator[str]:
    variants, objective = standings["variant"].to_list(), Objective.of(standings["problem"][0])
    keys = _KEYS[1:] if objective.stochastic else ["instance"]
    head = [_name(key.capitalize(), "l") for key in keys] + [_name(v, "r") for v in variants]
    body = [
        [*(_name(str(name), "l") for name in names), *_row(results, variants, values, objective)]
        for names, results in scenarios.group_by(keys, maintain_order=True)
    ]
    foot = list(_summaries(standings, len(keys)))
    rows = [head, *body, *foot]
    digits = [max(cell.width for cell in column) for column in zip(*rows, strict=True)]
    for size in (_NORMAL, _COMPACT):
        widths = [size.padding + size.digit * count for count in digits]
        slices = _stretches(widths[len(keys) :], _PAGE_POINTS - sum(widths[: len(keys)]))
        if len(slices) == 1:
            break
    heights = [max(cell.lines for cell in row) for row in rows]
    pages = _stretches(heights[1 : len(body) + 1], _PAGE_LINES - heights[0])
    for columns, page in itertools.product(slices, pages):
        shown = [*range(len(keys)), *(len(keys) + j for j in columns)]
        parts = [[head], [body[i] for i in page], *[foot] * bool(foot and page is pages[-1])]
        groups = ([[row[j].text for j in shown if row[j].lines] for row in part] for part in parts)
        table = latex.tabular("l" * len(keys) + "r" * len(columns), *groups)
        yield f"\\noindent{{{size.commands}%\n{table.rstrip()}}}\n"


def _summaries(standings: pl.DataFrame, keys: int) -> Iterator[list[_Cell]]:
    """The rows of mean gaps and mean ranks, whose titles span the columns of the keys."""
    for title, column, text in (("gap (\\%)", "mean_gap", gap_text), ("rank", "mean_rank", fixed)):
        numbers = standings[column]
        if numbers.is_null().all():
            continue
        # A mean gap over fewer scenarios is no match for the others.
        is_fair = standings.height > 1 and (column == "mean_rank" or not standings["missing"].sum())
        yield [
            _Cell(f"\\multicolumn{{{keys}}}{{l}}{{Mean {title}}}", 14 if keys == 1 else 0),
            *[_Cell("", 0, lines=0)] * (keys - 1),
            *(
                _number(None if n is None else text(n), is_fair and n == numbers.min())
                for n in numbers
            ),
        ]


def _row(
    results: pl.DataFrame, variants: Sequence[str], values: str, objective: Objective
) -> Iterator[_Cell]:
    """One scenario's cells. All have as many decimal places, so that they compare at a glance."""
    by_variant = {row["variant"]: row for row in results.iter_rows(named=True)}
    top = (max if objective.maximises else min)(results["best"])
    size = max(map(abs, results["mean"]))
    for variant in variants:
        if (row := by_variant.get(variant)) is None or (value := row[values]) is None:
            yield _number(None, False)
            continue
        is_top = results.height > 1 and math.isclose(value, top, rel_tol=5e-11)
        text = gap_text(value) if values == "gap" else with_digits(value, 6, size)
        yield _number(text, is_top if values == "best" else row["won"])


def _number(text: str | None, is_best: bool) -> _Cell:
    if text is None:
        return _Cell("--", 1)
    text = text.replace(",", "")
    typeset = text.replace("−", "$-$")
    return _Cell(f"\\textbf{{{typeset}}}" if is_best else typeset, len(text) * (1 + is_best / 7))


def _name(name: str, side: str) -> _Cell:
    """A long name takes several lines."""
    words: list[str] = []
    for word in re.split(r"(?<=[ =-])", name):
        pieces = _stretches(list(map(latex.printed_length, word)), _LONGEST_WORD)
        words += ["".join(word[k] for k in piece) for piece in pieces]
    groups = _stretches(list(map(latex.printed_length, words)), _LINE if side == "r" else 2 * _LINE)
    lines = ["".join(words[k] for k in group).strip() for group in groups]
    text = "\\\\".join(map(latex.escaped, lines))
    if len(lines) > 1:
        anchor = "b" if side == "r" else "t"
        text = f"\\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{text}\\end{{tabular}}"
    # A capital is half as wide again as a digit.
    widths = (latex.printed_length(line) + sum(map(str.isupper, line)) / 2 for line in lines)
    return _Cell(text, max(widths), len(lines))


def _stretches(sizes: Sequence[float], room: float) -> list[list[int]]:
    """The positions, cut into groups that each fit the room, or hold only one."""
    groups: list[list[int]] = [[]]
    for position, size in enumerate(sizes):
        if groups[-1] and size + sum(sizes[k] for k in groups[-1]) > room:
            groups.append([])
        groups[-1].append(position)
    return groups
