"""Comparing the variants of an experiment."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import polars as pl

from ptsp_sql._analysis.rendering.grid import grid, grid_latex
from ptsp_sql._analysis.selection import (
    Names,
    Results,
    Selection,
    load_results,
)
from ptsp_sql._analysis.statistics import cautions, tables
from ptsp_sql._analysis.statistics.cautions import counted
from ptsp_sql._analysis.statistics.tables import Procedure
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.notes import note
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db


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

    def grid(self, values: str = "mean") -> pl.DataFrame:
        """A row for each scenario and a column for each variant, of its "mean", "best" or "gap"."""
        return grid(self.scenarios, self.standings, values)

    def latex(self, values: str = "mean") -> str:
        """The grid for a paper, with the best of each row in bold. It needs no LaTeX package."""
        return grid_latex(self.scenarios, self.standings, values)


def compare(
    experiment: str,
    *,
    test: str = "wilcoxon",
    correction: str = "holm",
    confidence: float = 0.95,
    baseline: str | None = None,
    against: str = "stored",
    source: str | None = None,
    algorithms: Names = None,
    variants: Names = None,
    instances: Names = None,
    scenarios: Names = None,
    retired: bool = False,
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
        against: What gaps are measured against: the best "stored" run, the best of the
            "experiment", the best "reference" value or the tightest "bound".
        source: Take only this source's reference values and bounds.
        algorithms, variants, instances, scenarios: Compare only these. A name may hold a `*`.
        retired: Include the runs that the experiment's file no longer asks for.
        db: The store.
    """
    procedure = Procedure(test, correction, confidence, baseline)
    patterns = {
        "algorithm": algorithms,
        "variant": variants,
        "instance": instances,
        "scenario": scenarios,
    }
    selection = Selection(experiment, against, source, retired, patterns)
    with reading(db) as session:
        results = load_results(session, selection)
    return analyse(results, procedure)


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

    notes = list(_cautions(results, problems))
    for caution in notes:
        note(caution)
    return Comparison(
        standings=pl.concat(tables.with_gap_intervals(*f, confidence) for f in problems.values()),
        friedman=by_problem(lambda rows, variants: tables.friedman(rows, variants, confidence)),
        pairs=by_problem(lambda rows, variants: tables.pairs(rows, variants, procedure)),
        scenarios=tables.with_seed_intervals(results.scenarios, confidence),
        cautions=notes,
    )


def _cautions(
    results: Results, problems: dict[str, tuple[pl.DataFrame, pl.DataFrame]]
) -> Iterator[str]:
    for standings, scenarios in problems.values():
        yield from cautions.on_coverage(standings, scenarios)
    if left_out := int(results.unfinished["runs"].sum()):
        yield f"the comparison leaves out {counted(left_out, 'run')} that didn't complete"
    if results.not_run:
        yield f"the experiment still lacks {counted(results.not_run, 'planned run')}"
    if retired := int(results.retired["runs"].sum()):
        names = cautions.some(results.retired["variant"].to_list())
        runs = f"{counted(retired, 'run')} that the experiment's file no longer asks for ({names})"
        if results.selection.retired:
            yield f"the comparison draws on {runs}"
        else:
            yield f"the comparison leaves out {runs}; --retired includes them"
    for problem, (_, scenarios) in problems.items():
        own = results.runs.filter(problem=problem)
        yield from cautions.on_effort(own, scenarios)
        yield from cautions.on_gaps(own, results.selection.against)
