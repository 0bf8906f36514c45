"""Limits and parameters that the papers' methods share."""

from ptsp_solver._model.parameter import Parameter

MAX_DENSE_NODES = 5_000
"""For methods that keep up to four n × n arrays: 800 MB at this size."""
TOLERANCE = 1e-10
"""A move must gain this share of the objective, so that rounding can't make a search cycle."""


def strategy(default: str) -> Parameter:
    meaning = "Make improving moves as they are met, or only the best of each neighbourhood."
    return Parameter("strategy", default, meaning, choices=("first", "best"))
