"""Stores of made-up runs, whose figures are known without a solver."""

import numpy as np

from ptsp_solver import Improvement
from ptsp_sql._model.run import RunRecord
from ptsp_sql._solving.arguments import Inputs
from ptsp_sql._solving.setting import resolve_setting, store_instance
from ptsp_sql._store.access import writing
from ptsp_sql._store.records.runs import add_runs
from ptsp_sql._store.records.scenarios import add_scenario

N = 6
SIGN = {"ptsp": 1, "hppit": -1}


def points(number):
    return np.random.default_rng(number).random((N, 2))


def store(db, runs, names=None):
    """Store runs given as dictionaries, with `problem`, `instance` (a number) and `p`."""
    runs = [{"problem": "ptsp", "instance": 0, "p": 0.5} | run for run in runs]
    keys = [(run.pop("problem"), run.pop("instance"), run.pop("p")) for run in runs]
    settings = {
        (problem, number, p): resolve_setting(
            db,
            Inputs(
                points(number), **({"p": p} if problem == "ptsp" else {"profits": np.ones((N, N))})
            ),
        )
        for problem, number, p in dict.fromkeys(keys)
    }
    defaults = {"experiment": "trial", "status": "completed", "tour": np.arange(N)}
    with writing(db) as session:
        ids = {}
        for (problem, number, p), setting in settings.items():
            name = (names or {}).get((problem, number), f"{problem}-{number}")
            instance = store_instance(session, setting.instance, name).id
            ids[problem, number, p] = instance, add_scenario(session, instance, setting.scenario).id
        records = [RunRecord(**defaults | run) for run in runs]
        add_runs(session, [(*ids[key], run) for key, run in zip(keys, records, strict=True)])


def random_runs(algorithms=("a", "b", "c"), instances=5, seed=0):
    """Both problems, with ties, unequal numbers of seeds, and negative objectives for HPPIT."""
    rng, runs = np.random.default_rng(seed), []
    for problem, p in [("ptsp", 0.2), ("ptsp", 0.7), ("hppit", 1)]:
        for instance in range(instances):
            base = 40 * (instance + 1) * (-1 if problem == "hppit" and instance % 2 else 1)
            for place, algorithm in enumerate(algorithms):
                for run_seed in range(1 + place % 3):
                    losses = np.cumsum([rng.integers(0, 3 + place), *rng.integers(1, 4, 2)])[::-1]
                    values = (base + SIGN[problem] * losses).astype(float).tolist()
                    times = np.cumsum(rng.uniform(0.05, 0.5, 4)).tolist()
                    trace = [Improvement(t, 0, v) for t, v in zip(times, values, strict=False)]
                    setting = {"problem": problem, "instance": instance, "p": p}
                    result = {"objective": values[-1], "seconds": times[-1], "trace": trace}
                    runs.append(setting | result | {"algorithm": algorithm, "seed": run_seed})
    return runs


def scenario_of(run):
    return run["problem"], f"{run['problem']}-{run['instance']}", f"p={run['p']}"


def gap(runs, run, value):
    """The percent by which a value is worse than the best of the run's scenario."""
    sign = SIGN[run["problem"]]
    best = min(sign * r["objective"] for r in runs if scenario_of(r) == scenario_of(run))
    return 100 * (sign * value - best) / abs(best)


def mean_gaps(runs, problem):
    """For each algorithm, the gap of its mean on each scenario."""
    gaps = {}
    for run in runs:
        if run["problem"] == problem:
            by_scenario = gaps.setdefault(run["algorithm"], {})
            by_scenario.setdefault(scenario_of(run), []).append(gap(runs, run, run["objective"]))
    return {a: {s: round(np.mean(g), 8) for s, g in rows.items()} for a, rows in gaps.items()}


def value_at(run, moment):
    if moment >= run["seconds"]:
        return run["objective"]
    return next((p.objective for p in reversed(run["trace"]) if p.seconds <= moment), None)


def time_to_gap(runs, run, percent):
    return next((p.seconds for p in run["trace"] if gap(runs, run, p.objective) <= percent), None)
