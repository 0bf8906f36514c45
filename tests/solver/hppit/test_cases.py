import subprocess
import sys

import numpy as np
import pytest

from ptsp_solver import SolverError
from ptsp_solver._hppit.cases import hppit_case


@pytest.mark.parametrize(
    ("case", "profits", "costs"),
    [
        ("A", (0, 500), (0, 500)),
        ("B", (0, 500), (0, 20_000)),
        ("C", (400, 600), (400, 600)),
        ("d", (400, 600), (16_000, 24_000)),
    ],
)
def test_cases_fill_the_papers_intervals(case, profits, costs):
    problem = hppit_case(case, 80)
    assert (problem.n, problem.depot) == (81, 0)
    for matrix, (low, high) in ((problem.profits, profits), (problem.distances.matrix, costs)):
        shares = (matrix[~np.eye(81, dtype=bool)] - low) / (high - low)
        assert 0 <= shares.min() < 0.01
        assert 0.99 < shares.max() <= 1
        assert shares.mean() == pytest.approx(0.5, abs=0.02)


def test_the_seed_decides_the_instance():
    first, again, other = (hppit_case("A", 5, seed=seed).profits for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("E",), "one of A, B, C, D"), (("A", 0), "customers")],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(SolverError, match=message):
        hppit_case(*arguments)


def test_generating_does_not_import_numba():
    code = (
        "import sys; from ptsp_solver._hppit.cases import hppit_case; hppit_case('A');"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
