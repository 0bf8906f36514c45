"""One run of `auto` in whichever version this Python has. Arguments come pickled on stdin."""

import json
import pickle
import sys

from ptsp_solver import Problem, solve

if __name__ == "__main__":
    problem, options = pickle.load(sys.stdin.buffer)
    outcome = solve(Problem(**problem), **options)
    print(json.dumps([(point.seconds, point.objective) for point in outcome.trace]))
