"""Random changes of a tour's shape, between places that lie near each other."""

from ptsp_solver._auto.moves.layout import add_piece, lay_out, move
from ptsp_solver._auto.moves.segments import flipped
from ptsp_solver._auto.moves.state import SearchState, draw, uniform
from ptsp_solver._auto.moves.tour import WorkingTour, locked, wrap
from ptsp_solver._auto.moves.windows import NO_GAIN, crossing, link
from ptsp_solver._compiler.kernels import typed_subroutine

_WALK = 10
"""Steps of a random walk over candidate lists."""
_SPLIT_SAMPLES, _BRIDGE_SAMPLES = 10, 24
"""The places that a double bridge compares for each half. A random one would mostly be undone by
the descent that follows, which costs as much as several hundred samples."""
_CUT_WEIGHT = 1.4
"""Above 1, this favours costly gaps. Otherwise the splits would crowd where nodes are dense."""
_DOUBLE_BRIDGES, _OR_OPT_MOVES = 0.7, 0.15
"""Their tuned shares of all kicks. The rest swap two segments."""
# In mean spacings: the distance along the tour at which another strand begins, and the length
# of the longest segment that is moved there.
_APART, _LONGEST = 3, 5


@typed_subroutine
def _random_walk(tour: WorkingTour, search: SearchState, i: int, steps: int) -> int:
    """The position at the end of a random walk."""
    node = tour.node[i]
    for _ in range(steps):
        node = search.successors[node * search.width + draw(search, search.width)]
    tour.work += steps
    return int(tour.position[node])


@typed_subroutine
def _other_strand(tour: WorkingTour, search: SearchState, i: int) -> int:
    """A position that is near i in space but not in the tour, or else i."""
    j, apart = i, _APART * search.spacing
    for _ in range(_WALK):
        j = _random_walk(tour, search, j, 1)
        if apart < wrap(tour, j - i) < tour.n - apart:
            return j
    return i


@typed_subroutine
def _cheap_split(tour: WorkingTour, search: SearchState) -> tuple[int, int]:
    """Two gaps at which the tour falls in two at a low cost, or one gap twice.

    A locked gap is never chosen, since its crossing cost is NO_GAIN.
    """
    lowest, a, c = -float(NO_GAIN) / 2, 0, 0
    for _ in range(_SPLIT_SAMPLES):
        i = draw(search, tour.n)
        j = _other_strand(tour, search, i)
        if i != j:
            cost = link(tour, i - 1, -1, j, 1) + link(tour, j - 1, -1, i, 1)
            cost -= _CUT_WEIGHT * (crossing(tour, i) + crossing(tour, j))
            if cost < lowest:
                lowest, a, c = float(cost), i, j
    return a, c


@typed_subroutine
def _double_bridge(tour: WorkingTour, search: SearchState) -> bool:
    """Split the tour in two, and join the parts at the best of some other places.

    No descent finds this move, since each half alone breaks the tour.
    """
    a, c = _cheap_split(tour, search)
    if 2 * wrap(tour, c - a) > tour.n:
        a, c = c, a
    inside, apart = wrap(tour, c - a), _APART * search.spacing
    lowest, b, d = -float(NO_GAIN) / 2, -1, -1
    for _ in range(_BRIDGE_SAMPLES if inside > 1 else 0):
        k = 1 + draw(search, inside - 1)
        i = wrap(tour, a + k)
        j = _random_walk(tour, search, i, 1 + draw(search, 2))
        from_seam = max(min(k, inside - k), min(wrap(tour, a - j), wrap(tour, j - c)))
        if wrap(tour, j - a) <= inside or from_seam < apart:
            continue
        cost = link(tour, i - 1, -1, j, 1) + link(tour, j - 1, -1, i, 1)
        cost -= crossing(tour, i) + crossing(tour, j)
        if cost < lowest:
            lowest, b, d = float(cost), i, j
    if b < 0:
        return False
    count = 0
    for first, end in ((a, b), (d, a), (c, d), (b, c)):
        count = add_piece(tour, count, (first, 1, wrap(tour, end - first)))
    lay_out(tour, search, count, False)
    return True


@typed_subroutine
def _swap_segments(tour: WorkingTour, search: SearchState, i: int, j: int, k: int) -> bool:
    """Swap the two segments between three gaps, and perhaps reverse one."""
    if i == j or j == k or k == i or locked(tour, i) or locked(tour, j) or locked(tour, k):
        return False
    a, c = min(i, j, k), max(i, j, k)
    b = i + j + k - a - c
    x, y, z = (a, 1, b - a), (b, 1, c - b), (c, 1, tour.n - (c - a))
    flip = draw(search, 3) if search.reversals else 0
    y, x = flipped(tour, y) if flip == 1 else y, flipped(tour, x) if flip == 2 else x
    move(tour, search, z, y, x, False)
    return True


@typed_subroutine
def kick(tour: WorkingTour, search: SearchState) -> bool:
    """Try a double bridge, an Or-opt move or a swap of segments. Say if the tour has changed."""
    choice = uniform(search)
    if choice < _DOUBLE_BRIDGES:
        return _double_bridge(tour, search)
    i, j = draw(search, tour.n), draw(search, tour.n)
    if crossing(tour, j) > crossing(tour, i):
        i = j  # More is to be gained at a costly gap.
    if choice < _DOUBLE_BRIDGES + _OR_OPT_MOVES:
        j = _other_strand(tour, search, i)
        k = wrap(tour, i + int(_LONGEST * search.spacing * (2 * uniform(search) - 1)))
    else:
        j, k = _random_walk(tour, search, i, _WALK), _random_walk(tour, search, i, _WALK)
    return _swap_segments(tour, search, i, j, k)
