import pytest

import ptsp_sql


def test_the_list_states_limits(ptsp):
    entries = {block.split()[0]: block for block in ptsp("algorithms").stdout.split("\n\n")}
    assert "Limits: at most 12 nodes" in entries["sql-exact"]
    assert "needs coordinates" in entries["radial-sort"]


def test_an_improver_names_the_constructions_of_its_problem(ptsp):
    vns, swap = (ptsp("algorithms", name).stdout for name in ("vns", "swap"))
    assert ("sql-nearest-neighbor" in vns, "tb1" in vns) == (True, False)
    assert ("sql-nearest-neighbor" in swap, "tb1" in swap) == (False, True)


@pytest.mark.parametrize("name", ["TB1", "VNS"])
def test_a_close_name_of_either_problem_is_suggested(name):
    with pytest.raises(ptsp_sql.PtspError, match=f"did you mean {name.lower()}"):
        ptsp_sql.list_algorithms(name)


def test_compile_runs_each_named_algorithm_for_each_of_its_problems(ptsp):
    assert ptsp("compile", "vnd", "tb1").stderr.splitlines()[-1] == "hppit tb1"
    assert "there is no algorithm 'vnx'" in ptsp("compile", "vnx", status=1).stderr


def test_a_late_first_tour_gets_a_note(ptsp, customers, monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr("ptsp_solver._model.clock.Clock.elapsed", lambda _: next(ticks))
    assert (
        "no tour could be had in 1 s"
        in ptsp("solve", customers, "--time-limit", 1, "--set", "exact=false").stderr
    )
    assert "no tour" not in ptsp("solve", customers, "--time-limit", 1e9).stderr
