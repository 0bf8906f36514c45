"""The two starting tours of Janáček and Hurtík."""

import numpy as np

from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.problem import Problem
from ptsp_solver._papers.weiler.greedy import chain, insert_in_order


def pelikan_insertion(problem: Problem, control: Control) -> Tour:
    """Insert the nodes by falling probability, each where its detour is least. O(n²)."""
    order = problem.checked_tour(np.arange(problem.n))
    return insert_in_order(problem, control, order[np.argsort(-problem.p[order], kind="stable")])


def repeated_nearest_neighbor(problem: Problem, control: Control) -> Tour:
    """Of the nearest-neighbour tours from every node, that of least expected length. O(n³)."""
    for first in range(problem.n):
        control.offer(chain(problem, control, first=first))
        if control.out_of_time():
            break
    return control.best_tour
