"""The solver under a Numba that has renamed its private parts, or that may not compile."""

import os
import subprocess
import sys

import pytest

# Numba keeps working under the new names, as it would in a later release.
RENAME = """
import types
from numba.core import caching, ccallback, codegen, compiler, cpu, dispatcher, event

def rename(module, old):
    for owner in [module, *(c for c in vars(module).values() if isinstance(c, type))]:
        for function in list(vars(owner).values()):
            function = getattr(function, "__wrapped__", function)
            if isinstance(function, types.FunctionType):
                code = function.__code__
                names = tuple(name + "_2" * (name == old) for name in code.co_names)
                function.__code__ = code.replace(co_names=names)
        if old in vars(owner):
            setattr(owner, old + "_2", vars(owner)[old])
            delattr(owner, old)
"""
MISSING = {
    "outer hooks": """
rename(dispatcher, "enable_caching")
rename(event, "install_listener")
rename(compiler, "Compiler")
options = cpu.CPUTargetOptions.__mro__[1]
del options._nrt, options.no_cpython_wrapper, options.no_cfunc_wrapper, options.forceinline
# Numba passes some of these to itself, so it must skip them. The solver must not pass them.
apply = cpu.CPUTargetOptions._apply
cpu.CPUTargetOptions._apply = lambda self, flags, given: apply(
    self, flags, {name: given[name] for name in given if hasattr(self, name)}
)
import numba
njit = numba.njit
def strict_njit(*args, **given):
    assert all(hasattr(options, name) for name in given), given
    return njit(*args, **given)
numba.njit = strict_njit
""",
    "inner hooks": """
rename(caching, "_cache_file")
rename(codegen, "_optimize_final_module")
""",
}
EVERY_KIND = """
import numpy as np
from ptsp_solver import Problem, solve
from ptsp_solver._compiler.kernels import linked_kernel, subroutine, typed_subroutine
from ptsp_solver._compiler.lanes import load, total
from ptsp_solver._compiler.structs import Single, Struct, Values, laid_out

@laid_out
class Row(Struct):
    values: Values

@typed_subroutine(inline=True)
def doubled_sum(row: Row, first: int) -> Single:
    return total(load(row.values, first) * 2.0)

@linked_kernel
def both_sums(row):
    return doubled_sum(row, 0) + doubled_sum(row, np.int32(1))

@subroutine(fastmath=True)
def first(values):
    return values[0]

@linked_kernel(linkable=False)
def last(values):
    return first(values[::-1])

values = np.arange(17, dtype=np.float32)
print(both_sums(Row(values=values)), last(values))
print(solve(Problem([[0, 0], [3, 4], [3, 0], [0, 4]]), "radial-sort").objective)
"""
SEARCHES = """
from ptsp_solver import Problem, solve
grid = [[x, y] for x in range(8) for y in range(8)]
print(solve(Problem(grid), iterations=500).objective)
print(solve(Problem(grid, profits=[[0] * 64] * 64), iterations=2000).objective)
"""


@pytest.mark.parametrize("hooks", MISSING)
def test_kernels_compile_without_the_hooks(hooks, printed, tmp_path):
    assert printed(RENAME + MISSING[hooks] + EVERY_KIND) == ["512.0", "16.0", "14.0"]
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.skipif(
    "PTSP_TEST_STOCK_NUMBA" not in os.environ, reason="takes minutes; set PTSP_TEST_STOCK_NUMBA"
)
@pytest.mark.parametrize("hooks", MISSING)
def test_both_searches_run_without_the_hooks(hooks, printed):
    assert printed(RENAME + MISSING[hooks] + SEARCHES) == ["64.0", "-64.0"]


WITHOUT_JIT = """
import numpy as np
import ptsp_solver as s
from functools import partial

points, tour = np.random.default_rng(0).random((12, 2)), range(12)
problems = {"ptsp": s.Problem(points, p=0.5), "hppit": s.Problem(points, profits=np.eye(12))}
calls = [partial(s.solve, problems[a.kind], a.name) for a in s.algorithms()]
exact = (s.objective, s.tour_length, s.expected_length, s.enumerated_length)
for evaluate in (*exact, s.sampled_length):
    calls.append(partial(evaluate, problems["ptsp"], tour))
for bound in (s.lower_bound, s.tsp_lower_bound, s.a_posteriori_length):
    calls.append(partial(bound, problems["ptsp"]))
for call in calls:
    try:
        print(call())
    except s.SolverError as error:
        print("NUMBA_DISABLE_JIT" in str(error))
"""


def test_everything_that_computes_is_refused_without_the_compiler(printed):
    assert set(printed(WITHOUT_JIT, NUMBA_DISABLE_JIT="1")) == {"True"}


def test_an_experiments_worker_gives_the_same_reason(customers, db, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    file = customers.with_name("trial.toml")
    file.write_text("name = 'trial'\ninstances = ['customers.csv']\n[[algorithms]]\nname = 'auto'")
    command = [sys.executable, "-m", "ptsp_sql", "experiment", "run", file, "--jobs", "1"]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode == 1
    assert "NUMBA_DISABLE_JIT" in ended.stdout + ended.stderr
    assert "Traceback" not in ended.stderr
