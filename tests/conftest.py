import gc
import os
import shutil
from functools import partial
from pathlib import Path

import pytest
from hypothesis import settings

from ptsp_sql._store import schema

# No test needs BLAS, whose idle threads spin for a while in every new process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Numba's compiler makes millions of objects, which the default would search again and again.
gc.set_threshold(200_000)

# The first example of a test may compile a kernel, so examples have no deadline.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of benchmark instances and reference values, beside the checkout."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the benchmark data in ../shared")
    return folder


@pytest.fixture(autouse=True)
def _no_default_store(tmp_path, monkeypatch):
    """No test may touch the developer's own store."""
    monkeypatch.setenv("PTSP_DB", str(tmp_path / "ptsp.duckdb"))
    # Building a store takes a third of a second. The tests with real processes still do that.
    monkeypatch.setattr(schema, "write_empty", partial(schema.write_empty, reuse=True))


@pytest.fixture(scope="session")
def _empty_store(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "empty.duckdb"
    schema.create(path)
    return path


@pytest.fixture
def db(tmp_path, _empty_store):
    """An empty store, which is also the default one."""
    return Path(shutil.copy(_empty_store, tmp_path / "ptsp.duckdb"))


@pytest.fixture
def impatient(monkeypatch):
    """Don't wait long for a held store."""
    monkeypatch.setenv("PTSP_LOCK_TIMEOUT", "0.05")


@pytest.fixture
def customers(tmp_path):
    """Six synthetic customers, with awkward labels, probabilities, a depot and another column."""
    path = tmp_path / "customers.csv"
    rows = [
        "name,x,y,probability,depot,region",
        "007,0,4,0.5,,north",
        "HQ,0,0,1,yes,centre",
        "Žilina,3,4,0.25,,north",
        "[bold]NA,6,1,0.75,,east",
        "O'Neil,3,-2,0.5,,south",
        "12,-2,1,0.1,,",
    ]
    path.write_text("\n".join(rows) + "\n", encoding="utf-8")
    return path


@pytest.fixture
def ptsp(tmp_path, monkeypatch):
    """Run a command in this process, in a folder of its own, and check its exit status."""
    from click.testing import CliRunner

    from ptsp_sql._cli.root import ptsp as root

    monkeypatch.chdir(tmp_path)

    def run(*words, status=0, input=None):
        result = CliRunner().invoke(root, list(map(str, words)), input, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run
