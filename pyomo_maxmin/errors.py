"""Every error that the package raises."""


class MaxMinError(Exception):
    """Base class of every error that the package raises."""


class InvalidInstanceError(MaxMinError):
    """The data does not describe an allocation problem."""


class ConflictingRulesError(InvalidInstanceError):
    """Side rules contradict each other, so that no allocation obeys them all."""


class InvalidOptionError(MaxMinError, ValueError):
    """An option is unknown, or its value is out of range."""


class UnsupportedModelError(MaxMinError):
    """A Pyomo model is not a restricted max-min allocation."""


class LPSolverError(MaxMinError):
    """The LP solver is missing, failed, or returned no duals."""


class VerificationError(MaxMinError):
    """A result claims something that does not hold."""


class FileError(MaxMinError, OSError):
    """A file cannot be written. Whatever was there before is untouched."""


class MissingExtraError(MaxMinError, ImportError):
    """A feature needs an optional package that is not installed."""
