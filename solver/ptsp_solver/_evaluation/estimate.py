"""A mean over sampled days, with its uncertainty."""

import math
from dataclasses import dataclass

from ptsp_solver._model.arrays import Floats
from ptsp_solver._model.parameter import Parameter

_SAMPLES = Parameter("samples", 2, "", minimum=2, maximum=100_000_000)
_CONFIDENCE = Parameter("the confidence", 0.95, "", minimum=0.5, maximum=0.999999)


@dataclass(frozen=True)
class Estimate:
    """A sample mean, and Student's confidence interval around it."""

    mean: float
    low: float
    high: float
    standard_error: float
    samples: int
    confidence: float


def checked_sampling(samples: int, confidence: float) -> tuple[int, float]:
    """Refuse settings that give no interval, before any day is drawn."""
    return int(_SAMPLES.parse(samples)), float(_CONFIDENCE.parse(confidence))


def estimate(lengths: Floats, confidence: float) -> Estimate:
    """The mean length of independent days."""
    from scipy.special import stdtrit

    samples, mean = len(lengths), float(lengths.mean())
    error = float(lengths.std(ddof=1)) / math.sqrt(samples)
    margin = float(stdtrit(samples - 1, (1 + confidence) / 2)) * error
    return Estimate(mean, max(0.0, mean - margin), mean + margin, error, samples, confidence)
