"""Seeded random instances and probabilities, as the papers drew them."""

import math
import zlib

import numpy as np

from ptsp_solver._model.arrays import Floats
from ptsp_solver._model.budget import SEED
from ptsp_solver._model.parameter import Parameter
from ptsp_solver._model.problem import Problem

_NODES = Parameter("the number of nodes", 1, "", minimum=1, maximum=10_000_000)
_SIDE = Parameter("the side", 1.0, "", minimum=1e-9, maximum=1e12)
_SHAPE = Parameter("a shape of the beta distribution", 1.0, "", minimum=1e-6)
_MAX_P = Parameter("the highest probability", 1.0, "", minimum=0, maximum=1)


def uniform_points(n: int, *, side: float = 1e6, seed: int = 0) -> Floats:
    """Shape (n, 2): points spread evenly over the square from 0 to `side`."""
    return random_stream(seed, "points").uniform(0, float(_SIDE.parse(side)), (_count(n), 2))


def clustered_points(
    n: int, *, clusters: int | None = None, side: float = 1e6, seed: int = 0
) -> Floats:
    """Shape (n, 2): points scattered normally, with deviation side / √n, around uniform centres.

    By default there is a centre for every ten points. A point may fall outside the square.
    """
    n, side = _count(n), float(_SIDE.parse(side))
    allowed = Parameter("the number of clusters", 1, "", minimum=1, maximum=n)
    count = max(1, n // 10) if clusters is None else int(allowed.parse(clusters))
    centres, rng = uniform_points(count, side=side, seed=seed), random_stream(seed, "clusters")
    return centres[rng.integers(count, size=n)] + rng.normal(0, side / math.sqrt(n), (n, 2))


def beta_probabilities(n: int, a: float, b: float, *, seed: int = 0) -> Floats:
    """Probabilities from the beta distribution, whose mean is a / (a + b) (Bianchi, 4.8)."""
    rng = random_stream(seed, "probabilities")
    return rng.beta(float(_SHAPE.parse(a)), float(_SHAPE.parse(b)), _count(n))


def uniform_probabilities(n: int, max_p: float = 1.0, *, seed: int = 0) -> Floats:
    """Probabilities spread evenly over (0, max_p]."""
    return float(_MAX_P.parse(max_p)) * (1 - random_stream(seed, "probabilities").random(_count(n)))


def liu_problem(customers: int, max_p: float = 1.0, *, seed: int = 0) -> Problem:
    """A depot, node 0, and customers in a square of side 100, with p in (0, max_p] (Liu, 4)."""
    n = _count(customers) + 1
    points = uniform_points(n, side=100, seed=seed)
    return Problem(points, p=uniform_probabilities(n, max_p, seed=seed), depot=0)


def random_stream(seed: int, purpose: str) -> np.random.Generator:
    """Under one seed, each purpose draws its own numbers: a place must not predict its p."""
    return np.random.default_rng([int(SEED.parse(seed)), zlib.crc32(purpose.encode())])


def _count(n: int) -> int:
    return int(_NODES.parse(n))
