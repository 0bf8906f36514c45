"""The best way to carry an order in a tiny instance, by enumeration."""

from itertools import permutations

import numpy as np

from ptsp_solver._model.arrays import Ints
from ptsp_solver._model.problem import Problem

MAX_STOPS = 9
_TIE = 1e-12


def optimal_tour(problem: Problem, stops: Ints, order: Ints, max_moves: int) -> Ints:
    """The shortest tour of the stops within `max_moves`, and of those the one with fewest moves."""
    first = order[0]
    tours = np.array([(first, *rest) for rest in permutations(stops[stops != first].tolist())])
    rank = np.full(problem.n, -1, np.int8)
    rank[order] = np.arange(len(order))
    ranks = rank[tours].T
    turns = range(len(stops) if problem.depot is None else 1)
    moves = len(order) - np.max([_rising(np.roll(ranks, k, axis=0)) for k in turns], axis=0)
    tours, moves = tours[moves <= max_moves], moves[moves <= max_moves]

    matrix, p, values = problem.distance_matrix(), problem.p, np.zeros(len(tours))
    left = p[tours]
    for step in range(1, len(stops)):
        ahead = np.roll(tours, -step, axis=1)
        values += (left * p[ahead] * matrix[tours, ahead]).sum(axis=1)
        left *= 1 - p[ahead]
    is_worse = values > values.min() * (1 + _TIE)
    return np.asarray(tours[np.lexsort((values, moves, is_worse))[0]])


def _rising(ranks: np.ndarray) -> np.ndarray:
    """For each column, the length of a longest rising subsequence without negative entries."""
    ending = np.zeros(ranks.shape, np.int8)
    for k, row in enumerate(ranks):
        ending[k] = (row >= 0) * (1 + (ending * (ranks < row)).max(axis=0))
    return np.asarray(ending.max(axis=0), np.int64)
