"""Every error that the package raises."""

from typing import Any


class MaxMinError(Exception):
    """Base class of every error that the package raises."""


class InvalidInstanceError(MaxMinError):
    """The data does not describe an allocation problem."""


class ConflictingRulesError(InvalidInstanceError):
    """Side rules contradict each other, so that no allocation obeys them all.

    From `solve` it comes with evidence, which `verify(instance, error)` checks: a `certificate`
    or a `proof`, whose bound is None. From `Instance`, where two numbers clash, both are None.
    """

    def __init__(self, *args: object, certificate: Any = None, proof: Any = None) -> None:
        super().__init__(*args)
        self.certificate, self.proof = certificate, proof


class NoAllocationError(MaxMinError):
    """The search stopped before it could find an allocation or prove that there is none.

    `stopped_by` says why, in the words of `Result.stopped_by`.
    """

    def __init__(self, *args: object, stopped_by: str = "time_limit") -> None:
        super().__init__(*args)
        self.stopped_by = stopped_by


class InvalidOptionError(MaxMinError, ValueError):
    """An option is unknown, or its value is out of range."""


class UnsupportedModelError(MaxMinError):
    """A Pyomo model is not an allocation problem that the solver takes."""


class LPSolverError(MaxMinError):
    """The LP solver is missing, failed, or returned no duals."""


class MIPSolverError(LPSolverError):
    """The MIP solver of the general route is missing, or failed."""


class VerificationError(MaxMinError):
    """A result claims something that does not hold."""


class FileError(MaxMinError, OSError):
    """A file cannot be written. Whatever was there before is untouched."""


class MissingExtraError(MaxMinError, ImportError):
    """A feature needs an optional package that is not installed."""
