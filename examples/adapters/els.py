"""Runs your own els-ptsp binary. Usage: els.py BINARY INSTANCE TOUR SEED SECONDS

One call of the binary is one descent, so this keeps the best of as many as fit in the time.
"""

import math
import random
import subprocess
import sys
import time
from pathlib import Path

import planar

began = time.monotonic()
binary, instance, tour, seed, seconds = sys.argv[1:]
nodes, seeds = planar.read(instance), random.Random(int(seed))
problem = Path(instance).with_name("els.ptsp")
planar.write(problem, nodes, with_probabilities=True)


def expected_length(order):
    """To about five digits, which is enough to choose between descents."""
    stops, total = [nodes[node] for node in order] * 2, 0.0
    for i, (x, y, p) in enumerate(stops[: len(order)]):
        nobody_between = 1.0
        for j in range(i + 1, i + len(order)):
            u, v, q = stops[j]
            total += p * nobody_between * q * math.hypot(x - u, y - v)
            nobody_between *= 1 - q
            if nobody_between < 1e-5:
                break
    return total


best, longest = math.inf, 0.0
while (left := float(seconds) - (time.monotonic() - began)) > 0 or best == math.inf:
    # It hangs on an occasional seed, so a descent gets five times as long as the longest so far.
    patience = min(left, 5 * longest + 0.1) if longest else max(float(seconds) / 2, 1.0)
    started = time.monotonic()
    try:
        command = [binary, f"--seed={seeds.randrange(1, 10**6)}", problem]
        log = subprocess.check_output(command, text=True, timeout=patience)
    except subprocess.TimeoutExpired:
        continue
    longest = max(longest, time.monotonic() - started)
    order = [int(word) for word in log.split()[-len(nodes) :]]
    if (value := expected_length(order)) < best:
        best = value
        Path(tour).write_text(" ".join(str(node + 1) for node in order))
