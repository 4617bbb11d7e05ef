"""A sample of `benchmarks.soundness`, and the oracle that it rests on."""

import importlib
import multiprocessing
import os
import pkgutil
import sys
from fractions import Fraction

import numpy as np
import pytest

from benchmarks.soundness import __main__ as command
from benchmarks.soundness import brute_force, drawing
from benchmarks.soundness.trial import SOUND, trial
from pyomo_maxmin import engine, solving
from pyomo_maxmin.engine.warmup import warm_up
from tests import oracles
from tests.uncompiled import map_arrays, run_kernels_uncompiled

LITTLE_WORK = 0.001  # estimated seconds, which take a thousand times as long uncompiled


@pytest.mark.parametrize("seed", range(300))
def test_no_false_claim_and_no_rejected_result(seed):
    assert trial(seed, most_work=0.02) in SOUND


@pytest.mark.parametrize("seed", range(300, 380))
def test_no_index_out_of_range(seed, uncompiled):
    assert trial(seed, LITTLE_WORK, vary_options=False) in SOUND


def test_the_draws_have_every_rule_and_every_outcome():
    drawn = [drawing.instance(seed) for seed in range(300)]
    assert len({rule for instance in drawn for rule in instance.side_rules}) == 11
    assert {instance.goal for instance in drawn} == set(oracles.GOALS)
    assert sum(16 <= len(instance.resources) <= 20 for instance in drawn) == 30
    assert 20 < sum(not brute_force.is_beaten(instance, None) for instance in drawn) < 100


@pytest.mark.parametrize("seed", range(100))
def test_the_two_oracles_agree(seed):
    instance = oracles.wide_instance(seed, players=3, top=[12, 12, 10**30][seed % 3])
    best = oracles.best_figure(instance)
    assert brute_force.is_beaten(instance, None) == (best is not None)
    if best is not None:
        worse = best + (-1 if instance.goal == "max-min" else 1) * Fraction(1, 1000)
        assert brute_force.is_beaten(instance, worse) and not brute_force.is_beaten(instance, best)


@pytest.mark.skipif(
    multiprocessing.get_all_start_methods()[0] != "fork", reason="patches its child"
)
def test_the_command_counts_a_crash_and_goes_on(monkeypatch, capsys):
    monkeypatch.setattr(command, "compile_kernels", lambda: None)
    monkeypatch.setattr(command, "trial", lambda s: os._exit(7) if s == 2 else "optimal")
    assert command.main(["--count", "5"]) == 1
    printed = capsys.readouterr().out
    assert "seed 2: crash: exit code 7" in printed and "4 optimal, 1 crash" in printed


class NarrowNumpy:
    """NumPy 1 as on Windows, where whole numbers get 32 bits unless something asks for more."""

    def __getattr__(self, name):
        found = getattr(np, name)
        place_of_dtype = {"arange": 3, "array": 1, "full": 2, "indices": 1}.get(name)
        if place_of_dtype is None:
            return found

        def narrow(*given, **named):
            made = found(*given, **named)
            is_chosen = len(given) > place_of_dtype or "dtype" in named
            if is_chosen or made.dtype != np.int64 or np.abs(made).max(initial=0) >= 2**31:
                return made
            return made.astype(np.int32)

        return narrow


def test_kernels_get_the_same_types_where_numpy_defaults_to_32_bits(monkeypatch):
    types = {}

    def note_types(function, arguments):
        seen = repr(map_arrays(lambda array: array.dtype, arguments)).count("int32")
        types.setdefault(function, set()).add(seen)

    def run():
        warm_up()
        return [trial(seed, LITTLE_WORK, vary_options=False) for seed in range(1, 24, 2)]

    run_kernels_uncompiled(monkeypatch, note_types)
    expected = run()
    for package in (engine, solving):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(found.name)
            if hasattr(sys.modules[found.name], "np"):
                monkeypatch.setattr(sys.modules[found.name], "np", NarrowNumpy())
    assert run() == expected
    assert [function for function, counts in types.items() if len(counts) > 1] == []
