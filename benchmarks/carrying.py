"""Carrying a tour over to a changed list, against a new solve, as Markdown.

python benchmarks/carrying.py [SECTION ...] [--iterations N]

Each case has a depot and 1,000 customers, of whom 5% are replaced. Its standing tour and its new
solve get the same budget. Figures are means of five instances, none of them used for tuning.
The exit status is 1 if a target is missed.
"""

import argparse
import sys
import time
from collections.abc import Callable, Sequence
from functools import cache
from statistics import mean
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from ptsp_solver import (
    Outcome,
    Problem,
    carry,
    clustered_points,
    moved_nodes,
    solve,
    uniform_points,
    uniform_probabilities,
)
from report import Sections, print_table

CUSTOMERS, REPLACED, MOVES, SIDE = 1000, 0.05, 25, 1e6
SEEDS = range(101, 106)
HEADER = ["p", "Carried", "Slowest", f"{MOVES} moves", "Seconds", "Moves of a new solve"]

Points = Callable[..., np.ndarray]
P = float | str


class Case(NamedTuple):
    problem: Problem
    order: np.ndarray


class Row(NamedTuple):
    carried: float
    """Per cent above the new solve."""
    slowest: float
    moved: float
    seconds: float
    free_moves: float
    in_limits: bool


def changed_list(
    points: Points, p: P, seed: int, iterations: int, customers: int = CUSTOMERS
) -> Case:
    """The last customers of the old list leave, and as many join."""
    replaced = round(customers * REPLACED)
    n, staying = 1 + customers + replaced, 1 + customers - replaced
    xy = points(n, side=SIDE, seed=seed)
    chances = uniform_probabilities(n, seed=seed) if p == "mixed" else np.full(n, p)
    old, new = np.arange(1 + customers), np.r_[:staying, 1 + customers : n]
    tour = solve(Problem(xy[old], p=chances[old], depot=0), iterations=iterations).tour
    return Case(Problem(xy[new], p=chances[new], depot=0), tour[tour < staying])


def timed(case: Case, **options: Any) -> tuple[Outcome, float]:
    began = time.perf_counter()
    return carry(case.problem, case.order, **options), time.perf_counter() - began


@cache
def solved(points: Points, p: P, seed: int, iterations: int) -> tuple[Case, Outcome]:
    case = changed_list(points, p, seed, iterations)
    return case, solve(case.problem, iterations=iterations)


def measure(points: Points, p: P, iterations: int) -> Row:
    rows = []
    for seed in SEEDS:
        case, new = solved(points, p, seed, iterations)
        (carried, first), (moved, second) = timed(case), timed(case, max_moves=MOVES)
        tours = carried.tour, moved.tour, new.tour, np.roll(new.tour[::-1], 1)
        none, few, *free = (len(moved_nodes(case.order, tour)) for tour in tours)
        above = [100 * (outcome.objective / new.objective - 1) for outcome in (carried, moved)]
        rows.append(Row(above[0], first, above[1], second, min(free), not none and few <= MOVES))
    summaries: list[Callable[..., Any]] = [mean, max, mean, mean, mean, all]
    return Row(*(f(column) for f, column in zip(summaries, zip(*rows, strict=True), strict=True)))


def table(points: Points, ps: Sequence[P], iterations: int) -> list[Row]:
    rows = {p: measure(points, p, iterations) for p in ps}
    formats = "{:.2f}%", "{:.2f} s", "{:.2f}%", "{:.1f}", "{:.0f}"
    print_table(HEADER, ([p, *map(str.format, formats, row)] for p, row in rows.items()))
    return list(rows.values())


def on_target(row: Row) -> bool:
    return row.in_limits and row.slowest < 1 and row.carried <= 1 and row.moved <= 0.5


def uniform(iterations: int) -> bool:
    """Carrying takes under 1 s and is within 1% of a new solve; with 25 moves, within 0.5%."""
    return all(map(on_target, table(uniform_points, (0.1, 0.25, 0.5, "mixed"), iterations)))


def clustered(iterations: int) -> bool:
    """The same on clustered points."""
    return all(map(on_target, table(clustered_points, (0.1, 0.5), iterations)))


def regulars(iterations: int) -> bool:
    """At high p, carrying takes under 1 s and 25 moves win back a quarter of its loss."""
    # Keeping the order can itself cost over 1% here, so carrying must come within 0.1 of a bound.
    rows = table(uniform_points, (0.75, 1.0), iterations)
    cases = (solved(uniform_points, 1.0, seed, iterations) for seed in SEEDS)
    bound = mean(100 * (least_length(case) / new.objective - 1) for case, new in cases)
    print(f"At p = 1 the bound is {bound:.2f}% above a new solve.\n")
    gains = all(
        row.in_limits and row.slowest < 1 and row.moved <= row.carried * 0.75 for row in rows
    )
    return gains and -1e-6 <= rows[-1].carried - bound <= 0.1


def least_length(case: Case) -> float:
    """An integer program: each gap of the order takes at most one path of newcomers.

    Loops of three or more newcomers aren't excluded, which can only lower the bound. No path may
    add more than a fifth of the square's side, which is some ten times what a newcomer does.
    """
    d, order = case.problem.distance_matrix(), case.order
    newcomers = np.setdiff1d(np.arange(len(d)), order)
    costs: list[float] = []
    entries: list[tuple[int, int, int]] = []
    rows: dict[tuple[Any, ...], int] = {}

    def add_arc(cost: float, *terms: tuple[tuple[Any, ...], int]) -> None:
        entries.extend((sign, rows.setdefault(row, len(rows)), len(costs)) for row, sign in terms)
        costs.append(cost)

    for a, b in zip(order, np.roll(order, -1), strict=True):
        most = d[a, b] + SIDE / 5
        near = newcomers[d[a, newcomers] + d[newcomers, b] < most]
        for v in near:
            arrives = (("flow", a, v), 1), (("visit", v), 1)
            add_arc(d[a, v] - d[a, b], (("gap", a), 1), *arrives)
            add_arc(d[v, b], (("flow", a, v), -1))
            for u in near[(near != v) & (d[a, near] + d[near, v] + d[v, b] < most)]:
                add_arc(d[u, v], (("flow", a, u), -1), (("pair", *sorted((u, v))), 1), *arrives)
    signs, *places = zip(*entries, strict=True)
    kinds = np.array([kind for kind, *_ in rows])
    rules = LinearConstraint(csr_array((signs, places)), kinds == "visit", kinds != "flow")
    result = milp(costs, constraints=rules, integrality=1, bounds=Bounds(0, 1))
    return float(d[order, np.roll(order, -1)].sum() + result.mip_dual_bound)


def large(iterations: int) -> bool:
    """With 5% of 100,000 customers replaced, at p = 0.3, a limit of 5 s is kept within 10%, and
    1,000 moves gain on none."""
    case = changed_list(uniform_points, 0.3, SEEDS[0], iterations, 100_000)
    runs = {limit: timed(case, max_moves=limit, time_limit=5) for limit in (0, 1000)}
    made = {limit: len(moved_nodes(case.order, run.tour)) for limit, (run, _) in runs.items()}
    print_table(
        ["Moves allowed", "Made", "Expected length", "Seconds"],
        ([k, made[k], f"{run.objective:,.0f}", f"{took:.1f}"] for k, (run, took) in runs.items()),
    )
    in_limits = all(made[limit] <= limit and took <= 5.5 for limit, (_, took) in runs.items())
    return in_limits and runs[1000][0].objective < runs[0][0].objective


def main() -> int:
    sections = {section.__name__: section for section in (uniform, clustered, regulars, large)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sections", nargs="*", help=f"default: {', '.join(sections)}")
    parser.add_argument("--iterations", type=int, default=30_000, help="for each solve")
    options = parser.parse_args()
    if set(options.sections) - set(sections):
        parser.error(f"choose from: {', '.join(sections)}")
    timed(changed_list(uniform_points, 0.5, 0, 1, 100))  # Loads the kernels.
    return not Sections(*sections.values()).run(options.sections, options.iterations)


if __name__ == "__main__":
    sys.exit(main())
