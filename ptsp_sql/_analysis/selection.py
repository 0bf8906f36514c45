"""The runs that a comparison takes from the store, and what their gaps are measured against."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from ptsp_sql._analysis.statistics.choices import YARDSTICKS
from ptsp_sql._formats.files.messages import listed
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.text import literal
from ptsp_sql._store.database.scripts import statement
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.experiments import find_experiment
from ptsp_sql._store.records.references import checked_source

Names = Iterable[str] | str | None
_PARAMETER = re.compile(r"\$(\w+)")
_STAGES = {"compared_ranks": "comparison.ranks", "compared_runs": "comparison.runs"}


@dataclass(frozen=True)
class Selection:
    """The fields are arguments of `compare`."""

    experiment: str
    against: str
    source: str | None
    retired: bool
    patterns: Mapping[str, Names]
    """For algorithm, variant, instance and scenario."""

    def __post_init__(self) -> None:
        if self.against not in list(YARDSTICKS):
            raise PtspError(
                f"gaps are against one of {', '.join(YARDSTICKS)}, not {self.against!r}"
            )
        if self.source is not None and self.against not in {"reference", "bound"}:
            raise PtspError("--source goes with --against reference or --against bound")

    @property
    def yardstick(self) -> str:
        return YARDSTICKS[self.against]


class Results(NamedTuple):
    """What a comparison needs from the store."""

    selection: Selection
    values: dict[str, object]
    """For the $parameters of the statements."""
    runs: pl.DataFrame
    scenarios: pl.DataFrame
    standings: pl.DataFrame
    unfinished: pl.DataFrame
    retired: pl.DataFrame
    not_run: int


def load_results(session: Session, selection: Selection) -> Results:
    """It leaves compared_runs and compared_ranks staged, for further statements."""
    values = _values(session, selection)
    runs = fetch(session, "comparison.runs", values)
    if runs.is_empty():
        raise PtspError("no completed run meets all the filters")
    if selection.against in {"reference", "bound"} and runs["yardstick"].is_null().all():
        raise PtspError(
            f"none of the compared scenarios has a {selection.yardstick.removeprefix('the ')}. See "
            "`ptsp list references`; a value holds only for its metric, probabilities and depot"
        )
    session.stage("compared_runs", runs)
    scenarios = session.frame("comparison.ranks")
    session.stage("compared_ranks", scenarios)
    rest = [
        fetch(session, f"comparison.{n}", values) for n in ("standings", "unfinished", "retired")
    ]
    not_run = session.value("comparison.not_run", **values)
    return Results(selection, values, runs, scenarios, rest[0], rest[1], rest[2], not_run)


def fetch(session: Session, name: str, values: Mapping[str, object]) -> pl.DataFrame:
    """A statement's result, given more values than it may need."""
    return session.frame(name, **{key: values[key] for key in _PARAMETER.findall(statement(name))})


def standalone(name: str, values: Mapping[str, object]) -> str:
    """A statement for a reader to copy: with the staged tables and the values written in."""
    text = statement(name).strip().removesuffix(";")
    needed: list[str] = []
    for table, source in _STAGES.items():
        if table in text + "".join(needed):
            needed.insert(0, f"{table} AS (\n{statement(source).strip().removesuffix(';')}\n)")
    if needed:
        text = "WITH " + ",\n".join(needed) + f"\nFROM (\n{text}\n)"
    return _PARAMETER.sub(lambda match: _literal(values[match[1]]), text) + ";"


def _literal(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return "NULL" if value is None else literal(value) if isinstance(value, str) else str(value)


def _values(session: Session, selection: Selection) -> dict[str, object]:
    experiment, source = selection.experiment, selection.source
    find_experiment(session, experiment)
    values: dict[str, object] = {
        "experiment": experiment,
        "against": selection.against,
        "source": None if source is None else checked_source(session, source),
        "retired": bool(selection.retired),
    }
    names = fetch(session, "comparison.names", values)
    if names.is_empty():
        hint = "; see `ptsp experiment status`"
        if fetch(session, "comparison.retired", values).height:
            hint = " that its file still asks for; --retired compares the earlier ones"
        raise PtspError(f"the experiment {experiment!r} has no completed run{hint}")
    for noun, patterns in selection.patterns.items():
        known = names[noun].unique().sort().to_list()
        values[f"{noun}s"] = _matching(noun, patterns, known) or None
    return values


def _matching(noun: str, patterns: Names, known: list[str]) -> list[str]:
    """Only * is a wildcard, since names hold brackets. A name itself goes before a pattern."""
    found: dict[str, None] = {}
    for pattern in [patterns] if isinstance(patterns, str) else map(str, patterns or ()):
        wanted = re.compile(".*".join(map(re.escape, re.split(r"\*+", pattern))), re.DOTALL)
        matches = [pattern] if pattern in known else list(filter(wanted.fullmatch, known))
        if not matches:
            choices = listed(known, 20)
            raise PtspError(f"there is no {noun} {pattern!r}; choose from: {choices}")
        found |= dict.fromkeys(matches)
    return list(found)
