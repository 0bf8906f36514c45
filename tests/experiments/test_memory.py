import pytest

import ptsp_sql
from ptsp_sql._experiments import instances, memory


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "machine_bytes", lambda: 8e9)

    def plan(text):
        (tmp_path / "e.toml").write_text(f'name = "e"\nalgorithms = ["auto"]\n{text}')
        return ptsp_sql.plan_experiment(tmp_path / "e.toml")

    return plan


@pytest.mark.parametrize(
    "text",
    [
        'instances = [{generate = "uniform", n = 2000000, seeds = 900}]',
        'instances = [{generate = "hppit", n = 9000, seeds = 10}]',
        'instances = [{generate = "uniform", n = 1000000}]\n'
        'scenarios = [{generate = "beta", seeds = 2000}]',
        'instances = [{generate = "uniform", n = 2000000, seeds = 30}, '
        '{generate = "liu", n = 1000000, seeds = 60}]',
    ],
)
def test_too_much_is_refused_before_anything_is_generated(plan, monkeypatch, text):
    monkeypatch.setattr(instances, "generated", lambda *_: pytest.fail("an instance was made"))
    with pytest.raises(ptsp_sql.PtspError, match=r"GB of memory, and there are 8\.0 GB"):
        plan(text)


def test_scenarios_of_a_file_count_too(plan, customers, monkeypatch):
    text = 'instances = ["customers.csv"]\nscenarios = [{generate = "beta", seeds = 30}]'
    assert plan(text).height == 30
    monkeypatch.setattr(memory, "machine_bytes", lambda: 1000)
    with pytest.raises(ptsp_sql.PtspError, match="GB of memory"):
        plan(text)
