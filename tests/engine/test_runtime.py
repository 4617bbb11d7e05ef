"""Compiling on demand, and threads. Most of this needs processes of its own."""

import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from pyomo_maxmin.engine.runtime import compiler
from pyomo_maxmin.solving import compile_kernels

ROOT = Path(__file__).parents[2]


def start(code, **environment):
    env = os.environ | {name: str(setting) for name, setting in environment.items()}
    command = [sys.executable, "-c", code]
    return subprocess.Popen(command, cwd=ROOT, env=env, stdout=subprocess.PIPE, text=True)


def output(process):
    text = process.communicate()[0]
    assert process.returncode == 0
    return text


def test_a_small_solve_needs_no_compiler(tmp_path):
    code = """
import sys, pyomo_maxmin as m
for goal in ("max-min", "min-max"):
    assert m.solve(m.Instance(values=[9, 8, 7, 7, 5, 4, 3, 2, 1], players=range(3), goal=goal))
print("numba" in sys.modules)
"""
    assert output(start(code, NUMBA_CACHE_DIR=tmp_path)) == "False\n"
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_compiled_or_not_the_result_is_the_same():
    code = """
import pyomo_maxmin as m
from benchmarks import sets
from pyomo_maxmin.engine.few import table
from pyomo_maxmin.engine.runtime.compiled import eagerly
from tests.oracles import best_figure, wide_instance
table._MAX_STATES = 0
small = [i for i in map(wide_instance, range(1, 17)) if best_figure(i) is not None]
small += [sets.instance(sets.draft(name, 0)) for name in ("heavy-5", "planted-5")]
with eagerly(True):
    for instance in small:
        result = m.solve(instance)
        print(result.allocation, result.certificate, result.proof, len(result.history))
"""
    compile_kernels()
    compiled, plain = start(code), start(code, NUMBA_DISABLE_JIT=1)
    assert output(compiled) == output(plain)


def test_the_warm_up_leaves_nothing_to_compile():
    """Each kernel is called with one list of types, which is the warm-up's."""
    compile_kernels()
    kinds = Counter((order.function, order.variant) for order in compiler._codes)
    assert set(kinds.values()) == {1}


@pytest.mark.parametrize("before", ["", "m.solve(instance, rel_gap=0.02)"])
def test_a_thread_may_solve_after_the_main_one_has_ended(before):
    code = f"""
import threading, pyomo_maxmin as m
from benchmarks import sets
instance = sets.instance(sets.draft("sparse-300", 0))
{before}
def work():
    threading.main_thread().join()
    print(m.solve(instance, rel_gap=0.02).gap <= 0.02)
threading.Thread(target=work).start()
"""
    assert output(start(code)) == "True\n"
