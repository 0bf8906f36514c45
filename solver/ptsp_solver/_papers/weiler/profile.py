"""A node's profile: its expected distances to the others, for every way to split them in two.

Column c splits the other nodes into the c ahead of it in the tour, and the rest behind it.
"First" and "last" of some nodes mean the first and last that are present, and a distance to them
is an expectation, which counts 0 on days when all are absent. Q is the probability of such a day.
"""

import numpy as np

from ptsp_solver._compiler.kernels import kernel
from ptsp_solver._model.arrays import Floats, Tour

NEGLIGIBLE = 1e-18
"""A weight below this is lost in rounding."""

# The rows of a profile.
TO_FIRST_AHEAD, FROM_LAST_AHEAD, NONE_AHEAD = range(3)
TO_FIRST_BEHIND, FROM_LAST_BEHIND, NONE_BEHIND = range(3, 6)


@kernel(fastmath={"contract"})
def fill_profile(out: Floats, into: Floats, others: Tour, p: Floats, rows: Floats) -> None:
    """Fill one node's profile from its distances, and the other nodes in tour order. O(n)."""
    m = np.uint64(len(others))
    one = np.uint64(1)  # Unsigned indexes spare the test for negative ones.
    to_first, from_last = 0.0, 0.0
    rows[FROM_LAST_AHEAD, 0], rows[TO_FIRST_BEHIND, m] = 0.0, 0.0
    for c in range(m):
        back = m - one - np.uint64(c)
        from_last = (1.0 - p[c]) * from_last + p[c] * into[np.uint64(others[c])]
        to_first = (1.0 - p[back]) * to_first + p[back] * out[np.uint64(others[back])]
        rows[FROM_LAST_AHEAD, c + one], rows[TO_FIRST_BEHIND, back] = from_last, to_first
    _nearest(out, others, p, rows[TO_FIRST_AHEAD], rows[NONE_AHEAD], True)
    _nearest(into, others, p, rows[FROM_LAST_BEHIND], rows[NONE_BEHIND], False)


@kernel(fastmath={"contract"})
def _nearest(
    distances: Floats, others: Tour, p: Floats, sums: Floats, none: Floats, ahead: bool
) -> None:
    """Running sums over the nodes from the near end on. They are constant once Q has vanished."""
    m = len(others)
    total, absent, count = 0.0, 1.0, 0
    while count < m and absent > NEGLIGIBLE:
        column = np.uint64(count if ahead else m - count)
        i = np.uint64(count if ahead else m - count - 1)
        sums[column], none[column] = total, absent
        total += absent * p[i] * distances[np.uint64(others[i])]
        absent *= 1.0 - p[i]
        count += 1
    absent = absent if absent > NEGLIGIBLE else 0.0
    first = count if ahead else 0
    far_sums, far_none = sums[first:], none[first:]
    for k in range(m + 1 - count):
        far_sums[k], far_none[k] = total, absent
