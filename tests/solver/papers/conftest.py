import numpy as np
import pytest

from ptsp_solver import Problem


@pytest.fixture(scope="session")
def random_problem():
    """Makes a problem on a random matrix, which need not obey the triangle inequality."""

    def make(p, symmetric, seed):
        matrix = np.random.default_rng(seed).random((len(p), len(p)))
        return Problem(matrix=matrix + matrix.T if symmetric else matrix, p=p)

    return make
