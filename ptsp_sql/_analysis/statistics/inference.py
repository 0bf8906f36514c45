"""Two-sided tests and intervals, from SciPy. None stands for what the data doesn't determine."""

import bisect
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Sample = NDArray[np.float64]

_RESAMPLES = 9_999


class Friedman(NamedTuple):
    statistic: float | None = None
    p_value: float | None = None
    critical_difference: float | None = None


def paired_p_value(differences: Sample, test: str) -> float | None:
    """The chance of differences as one-sided as these, if neither side were better."""
    if len(differences) < 2:
        return None
    # A tie has no sign to flip. Leaving ties out lets the exact distributions serve larger samples.
    signed = differences[differences != 0]
    if len(signed) == 0:
        return 1.0
    if test == "t":
        return float(stats.ttest_1samp(differences, 0).pvalue) if np.ptp(differences) else None
    if len(signed) == 1:
        return 1.0
    if test == "wilcoxon":
        return float(stats.wilcoxon(signed).pvalue)
    flips = stats.permutation_test(
        (signed,),
        np.mean,
        permutation_type="samples",
        n_resamples=_RESAMPLES,
        batch=1000,
        random_state=np.random.default_rng(0),
    )
    return float(flips.pvalue)


def corrected(p_values: Sequence[float | None], correction: str) -> list[float | None]:
    """Adjust one family of p values. Those that are None don't count towards its size."""
    p = np.array([value for value in p_values if value is not None])
    if correction == "holm":
        order = np.argsort(p)
        p[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    elif correction == "bonferroni":
        p *= len(p)
    elif correction == "fdr" and len(p) > 1:
        p = stats.false_discovery_control(p)
    adjusted = iter(np.minimum(p, 1).tolist())
    return [None if value is None else next(adjusted) for value in p_values]


def margins(spreads: Sample, counts: Sample, confidence: float) -> Sample:
    """Half the width of Student's interval for each mean; NaN for a single value."""
    return np.asarray(stats.t.ppf((1 + confidence) / 2, counts - 1) * spreads / np.sqrt(counts))


def mean_interval(sample: Sample, confidence: float) -> tuple[float | None, float | None]:
    """Student's interval for the mean."""
    if len(sample) < 2:
        return None, None
    margin = margins(np.asarray(sample.std(ddof=1)), np.asarray(len(sample)), confidence)
    return float(sample.mean() - margin), float(sample.mean() + margin)


def friedman(ranks: Sample, confidence: float) -> Friedman:
    """Friedman's test on N rows of k ranks, with Nemenyi's critical difference of mean ranks.

    That is q · √(k (k + 1) / 12 N), where q is the quantile of the studentised range.
    """
    rows, k = ranks.shape
    if rows < 2 or k < 3:
        return Friedman()
    q = stats.studentized_range.ppf(confidence, k, np.inf)
    critical = float(q * math.sqrt(k * (k + 1) / (12 * rows)))
    if not np.ptp(ranks):
        return Friedman(0.0, 1.0, critical)
    result = stats.friedmanchisquare(*ranks.T)
    return Friedman(float(result.statistic), float(result.pvalue), critical)


def cliques(mean_ranks: Sequence[float], critical_difference: float) -> list[tuple[int, int]]:
    """The first and last place of each longest stretch of rising ranks in which no two differ."""
    found: list[tuple[int, int]] = []
    for first, rank in enumerate(mean_ranks):
        last = bisect.bisect_right(mean_ranks, rank + critical_difference) - 1
        if last > max(first, found[-1][1] if found else 0):
            found.append((first, last))
    return found
