"""Compiling on demand, its cache, and threads. Most of this needs processes of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from pyomo_maxmin.engine.runtime import compiler
from pyomo_maxmin.solving import compile_kernels

ROOT = Path(__file__).parents[2]
HAND_OUT = """
import pyomo_maxmin as m
from pyomo_maxmin.engine.runtime.compiled import eagerly
with eagerly(True):
    print(m.solve(m.Instance(values=[3, 2, 1], players=[0, 1]), time_limit=0).value)
"""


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


def test_each_cached_kernel_has_one_signature():
    """Two in one folder could be mixed up by processes that compile at the same time."""
    compile_kernels()
    assert {len(dispatcher.signatures) for dispatcher in compiler._dispatchers.values()} == {1}


def test_processes_may_fill_an_empty_cache_at_once(tmp_path):
    processes = [start(HAND_OUT, NUMBA_CACHE_DIR=tmp_path) for _ in range(3)]
    assert list(map(output, processes)) == ["3\n"] * 3
    written = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert written and output(start(HAND_OUT, NUMBA_CACHE_DIR=tmp_path)) == "3\n"
    assert written == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}


def test_without_the_compiler_nothing_is_cached(tmp_path):
    assert output(start(HAND_OUT, NUMBA_CACHE_DIR=tmp_path, NUMBA_DISABLE_JIT=1)) == "3\n"
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_cache_that_cannot_be_written_is_copied(tmp_path, monkeypatch):
    image, user = tmp_path / "image", tmp_path / "user"
    (kernel := image / compiler._name() / "kernel" / "code.nbc").parent.mkdir(parents=True)
    kernel.write_text("compiled")
    touch = Path.touch

    def refuse(path):
        if image in path.parents:
            raise PermissionError
        touch(path)

    monkeypatch.setattr(Path, "touch", refuse)
    monkeypatch.setattr(compiler, "_homes", lambda: iter([image, user]))
    folder = compiler.cache_folder.__wrapped__()
    assert folder.parent == user and (folder / "kernel" / "code.nbc").read_text() == "compiled"
    monkeypatch.setattr(compiler, "_homes", lambda: iter([image]))
    assert compiler.cache_folder.__wrapped__() is None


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
