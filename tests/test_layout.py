import re
from importlib import import_module
from pathlib import Path

import pytest

import pyomo_maxmin

PATHS = {
    "pyomo_maxmin.cli": "main",
    "pyomo_maxmin.errors": "MaxMinError InvalidInstanceError ConflictingRulesError "
    "NoAllocationError InvalidOptionError UnsupportedModelError LPSolverError VerificationError "
    "FileError MissingExtraError",
    "pyomo_maxmin.evidence": "Branch Certificate Configuration Enumeration Leaf Proof Relaxation "
    "Window",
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


def test_the_reference_covers_every_public_name():
    reference = Path(__file__).parents[1] / "docs" / "reference"
    api, statuses = ((reference / name).read_text("utf-8") for name in ("api.md", "statuses.md"))
    rendered = {path.rpartition(".")[2] for path in re.findall(r"^::: (\S+)", api, re.MULTILINE)}
    elsewhere = {"ConfigurationLP", "Options", *re.findall(r"`(\w+Error)`", statuses)}
    public = {*pyomo_maxmin.__all__, *" ".join(PATHS.values()).split()} - {"main"}
    assert rendered | elsewhere == public
