"""The random test cases A to D of Blázsik et al., section 4."""

from ptsp_solver._model.generators import random_stream
from ptsp_solver._model.parameter import Parameter
from ptsp_solver._model.problem import Problem

CASES = ("A", "B", "C", "D")

_CASE = Parameter("the case", "A", "", choices=CASES)
_CUSTOMERS = Parameter("the number of customers", 100, "", minimum=1, maximum=10_000)


def hppit_case(case: str, customers: int = 100, *, seed: int = 0) -> Problem:
    """A random HPPIT problem, with node 0 as its depot and n customers besides.

    Profits and costs are uniform real numbers:

    ====  ==========  ==============
    Case  Profits     Costs
    ====  ==========  ==============
    A     0 to 500    0 to 500
    B     0 to 500    0 to 250 n
    C     400 to 600  400 to 600
    D     400 to 600  200 n to 300 n
    ====  ==========  ==============
    """
    index = CASES.index(str(_CASE.parse(str(case).upper())))
    n = int(_CUSTOMERS.parse(customers))
    profits, costs = (
        ((0, 500), (0, 500)),
        ((0, 500), (0, 250 * n)),
        ((400, 600), (400, 600)),
        ((400, 600), (200 * n, 300 * n)),
    )[index]
    # Each case has its own stream, or C would be a rescaled copy of A, and D of B.
    rng = random_stream(seed, f"case {CASES[index]}")
    shape = (n + 1, n + 1)
    return Problem(profits=rng.uniform(*profits, shape), matrix=rng.uniform(*costs, shape))
