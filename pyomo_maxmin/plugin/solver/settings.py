"""The solver's settings: the options of a solve, and those that Pyomo gives every solver."""

from __future__ import annotations

import re
from typing import Any

from pyomo.common.config import Bool, ConfigValue
from pyomo.contrib.solver.common.config import SolverConfig, TextIO_or_Logger

from ...errors import InvalidOptionError
from ...options import Options

_FLAGS = ("load_solutions", "raise_exception_on_nonoptimal_result", "symbolic_solver_labels")
# No file is written, so `symbolic_solver_labels`, `working_dir` and `timer` have no effect.
_PYOMOS = (*_FLAGS, "tee", "working_dir", "timer")


def config() -> SolverConfig:
    declared = SolverConfig()
    for name, field in Options.model_fields.items():
        if name not in declared:
            declared.declare(
                name, ConfigValue(default=field.default, description=field.description)
            )
    # A feasible allocation with a bound is a normal outcome.
    declared.get("raise_exception_on_nonoptimal_result").set_default_value(False)
    declared.reset()
    return declared


def merged(*layers: Any) -> dict[str, Any]:
    """Flatten settings. A later layer wins, also with None, which stands for the default."""
    settings: dict[str, Any] = {}
    for layer in layers:
        settings |= _flattened(dict(layer))
    return settings


def _flattened(layer: dict[str, Any]) -> dict[str, Any]:
    """A keyword wins over `options`, unless it is None."""
    settings: dict[str, Any] = {}
    nested = [layer.pop(name, None) or {} for name in ("solver_options", "options")]
    for part in (*nested, layer):
        if isinstance(part, str):
            part = dict(re.findall(r"([^\s=]+)(?:\s*=\s*[\"']?([^\s\"']*)[\"']?)?", part))
        for name, setting in part.items():
            if setting is not None:
                settings["time_limit" if name == "timelimit" else name] = setting
            elif name != "timelimit":  # `pyomo solve` passes timelimit=None to mean "not given".
                settings.setdefault(name, None)
    return settings


def checked(settings: dict[str, Any]) -> tuple[dict[str, Any], Options]:
    """Return the settings that are given, with Pyomo's own converted, and the options."""
    given = {name: setting for name, setting in settings.items() if setting is not None}
    for name in given.keys() & _FLAGS:
        given[name] = _flag(name, given[name])
    if "tee" in given:
        given["tee"] = streams(given["tee"])
    return given, Options(**{name: v for name, v in given.items() if name not in _PYOMOS})


def options_on_shares(options: Options) -> list[str]:
    """Name the given options that are about players' shares, which the general route lacks."""
    is_given = {
        "leximin": options.leximin,
        f'then="{options.then}"': options.then not in (None, "nothing"),
        "target": options.target is not None,
        'algorithm="rounding"': options.algorithm == "rounding",
    }
    return [name for name in is_given if is_given[name]]


def streams(tee: Any) -> list[Any]:
    """Return where the log goes."""
    try:
        return TextIO_or_Logger(_flag("tee", tee) if isinstance(tee, str) else tee or False)
    except ValueError as error:
        if isinstance(error, InvalidOptionError):
            raise
        raise InvalidOptionError(
            f"Option tee must be true, false, a text stream or a logger, not {tee!r:.80}."
        ) from None


def _flag(name: str, setting: Any) -> bool:
    try:
        return Bool(setting)
    except (TypeError, ValueError):
        raise InvalidOptionError(
            f"Option {name} must be true or false, not {setting!r:.80}."
        ) from None
