"""A heuristic of one's own: move random nodes to random places, and keep what gains."""

import numpy as np


def search(problem, control, reach=10):
    """Shift a random node by up to `reach` places."""
    tour = control.starting_tour("nearest-neighbor")
    while not control.should_stop():
        source = control.rng.integers(problem.n)
        target = (source + control.rng.integers(-reach, reach + 1)) % problem.n
        shifted = np.insert(np.delete(tour, source), target, tour[source])
        if control.offer(shifted):  # Evaluates it, and says whether it is the best so far.
            tour = shifted
        control.iterations += 1
    return tour
