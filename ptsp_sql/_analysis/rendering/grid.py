"""The table of a paper: a row for each scenario, and a column for each variant."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from ptsp_solver import Objective
from ptsp_sql._analysis.rendering.rounding import gap_text, with_digits
from ptsp_sql._analysis.statistics.choices import GRID_VALUES
from ptsp_sql._formats.writers import latex
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.text import distinct_names

_KEYS = ["problem", "instance", "scenario"]
# What fits on a page of LaTeX's article class, in digits and in lines.
_PAGE_WIDTH, _PAGE_LINES, _COLUMN_GAP = 68, 38, 2.4
_LONGEST_LINE = 18


class _Cell(NamedTuple):
    text: str
    width: float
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
    return "\\par\\medskip\n".join(f"\\noindent{block}" for block in blocks)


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
    foot = []
    for title, column in (("Mean gap (%)", "mean_gap"), ("Mean rank", "mean_rank")):
        # A mean over fewer scenarios is no match for the others.
        numbers = [row[column] for row in standings.iter_rows(named=True)]
        is_fair = len(variants) > 1 and (column == "mean_rank" or not standings["missing"].sum())
        if known := [number for number in numbers if number is not None]:
            texts = [gap_text(n) if column == "mean_gap" else f"{n or 0:.2f}" for n in numbers]
            cells = [
                _number(None if n is None else text, is_fair and n == min(known))
                for n, text in zip(numbers, texts, strict=True)
            ]
            foot.append([_name(title, "l"), *[_Cell("", 0)] * (len(keys) - 1), *cells])
    rows = [head, *body, *foot]
    widths = [
        _COLUMN_GAP + max(cell.width for cell in column) for column in zip(*rows, strict=True)
    ]
    heights = [max(cell.lines for cell in row) for row in rows]
    pages = _stretches(heights[1 : len(body) + 1], _PAGE_LINES - heights[0])
    for columns in _stretches(widths[len(keys) :], _PAGE_WIDTH - sum(widths[: len(keys)])):
        shown = [*range(len(keys)), *(len(keys) + j for j in columns)]
        for page in pages:
            parts = [[head], [body[i] for i in page], *[foot] * bool(foot and page is pages[-1])]
            groups = ([[row[j].text for j in shown] for row in part] for part in parts)
            yield latex.tabular("l" * len(keys) + "r" * len(columns), *groups)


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
    return _Cell(f"\\textbf{{{typeset}}}" if is_best else typeset, len(text) * (1 + is_best / 10))


def _name(name: str, side: str) -> _Cell:
    """A long name takes several lines."""
    width = _LONGEST_LINE * len(name) // max(1, latex.printed_length(name))
    lines = textwrap.wrap(name, max(1, width)) or [""]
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
