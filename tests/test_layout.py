from importlib import import_module
from pathlib import Path

import pytest

import pyomo_maxmin

PATHS = {
    "pyomo_maxmin.cli": "main",
    "pyomo_maxmin.errors": "MaxMinError InvalidInstanceError ConflictingRulesError",
    "pyomo_maxmin.evidence": "Branch Certificate Configuration Leaf Proof Relaxation",
    "pyomo_maxmin.files": "read",
    "pyomo_maxmin.instance": "Instance",
    "pyomo_maxmin.options": "Options",
    "pyomo_maxmin.result": "Progress Result",
    "pyomo_maxmin.solving": "solve",
    "pyomo_maxmin.steps": "Blocker Step build_contract",
    "pyomo_maxmin.verify": "verify",
}


@pytest.mark.parametrize(("path", "names"), PATHS.items())
def test_documented_paths_keep_working(path, names):
    for name in names.split():
        found = getattr(import_module(path), name)
        assert found is getattr(pyomo_maxmin, name, found)


def test_the_root_stays_small():
    assert len(list(Path(pyomo_maxmin.__file__).parent.glob("*.py"))) <= 10
