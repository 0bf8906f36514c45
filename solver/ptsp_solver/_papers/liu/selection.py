"""The choice of parents (Liu, 3.3)."""

import numpy as np

from ptsp_solver._model.arrays import Floats, Ints


def parents(values: Floats, pairs: int, selection: str, rng: np.random.Generator) -> Ints:
    """Shape (pairs, 2): indexes into a population with these expected lengths.

    A solution's slot on the roulette wheel is in proportion to 1 / its expected length. In a
    tournament, which elitism uses too, the better of two spins wins.
    """
    lowest = values.min()
    fitness = lowest / values if lowest > 0 else (values == 0).astype(np.float64)
    one, other = rng.choice(len(values), size=(2, pairs, 2), p=fitness / fitness.sum())
    winners: Ints = np.where(values[one] <= values[other], one, other)
    return np.asarray(one) if selection == "proportionate" else winners
