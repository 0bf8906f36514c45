"""The genetic algorithm's generations, restarts and intensified search (Liu, 3)."""

from typing import NamedTuple

import numpy as np

from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.problem import Problem
from ptsp_solver._papers.liu.crossover import edge_recombination
from ptsp_solver._papers.liu.generators import NAMES, Generators, generate
from ptsp_solver._papers.liu.local_search import local_search
from ptsp_solver._papers.liu.selection import parents

_CONVERGED_AFTER = 3
_SAME = 1e-12
"""Solutions whose values differ by less than this share count as one."""


class Solution(NamedTuple):
    value: float
    tour: Tour
    ancestry: Floats
    """The share that each generator has in it."""


def genetic(
    problem: Problem,
    control: Control,
    *,
    generators: str,
    selection: str,
    population: int,
    elite: int,
    tries: int,
    intensified_tries: int,
    depth: int,
) -> Tour:
    if elite >= population:
        raise SolverError(f"elite must be below the population of {population}, not {elite}")
    control.default_budget(iterations=2 * problem.n)
    rng, source = control.rng, Generators(generators)

    def improved(tour: Tour, ancestry: Floats, count: int = tries) -> Solution:
        value = local_search(problem, control, tour, count, depth)
        if control.offer(tour, value):
            source.reward(ancestry)
        return Solution(value, tour, ancestry)

    def filled(solutions: list[Solution]) -> list[Solution]:
        while not solutions or (len(solutions) < population and not control.out_of_time()):
            name = source.choose(rng)
            ancestry = np.eye(len(NAMES))[NAMES.index(name)]
            solutions.append(improved(generate(problem, name, rng), ancestry))
        return sorted(solutions, key=lambda solution: solution.value)

    def child(mother: Solution, father: Solution) -> Solution:
        draws = rng.random(problem.n)
        tour = edge_recombination(mother.tour, father.tour, draws, not problem.symmetric)
        return improved(tour, (mother.ancestry + father.ancestry) / 2)

    given = [] if control.start is None else [improved(control.start.copy(), np.zeros(len(NAMES)))]
    members, unchanged = filled(given), 1
    while not control.should_stop():
        control.iterations += 1
        before = members[0].value
        values = np.array([member.value for member in members])
        births = population - elite if selection == "elitism" else population
        pairs = parents(values, births, selection, rng)
        children = [child(members[a], members[b]) for a, b in pairs if not control.out_of_time()]
        members, renewed = survivors(members, children)
        if not renewed:
            members = filled(members[:elite])
        unchanged = unchanged + 1 if members[0].value >= before else 1
        if unchanged >= _CONVERGED_AFTER:
            best = members[0]
            members[0] = improved(best.tour.copy(), best.ancestry, intensified_tries)
    return control.best_tour


def survivors(members: list[Solution], children: list[Solution]) -> tuple[list[Solution], bool]:
    """The sorted population after each new child has replaced a worse member, and if any did."""
    renewed = False
    for child in children:
        is_new = all(abs(child.value - member.value) > _SAME * child.value for member in members)
        if is_new and child.value < members[-1].value:
            members = sorted([*members[:-1], child], key=lambda solution: solution.value)
            renewed = True
    return members, renewed
