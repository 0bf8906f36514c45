"""A problem as the search sees it: whole numbers, padded rows and candidate arcs."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ptsp_solver._hppit.memetic.candidates import cheapest_successors, grain, reduced_costs
from ptsp_solver._hppit.model import Matrices, Model, Numbers, aligned_rows
from ptsp_solver._model.arrays import Floats
from ptsp_solver._model.control import Control

_LANES = 16
_LEAST_CANDIDATES, _MOST_CANDIDATES = 6, 12
_SLACK = 0.6
"""`slack`, in units of the typical change in profit when a node passes all the others."""
_NARROW_BITS, _WIDE_BITS = 29, 46
"""The bits of a move's gain. They leave room for a prohibitive cost, and for a tour's total."""
_LEAST_GRAIN = 16
"""32 bits will do if the finest detail is still this many units."""


class ScaledModel(NamedTuple):
    """Read-only, and shared by all threads."""

    m: Matrices
    """Integers, so gains are exact and a descent can't cycle. A node's cost to itself is
    prohibitive, which rules out the gaps beside it."""
    successors: NDArray[np.uint32]
    """For each node, the candidates to go to next, the cheapest first."""
    with_profits: bool
    with_costs: bool
    symmetric: bool
    bound: int
    """No node's place is worth more than this, either way."""
    grain: float
    """The size of the finest detail that matters."""
    slack: float
    """How much a segment move may lose on its way, in the hope of profit."""


def scale_model(model: Model, control: Control) -> ScaledModel | None:
    """Scale a model to 32 bits, or to 64 where a few huge entries would drown the others.

    Returns None if time runs out.
    """
    if control.out_of_time():
        return None
    lead, cost, cost_into = model.matrices
    finest = min(filter(None, (grain(lead), grain(cost))), default=1.0)
    symmetric = np.array_equal(cost, cost_into)
    if not symmetric:
        cost = reduced_costs(cost, control)
    if control.out_of_time():
        return None
    exponent = math.frexp(np.abs(lead).sum(axis=1).max() + 3 * cost.max())[1]
    narrow = math.log2(finest) + _NARROW_BITS - exponent >= math.log2(_LEAST_GRAIN)
    bits, number = (_NARROW_BITS, np.int32) if narrow else (_WIDE_BITS, np.int64)
    lead, cost = (np.rint(np.ldexp(matrix, bits - exponent)) for matrix in (lead, cost))
    with_costs = bool(cost.any())
    count = min(max(math.isqrt(model.size) // 2, _LEAST_CANDIDATES), _MOST_CANDIDATES)
    if with_costs:
        successors = cheapest_successors(cost, min(count, model.size - 1), control.rng)
    else:
        successors = np.empty((model.size, 0), np.uint32)
    np.fill_diagonal(cost, 2 ** (bits + 1))
    return ScaledModel(
        Matrices(*(_padded(matrix, number) for matrix in (lead, cost, cost.T))),
        successors,
        with_profits=bool(lead.any()),
        with_costs=with_costs,
        symmetric=symmetric,
        bound=2**bits,
        grain=2 ** min(max(math.log2(finest) + bits - exponent, 0.0), float(bits)),
        slack=_SLACK * math.sqrt(np.einsum("ij,ij", lead, lead) / model.size),
    )


def _padded(matrix: Floats, number: type) -> Numbers:
    """Rows of whole vectors, which spare the loops a remainder."""
    n = len(matrix)
    rows = aligned_rows(n, -(-n // _LANES) * _LANES, number)
    rows[:, :n] = matrix
    return rows
