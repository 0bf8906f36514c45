"""Comparing the variants of an experiment."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from ptsp_sql._analysis.statistics import tables
from ptsp_sql._analysis.statistics.cautions import cautions, counted
from ptsp_sql._analysis.statistics.tables import Procedure
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.notes import note
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.experiments import find_experiment


@dataclass(frozen=True, eq=False)
class Comparison:
    """An experiment's statistics. Each table starts with `problem`: the two are never mixed.

    Attributes:
        standings: A row for each variant, with the interval (`low`, `high`) of its mean gap.
        friedman: Friedman's test of whether any variant differs, and Nemenyi's critical difference.
        pairs: A row for each paired test. A negative `difference` favours `variant` over `rival`.
        scenarios: A row for each scenario and variant, with the interval of its mean over seeds.
        cautions: What limits the conclusions. Each is also given as a `PtspWarning`.
    """

    standings: pl.DataFrame
    friedman: pl.DataFrame
    pairs: pl.DataFrame
    scenarios: pl.DataFrame
    cautions: list[str]


def compare(
    experiment: str,
    *,
    test: str = "wilcoxon",
    correction: str = "holm",
    confidence: float = 0.95,
    baseline: str | None = None,
    db: Db = None,
) -> Comparison:
    """Rank an experiment's variants, and test their gaps, paired by instance and scenario.

    Seeds are averaged first, so they never count as instances.

    Args:
        experiment: Its name.
        test: "wilcoxon", "permutation" or "t". All are two-sided.
        correction: For multiple comparisons: "holm", "bonferroni", "fdr" or "none".
        confidence: The level of the intervals. Tests use one minus that.
        baseline: Test the other variants against this one only.
        db: The store.
    """
    procedure = Procedure(test, correction, confidence, baseline)
    with reading(db) as session:
        results = load_results(session, experiment)
    return analyse(results, procedure)


class Results(NamedTuple):
    """What a comparison needs from the store."""

    standings: pl.DataFrame
    scenarios: pl.DataFrame
    unfinished: pl.DataFrame
    not_run: int


def load_results(session: Session, experiment: str) -> Results:
    find_experiment(session, experiment)
    standings, scenarios, unfinished = (
        session.frame(f"comparison.{name}", experiment=experiment)
        for name in ("standings", "scenarios", "unfinished")
    )
    if standings.is_empty():
        raise PtspError(
            f"the experiment {experiment!r} has no completed run; see `ptsp experiment status`"
        )
    not_run = session.value("comparison.not_run", experiment=experiment)
    return Results(standings, scenarios, unfinished, not_run)


def analyse(results: Results, procedure: Procedure) -> Comparison:
    known, confidence = results.standings["variant"].to_list(), procedure.confidence
    if procedure.baseline is not None and procedure.baseline not in known:
        choices = ", ".join(map(repr, dict.fromkeys(known)))
        raise PtspError(f"there is no variant {procedure.baseline!r}; choose from: {choices}")
    problems = {
        problem: (standings, results.scenarios.filter(problem=problem))
        for (problem,), standings in results.standings.group_by("problem", maintain_order=True)
    }

    def by_problem(table: Callable[[pl.DataFrame, list[str]], pl.DataFrame]) -> pl.DataFrame:
        return pl.concat(
            table(scenarios, standings["variant"].to_list())
            .with_columns(problem=pl.lit(problem))
            .select("problem", pl.exclude("problem"))
            for problem, (standings, scenarios) in problems.items()
        )

    notes = [note for frames in problems.values() for note in cautions(*frames)]
    if left_out := int(results.unfinished["runs"].sum()):
        notes.append(f"the comparison leaves out {counted(left_out, 'run')} that didn't complete")
    if results.not_run:
        notes.append(f"the experiment still lacks {counted(results.not_run, 'planned run')}")
    for caution in notes:
        note(caution)
    return Comparison(
        standings=pl.concat(tables.with_gap_intervals(*f, confidence) for f in problems.values()),
        friedman=by_problem(lambda rows, variants: tables.friedman(rows, variants, confidence)),
        pairs=by_problem(lambda rows, variants: tables.pairs(rows, variants, procedure)),
        scenarios=tables.with_seed_intervals(results.scenarios, confidence),
        cautions=notes,
    )
