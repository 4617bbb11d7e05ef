"""Fair and balanced allocation for Pyomo, with bounds that anyone can check."""

from . import _startup  # noqa: F401 (first, because Ctrl-C may come during the other imports)
from .errors import (
    ConflictingRulesError,
    FileError,
    InvalidInstanceError,
    InvalidOptionError,
    LPSolverError,
    MaxMinError,
    MIPSolverError,
    MissingExtraError,
    NoAllocationError,
    UnsupportedModelError,
    VerificationError,
)
from .evidence import Certificate, Proof
from .files import read
from .instance import Instance
from .options import Options
from .plugin.block.component import ConfigurationLP
from .plugin.solver import legacy as _legacy  # noqa: F401 (registers the solver)
from .result import Result
from .solving import solve
from .steps import Step, build_contract
from .verify import verify

__all__ = [
    "Certificate",
    "ConfigurationLP",
    "ConflictingRulesError",
    "FileError",
    "Instance",
    "InvalidInstanceError",
    "InvalidOptionError",
    "LPSolverError",
    "MIPSolverError",
    "MaxMinError",
    "MissingExtraError",
    "NoAllocationError",
    "Options",
    "Proof",
    "Result",
    "Step",
    "UnsupportedModelError",
    "VerificationError",
    "build_contract",
    "read",
    "solve",
    "verify",
]
