"""The threads of a search. Staying awake is only a hint, so nothing may depend on it."""

import threading
from functools import partial

import numpy as np
import pytest

from ptsp_solver import Problem, solve
from ptsp_solver._auto.population.crew import Crew
from ptsp_solver._compiler.turns import TURN


def test_tasks_run_at_once_also_within_tasks():
    together = threading.Barrier(6)

    def meet(number):
        together.wait(60)
        return number

    def team(first):
        return crew.at_once([partial(meet, first + k) for k in range(3)])

    before = threading.active_count()
    with Crew(6) as crew:
        for _ in range(20):
            assert crew.at_once([partial(team, 0), partial(team, 3)]) == [[0, 1, 2], [3, 4, 5]]
    assert threading.active_count() == before


@pytest.mark.parametrize("failing", [0, 1])
def test_an_error_reaches_the_caller_and_the_threads_end(failing):
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError), Crew(2) as crew:
        crew.at_once([partial(divmod, 1, k - failing) for k in range(2)])
    assert threading.active_count() == before


def test_searches_in_several_threads_give_what_each_gives_alone():
    problem = Problem(np.random.default_rng(0).random((900, 2)), p=0.4)

    def search(threads):
        TURN[0] = 1  # As an earlier search leaves it.
        return solve(problem, iterations=1500, threads=threads).tour.tolist()

    searches = [partial(search, threads) for threads in (1, 2, 5)]
    with Crew(3) as crew:
        assert crew.at_once(searches) == [each() for each in searches]
