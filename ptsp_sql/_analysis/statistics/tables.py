"""The tables of a comparison, for one problem. The unit is a scenario, with its seeds averaged."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from ptsp_sql._analysis.statistics import inference
from ptsp_sql._analysis.statistics.choices import CORRECTIONS, TESTS
from ptsp_sql._model.errors import PtspError

# The digits to which SQL gives gaps. Rounding again keeps equal differences equal.
_DIGITS = 8
_PAIRS = pl.Schema(
    dict.fromkeys(["variant", "rival"], pl.String())
    | dict.fromkeys(["scenarios", "wins", "ties", "losses"], pl.Int64())
    | dict.fromkeys(["difference", "low", "high", "p_value"], pl.Float64())
)


@dataclass(frozen=True)
class Procedure:
    """How variants are tested against each other."""

    test: str
    correction: str
    confidence: float
    baseline: str | None

    def __post_init__(self) -> None:
        for kind, known in (("test", TESTS), ("correction", CORRECTIONS)):
            if (given := getattr(self, kind)) not in list(known):
                raise PtspError(f"there is no {kind} {given!r}; choose from: {', '.join(known)}")
        if not (isinstance(self.confidence, float) and 0.5 <= self.confidence < 1):
            raise PtspError(
                f"the confidence must be from 0.5 to below 1, such as 0.95, not {self.confidence!r}"
            )


def with_gap_intervals(
    standings: pl.DataFrame, scenarios: pl.DataFrame, confidence: float
) -> pl.DataFrame:
    """Add the interval of each variant's mean gap."""
    gaps = _matrix(scenarios, standings["variant"].to_list(), "gap")
    rows = [inference.mean_interval(gap[~np.isnan(gap)], confidence) for gap in gaps.T]
    intervals = pl.DataFrame(rows, dict.fromkeys(["low", "high"], pl.Float64), orient="row")
    return _after(standings, "mean_gap", intervals)


def with_seed_intervals(scenarios: pl.DataFrame, confidence: float) -> pl.DataFrame:
    """Add the interval of each mean objective, over the seeds."""
    spreads, runs = (scenarios[name].to_numpy() for name in ("spread", "runs"))
    margin = pl.Series(inference.margins(spreads, runs, confidence)).fill_nan(None)
    mean = scenarios["mean"]
    return _after(scenarios, "mean", pl.DataFrame({"low": mean - margin, "high": mean + margin}))


def pairs(scenarios: pl.DataFrame, variants: Sequence[str], procedure: Procedure) -> pl.DataFrame:
    """Test each variant against each later one, or against the baseline."""
    gaps = dict(zip(variants, _matrix(scenarios, variants, "gap").T, strict=True))
    chosen = list(itertools.combinations(variants, 2))
    if (baseline := procedure.baseline) is not None:
        chosen = [(other, baseline) for other in variants if baseline in gaps and other != baseline]
    rows = []
    for variant, rival in chosen:
        differences = np.round(gaps[variant] - gaps[rival], _DIGITS)
        differences = differences[~np.isnan(differences)]
        counts = [int((np.sign(differences) == sign).sum()) for sign in (-1, 0, 1)]
        mean = float(differences.mean()) if len(differences) else None
        interval = inference.mean_interval(differences, procedure.confidence)
        p_value = inference.paired_p_value(differences, procedure.test)
        rows.append((variant, rival, len(differences), *counts, mean, *interval, p_value))
    table = pl.DataFrame(rows, _PAIRS, orient="row")
    adjusted = pl.Series(
        inference.corrected(table["p_value"].to_list(), procedure.correction), dtype=pl.Float64
    )
    significant = (adjusted < round(1 - procedure.confidence, 12)).fill_null(False)
    return table.with_columns(p_adjusted=adjusted, significant=significant)


def friedman(scenarios: pl.DataFrame, variants: Sequence[str], confidence: float) -> pl.DataFrame:
    """Friedman's test, on the scenarios that all variants have."""
    opposed = set(scenarios.drop_nulls("rank")["variant"])
    variants = [variant for variant in variants if variant in opposed] or variants
    ranks = _matrix(scenarios.filter("complete"), variants, "rank")
    result = inference.friedman(ranks, confidence)._asdict()
    row = {"variants": len(variants), "scenarios": len(ranks), **result}
    return pl.DataFrame([row], schema_overrides=dict.fromkeys(result, pl.Float64))


def _matrix(scenarios: pl.DataFrame, variants: Sequence[str], column: str) -> inference.Sample:
    """A row for each scenario and a column for each variant, with NaN where there is no value."""
    keys = scenarios.select("instance", "scenario").rows()
    rows = {key: row for row, key in enumerate(dict.fromkeys(keys))}
    columns = {variant: place for place, variant in enumerate(variants)}
    matrix = np.full((len(rows), len(columns)), np.nan)
    cells = [rows[key] for key in keys], [columns[variant] for variant in scenarios["variant"]]
    matrix[cells] = scenarios[column].to_numpy()
    return matrix


def _after(table: pl.DataFrame, column: str, added: pl.DataFrame) -> pl.DataFrame:
    cut = table.columns.index(column) + 1
    return table.select(*table.columns[:cut], *added, *table.columns[cut:])
