"""Runs your own LKH-3 binary. Usage: lkh.py BINARY INSTANCE TOUR SEED SECONDS"""

import subprocess
import sys
from pathlib import Path

import planar

binary, instance, tour, seed, seconds = sys.argv[1:]
nodes = planar.read(instance)
percent = 100 * nodes[0][2]
if len({p for _, _, p in nodes}) > 1 or abs(percent - round(percent)) > 1e-9:
    sys.exit("LKH-3 takes one probability for all nodes, in whole percent, and no depot")

# The instance's folder is ours for this run.
problem, settings = (Path(instance).with_name(name) for name in ("lkh.ptsp", "lkh.par"))
planar.write(problem, nodes, with_probabilities=False)
values = {
    "PROBLEM_FILE": problem,
    "OUTPUT_TOUR_FILE": tour,  # It is rewritten at every improvement, which gives the trace.
    "PROBABILITY": round(percent),
    "RUNS": 1,
    "PRECISION": 1,
    "MAX_TRIALS": 10**9,
    "TIME_LIMIT": seconds,
    "SEED": 1 + int(seed),  # With 0 it would take a seed from the clock.
}
settings.write_text("SPECIAL\n" + "".join(f"{key} = {value}\n" for key, value in values.items()))
sys.exit(subprocess.call([binary, settings]))
