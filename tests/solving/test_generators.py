import json

import numpy as np
import pytest

import ptsp_solver
import ptsp_sql
from ptsp_sql import PtspError
from ptsp_sql._solving.generators import (
    INSTANCES,
    PROBABILITIES,
    generated,
    generated_probabilities,
)


@pytest.mark.parametrize(
    ("kind", "parameters", "name", "nodes"),
    [
        ("uniform", {"n": "20"}, "uniform-20-seed3", 20),
        ("clustered", {"clusters": 4, "side": 10}, "clustered-100-clusters4-side10-seed3", 100),
        ("liu", {"n": 50, "max_p": 0.2}, "liu-50-max_p0.2-seed3", 51),
        ("hppit", {"n": 5, "case": "b"}, "hppit-B-5-seed3", 6),
    ],
)
def test_a_seed_gives_one_instance(db, kind, parameters, name, nodes):
    first, again, other = (ptsp_sql.generate_instance(kind, parameters, seed=s) for s in (3, 3, 4))
    assert (first.name, first.n, first.new) == (name, nodes, True)
    assert (again.instance_id, again.new) == (first.instance_id, False)
    assert other.new


def test_parameters_reach_the_generators():
    assert 9 < generated("uniform", 0, {"side": 10}).coordinates.max() < 10
    assert generated("clustered", 0, {"clusters": 1, "side": 1}).coordinates.std(0).max() < 0.12
    liu = generated("liu", 0, {"max_p": 0.2})
    assert (liu.depot, liu.probabilities[0]) == (0, 1)
    assert 0.19 < liu.probabilities[1:].max() <= 0.2
    beta = generated_probabilities("beta", 10_000, 0, {"a": 1.5, "b": 3})
    assert beta.mean() == pytest.approx(1 / 3, abs=0.01)
    assert 0.29 < generated_probabilities("uniform", 1000, 0, {"max_p": 0.3}).max() <= 0.3


def test_a_stored_case_has_the_objective_of_the_solvers_own(db):
    name = ptsp_sql.generate_instance("hppit", {"n": 6, "case": "D"}, seed=2).name
    stored = ptsp_sql.evaluate(name, list("1234567")).objective
    own = ptsp_solver.objective(ptsp_solver.hppit_case("D", 6, seed=2), np.arange(7))
    assert stored == pytest.approx(own)
    with pytest.raises(PtspError, match="HPPIT"):
        ptsp_sql.generate_scenario(name, "beta")


@pytest.mark.parametrize(
    ("kind", "seed", "parameters", "reason"),
    [
        ("grid", 0, {}, "choose from: uniform, clustered, liu, hppit"),
        ("liu", 0, {"side": 1, "m": 2}, "no parameter 'side', 'm'; it takes: n, max_p"),
        ("uniform", 0, {"n": 0}, "n must be"),
        ("uniform", 0, {"n": 10**9}, "n must be"),
        ("uniform", -1, {}, "seed must be"),
        ("clustered", 0, {"n": 5, "clusters": 6}, "clusters must be"),
        ("hppit", 0, {"case": "E"}, "one of A, B, C, D"),
        ("hppit", 0, {"n": 10_000}, "n must be"),
    ],
)
def test_a_refusal_stores_nothing(tmp_path, kind, seed, parameters, reason):
    with pytest.raises(PtspError, match=reason):
        ptsp_sql.generate_instance(kind, parameters, seed=seed)
    assert not list(tmp_path.iterdir())


def test_the_commands(ptsp, db):
    ptsp("generate", "uniform", "-n", 8, "--name", "eight")
    words = "scenario", "generate", "eight", "beta", "--set", "b=3", "--seed", 5, "--format", "json"
    plain, again, moved = (json.loads(ptsp(*words, *w).stdout) for w in ([], [], ["--depot", 2]))
    assert plain == again
    assert (plain["name"], moved["name"]) == ("beta-a1-b3-seed5", "beta-a1-b3-seed5 depot=2")
    p = ptsp_solver.beta_probabilities(8, 1, 3, seed=5)
    assert plain["expected_stops"] == pytest.approx(p.sum())
    assert moved["expected_stops"] == pytest.approx(p.sum() + 1 - p[1])
    assert "taken" in ptsp("generate", "uniform", "--name", "eight", status=1).stderr
    assert "either" in ptsp("generate", "uniform", "-n", 8, "--set", "n=9", status=2).stderr


@pytest.mark.parametrize(
    ("words", "generators"), [(["generate"], INSTANCES), (["scenario", "generate"], PROBABILITIES)]
)
def test_help_gives_every_default(ptsp, words, generators):
    lines = {line.split()[0]: line for line in ptsp(*words, "--help").stdout.splitlines() if line}
    for kind, parameters in generators.items():
        shown = dict(word.split("=") for word in lines[kind].split() if "=" in word) | {"n": 100}
        assert all(p.parse(shown[p.name]) == p.default for p in parameters)
