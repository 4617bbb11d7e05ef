"""The first wait: the cache, the second process, the notice, and Ctrl-C.

The solves here compile the smallest kernels only.
"""

import io
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from pyomo_maxmin import Instance
from pyomo_maxmin.engine.allocate import handout
from pyomo_maxmin.engine.forecast import likely_calls
from pyomo_maxmin.engine.runtime import cache, compiler, notice, workshop
from pyomo_maxmin.engine.runtime.compiled import Kernel
from pyomo_maxmin.solving.encoding import Encoding

ROOT = Path(__file__).parents[2]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

HAND_OUT = """
import pyomo_maxmin as m
from pyomo_maxmin.engine.runtime.compiled import eagerly
with eagerly(True):
    print(m.solve(m.Instance(values=[3, 2, 1], players=[0, 1]), time_limit=0, threads=1).value)
"""
# A kernel of the tests' own would lie outside the package, so the forecast is cut down instead.
TWO_KERNELS = """
import os, signal, sys, time
from pyomo_maxmin.engine.runtime import assistant, compiler, workshop
from pyomo_maxmin.engine.warmup import warm_up

calls = {c.function.__name__: c for c in workshop.record(warm_up) if c.variant == "plain"}
first, second = calls["_serve"], calls["search"]
made_here, children = [], []
make, hire = compiler.make, assistant.Assistant.__init__

def note_make(order, checkpoint):
    while children and not workshop._current.get()._delegated and not made_here:
        if children[0].poll() is not None:
            break
        time.sleep(0.01)
    made_here.append(order.function.__name__)
    make(order, checkpoint)

def note_hire(self):
    hire(self)
    children.append(self._process)

compiler.make, assistant.Assistant.__init__ = note_make, note_hire
"""
BOTH = """
with workshop.opened(lambda: [second]):
    workshop.load(*first)
    workshop.load(*second)
print(made_here, [child.poll() is not None for child in children])
"""


def start(code, folder, cwd=ROOT, **environment):
    settings = {"NUMBA_CACHE_DIR": str(folder), "NUMBA_DISABLE_JIT": "0", "PYOMO_MAXMIN_QUIET": ""}
    return subprocess.Popen(
        [sys.executable, "-c", code],
        cwd=cwd,
        env=os.environ | settings | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def outputs(process):
    out, errors = process.communicate()
    assert process.returncode == 0, errors
    return out, errors


def kernels_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.kernel")}


def test_processes_and_installations_share_a_cache(tmp_path):
    folder, elsewhere = tmp_path / "cache", tmp_path / "elsewhere"
    told, silent = start(HAND_OUT, folder), start(HAND_OUT, folder, PYOMO_MAXMIN_QUIET="1")
    out, errors = outputs(told)
    assert out == "3\n" and errors in (f"{notice.COMPILING}\n", "")  # The other may be done.
    assert outputs(silent) == ("3\n", "")
    written = kernels_in(folder)

    shutil.copytree(ROOT / "pyomo_maxmin", elsewhere / "pyomo_maxmin")
    code = f"{HAND_OUT}\nassert m.__file__.startswith({str(elsewhere)!r})"
    assert outputs(start(code, folder, elsewhere, PYTHONPATH=str(elsewhere))) == ("3\n", "")
    assert written and kernels_in(folder) == written

    for path in written:
        path.write_bytes(path.read_bytes()[:-100])
    assert outputs(start(HAND_OUT, folder)) == ("3\n", f"{notice.COMPILING}\n")


def test_without_the_compiler_nothing_is_cached_or_said(tmp_path):
    assert outputs(start(HAND_OUT, tmp_path, NUMBA_DISABLE_JIT="1")) == ("3\n", "")
    assert not kernels_in(tmp_path)


@pytest.fixture
def homes(tmp_path, monkeypatch):
    """Returns a function that sets the cache's homes, of which `image` cannot be written."""
    touch = Path.touch

    def refuse(path):
        if tmp_path / "image" in path.parents:
            raise PermissionError
        touch(path)

    def use(*names, read_only=True):
        monkeypatch.setattr(Path, "touch", refuse if read_only else touch)
        monkeypatch.setattr(cache, "_homes", lambda: (tmp_path / name for name in names))
        cache._folders.cache_clear()

    yield use
    cache._folders.cache_clear()


def test_a_cache_that_cannot_be_written_is_still_read(homes, tmp_path):
    serve = handout._serve.function
    homes("image", read_only=False)
    cache.write(serve, "plain", "types", b"code")

    homes("image", "user")
    cache.write(serve, "rules", "types", b"more")
    assert cache.folder().parent == tmp_path / "user"
    assert cache.read(serve, "plain", "types") == b"code"
    assert cache.read(serve, "rules", "types") == b"more"
    assert cache.read(serve, "plain", "other types") is None

    homes("image")
    cache.write(serve, "rules", "types", b"lost")
    assert cache.folder() is None
    assert cache.holds(serve, "plain") and not cache.holds(serve, "rules")


def test_a_second_process_compiles_what_is_expected_and_then_ends(tmp_path):
    out, errors = outputs(start(TWO_KERNELS + BOTH, tmp_path))
    assert (out, errors) == ("['_serve'] [True]\n", f"{notice.COMPILING}\n")
    assert len(kernels_in(tmp_path)) == 2


def test_what_the_second_process_fails_at_is_compiled_here(tmp_path):
    code = TWO_KERNELS + "assistant._LAUNCH = 'print(flush=True); open(0, \"rb\").read(1)'" + BOTH
    assert outputs(start(code, tmp_path))[0] == "['_serve', 'search'] [True]\n"


# Any work in plain Python is enough to compile, and none is enough to wait.
MEANWHILE = """
from pyomo_maxmin.engine.allocate.handout import _serve
from pyomo_maxmin.engine.runtime import compiled

compiled._BEFORE_LOADING, compiled._BEFORE_COMPILING, compiled._BEFORE_WAITING = -1, -1, 1e9
compiler.make = lambda order, checkpoint: (made_here.append(1), make(order, checkpoint))
plain_calls = []
_serve._interpret = plain_calls.append
workshop._current.set(shop := workshop.Workshop(FORECAST))
deadline = time.monotonic() + 120
while not _serve.variants and time.monotonic() < deadline:
    _serve(*first.arguments)
    time.sleep(0.01)
shop.close()
assert _serve.variants
print(bool(plain_calls), bool(made_here))
"""


def test_plain_python_goes_on_while_the_second_process_compiles(tmp_path):
    code = TWO_KERNELS + MEANWHILE.replace("FORECAST", "lambda: [second]")
    assert outputs(start(code, tmp_path)) == ("True False\n", "")
    assert len(kernels_in(tmp_path)) == 1  # Nobody waited, so the forecast was left alone.


@pytest.mark.parametrize("forecast", ["None", "list"])
def test_without_a_working_second_process_plain_python_does_not_go_on(tmp_path, forecast):
    code = TWO_KERNELS + "assistant._LAUNCH = 'pass'" + MEANWHILE.replace("FORECAST", forecast)
    out, errors = outputs(start(code, tmp_path))
    assert out.endswith(" True\n") and errors == f"{notice.COMPILING}\n"


@pytest.mark.parametrize("needed_next", ["begun", "another"])
def test_work_begun_here_is_only_handed_over_if_this_thread_is_busy(monkeypatch, needed_next):
    awaited, begun, needed = (compiler.Order(f, "plain", None) for f in ("a", "begun", needed_next))
    shop, queues = workshop.Workshop(), []

    def make(order, checkpoint):
        queues.append(list(shop._queue))
        shop._done.add(awaited)  # The assistant finishes.
        shop._delegated = None
        checkpoint()

    monkeypatch.setattr(compiler, "make", make)
    monkeypatch.setattr(compiler, "find", lambda _: "code")
    shop._delegated = awaited
    shop.add(begun)
    shop.complete(awaited)
    assert not shop._queue
    shop.complete(needed)
    assert queues == [[], [] if needed == begun else [begun]] and needed in shop._done


def test_with_nowhere_to_write_all_is_compiled_here_and_the_notice_says_why(tmp_path):
    code = TWO_KERNELS + "workshop.cache._is_writable = lambda _: False\n"
    code += "workshop.cache._folders.cache_clear()\nworkshop.cache._homes = lambda: []" + BOTH
    out, errors = outputs(start(code, tmp_path))
    assert out == "['_serve', 'search'] []\n" and "Set NUMBA_CACHE_DIR" in errors


@posix
def test_the_second_process_does_not_outlive_a_killed_parent(tmp_path):
    # The child inherits the end of a pipe, which closes when no process is left that holds it.
    code = """
import functools, subprocess
subprocess.Popen = functools.partial(subprocess.Popen, pass_fds=[os.dup(1)])
compiler.make = lambda *_: (print(len(children), flush=True), os.kill(os.getpid(), signal.SIGKILL))
"""
    out, _ = start(TWO_KERNELS + code + BOTH, tmp_path).communicate(timeout=120)
    assert out == "1\n"


@posix
def test_ctrl_c_ends_the_wait_and_keeps_the_best_result(tmp_path):
    code = """
import signal, threading, time, pyomo_maxmin as m
from benchmarks import sets
from pyomo_maxmin.engine.runtime import compiler, workshop

def press(order, checkpoint):
    if threading.current_thread() is threading.main_thread():
        return make(order, checkpoint)
    signal.raise_signal(signal.SIGINT)
    while True:
        checkpoint()
        time.sleep(0.01)

make, compiler.make = compiler.make, press
instance = sets.instance(sets.draft("sparse-1000", 0))
result = m.solve(instance, threads=1)
m.verify(instance, result)
print(result.stopped_by, [order.function.__name__ for order in compiler._codes])
"""
    assert outputs(start(code, tmp_path))[0] == "interrupt ['_serve']\n"


@pytest.mark.parametrize("is_ruled", [False, True])
def test_the_forecast_names_kernels_of_the_problem_s_variant(is_ruled, monkeypatch):
    monkeypatch.setattr(Kernel, "variants", property(lambda _: {}), raising=False)
    goal = "min-spread" if is_ruled else "max-min"
    calls = likely_calls(Encoding(Instance(values=[3, 2, 1], players=[0, 1], goal=goal)).problem)
    names = [call.function.__name__ for call in calls]
    assert names[0] == "_price_all" and ("_take_turns" in names) != is_ruled
    assert {call.variant for call in calls} == {"rules" if is_ruled else "plain"}


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


def said_while_waiting(monkeypatch, stream):
    monkeypatch.delenv("PYOMO_MAXMIN_QUIET", raising=False)
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(notice, "_untold", threading.Lock())
    monkeypatch.setattr(notice, "_TICK", 0.001)
    looked = threading.Event()

    def progress():
        looked.set()
        return "1 of 2"

    notice.tell()
    notice.tell()
    with notice.showing(progress):
        looked.wait(5 if notice._may_speak() and notice._is_watched() else 0.05)
        time.sleep(0.005)
    return stream and stream.getvalue()


@pytest.mark.parametrize("stream", [Terminal, Notebook])
def test_progress_is_shown_where_somebody_watches_and_then_wiped(monkeypatch, stream):
    assert said_while_waiting(monkeypatch, stream()) == f"{notice.COMPILING}\n1 of 2\r      \r"


def test_a_file_gets_the_notice_alone_and_once(monkeypatch):
    assert said_while_waiting(monkeypatch, io.StringIO()) == f"{notice.COMPILING}\n"


def test_the_notice_can_be_silenced_and_needs_no_stream(monkeypatch):
    with notice.silenced(True):
        assert said_while_waiting(monkeypatch, Terminal()) == ""
    assert said_while_waiting(monkeypatch, None) is None


@pytest.mark.parametrize(("pairs", "is_compiled"), [(1, False), (40, True)])
def test_many_rules_make_a_call_too_long_for_plain_python(monkeypatch, pairs, is_compiled):
    apart = [[2 * k, 2 * k + 1] for k in range(pairs)]
    shape = Encoding(Instance(values=range(1, 81), players=range(2), apart=apart)).problem.shape
    monkeypatch.setattr(Kernel, "compiled", lambda *_: True)
    monkeypatch.setattr(Kernel, "__call__", lambda *_: False)
    assert Kernel(len).for_work(5e-4)(shape) is is_compiled
