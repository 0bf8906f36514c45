"""The best gap of a route for every node at once."""

from typing import NamedTuple, Self

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._hppit.model import Matrices, Numbers, Route, aligned_rows


class Survey(NamedTuple):
    """For each node, in the matrices' own number type so that vectors have one width."""

    value: Numbers
    """The most that the node is worth at any gap."""
    gap: Numbers
    """The first gap where it is worth that."""
    passed: Numbers
    """Working space: Σ lead(u, node) over the nodes u before the gap."""
    here: Numbers
    """That sum at the node's own place, if it is on the route."""

    @classmethod
    def of(cls, m: Matrices) -> Self:
        return cls(*aligned_rows(4, m.lead.shape[1], m.lead.dtype))


@kernel(allocates=False)
def survey_gaps(m: Matrices, route: Route, with_costs: bool, floor: float, out: Survey) -> None:
    """Maximise Σ lead(u, v) − D(a, v) − D(v, b) + D(a, b) over the gaps (a, b), for every v.

    The sum runs over the nodes u up to a, and `floor` is below every value. The cost is O(n) a
    node. One node's sweep is a chain of dependent additions, so the vectors run across the nodes.
    """
    value, gap, passed, here = out
    number = value.dtype.type
    for v in range(len(value)):
        value[v], passed[v] = floor, 0
    for g in range(1, len(route)):
        a, b, label = route[g - 1], route[g], number(g)
        lead, outward, inward, leg = m.lead[a], m.cost[a], m.cost_into[b], m.cost[a, b]
        here[a] = passed[a]
        for v in range(len(value)):
            worth = number(passed[v] + lead[v])
            passed[v] = worth
            if with_costs:
                worth = number(worth - outward[v] - inward[v] + leg)
            gap[v] = label if worth > value[v] else gap[v]
            value[v] = max(worth, value[v])
