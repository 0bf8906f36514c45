"""The small synthetic problems that an algorithm is checked on."""

import numpy as np

from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.objectives import Kind
from ptsp_solver._model.problem import Problem


def awkward_problems(kind: Kind, n: int = 16) -> dict[str, Problem]:
    """Valid problems that algorithms tend to forget, by name. None has over max(n, 7) nodes."""
    rng = np.random.default_rng(0)
    points, one_way = rng.random((16, 2)), rng.random((16, 16))
    profits, p = rng.random((16, 16)), rng.random(n)

    def days(size: int, chance: float) -> dict[str, object]:
        return {"p": chance} if kind is Kind.PTSP else {"profits": profits[:size, :size]}

    some, usual = points[:n], days(n, 0.5)
    roads, grid = one_way[:n, :n], np.column_stack(np.divmod(np.arange(n), 4))
    cases: dict[str, dict[str, object]] = {
        **{f"n = {k}": {"coordinates": points[:k], **days(k, 0.5)} for k in (7, 4, 3, 2, 1)},
        "equal points": {"coordinates": np.ones((n, 2)), **usual},
        "points on a line": {"coordinates": some * [1, 0], **usual},
        "a grid with rounded distances": {"coordinates": grid, "metric": "euc_2d", **usual},
        "far from the origin": {"coordinates": 1e7 + some, **days(n, 0.3)},
        "on a sphere": {"coordinates": some * 80, "metric": "haversine", **days(n, 0.3)},
        "an asymmetric pair": {"matrix": one_way[:2, :2], **days(2, 0.5)},
    }
    if kind is Kind.PTSP:
        mixed, nearly_sure = np.resize([0, 1e-9, 1, 0.4], n), np.resize([1, 0.99], n)
        cases |= {
            **{f"p = {chance}": {"coordinates": some, "p": chance} for chance in (0, 1e-9, 1)},
            "mixed probabilities and a depot": {"coordinates": some, "p": mixed, "depot": n // 3},
            "a depot alone": {"coordinates": some, "p": 1e-9, "depot": n - 1},
            "an asymmetric matrix": {"matrix": roads, "p": p},
            "forbidden arcs": {"matrix": np.where(roads > 0.7, 1e12, roads), "p": nearly_sure},
        }
    else:
        cases |= {
            "no profits": {"coordinates": some, "profits": np.zeros((n, n))},
            "negative profits": {"coordinates": some, "profits": profits[:n, :n] - 0.5},
            "an asymmetric matrix and a depot": {"matrix": roads, "depot": n - 1, **usual},
            "pure linear ordering": usual,
        }
    return {name: Problem(**arguments) for name, arguments in cases.items()}  # type: ignore[arg-type]


def ordinary_problem(kind: Kind, n: int) -> Problem:
    """One that is large enough for different random numbers to give different tours."""
    rng = np.random.default_rng(1)
    if kind is Kind.PTSP:
        return Problem(rng.random((n, 2)), p=np.linspace(0.1, 0.6, n))
    return Problem(rng.random((n, 2)), profits=rng.random((n, n)))


def solved_problem(kind: Kind, n: int) -> tuple[Problem, Tour]:
    """A shuffled grid of about n nodes with an optimal tour, whose every step has length 1."""
    rows = 2 * max(1, int(n**0.5) // 2)
    columns = max(2, n // rows)
    snake = [(x, y) for y in range(rows) for x in range(1, columns)[:: -1 if y % 2 else 1]]
    path = np.array([*snake, *((0, y) for y in reversed(range(rows)))])
    tour = np.array([0, *1 + np.random.default_rng(2).permutation(len(path) - 1)])
    place = np.argsort(tour)
    profits = None if kind is Kind.PTSP else place[:, None] < place
    return Problem(path[place], profits=profits), tour
