"""The solver as `pyomo.environ.SolverFactory` and `pyomo solve` expect it.

Pyomo's stock wrapper is not used: it leaks options into later solves, drops `extra_info`, cannot be
pickled, and reports a merely feasible result as optimal.
"""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

from pyomo.common.collections import Bunch
from pyomo.common.enums import SolverAPIVersion
from pyomo.common.gc_manager import PauseGC
from pyomo.contrib.solver.common.factory import SolverFactory

from ...errors import InvalidOptionError
from .interface import GENERAL_NAME, NAME, GeneralSolver, MaxMinSolver
from .results import MaxMinResults, translate
from .settings import checked, merged, streams
from .suffixes import FILLED

_ABOUT_FILES = ("keepfiles", "solnfile", "solver_io", "file_determinism", "report_timing")


class LegacyMaxMinSolver(MaxMinSolver):
    """Solves fair allocations, and certifies how good the answer is."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(name=keywords.pop("name", type(self).name))
        # They are checked at the solve: the factory would hide an error that was raised here.
        self.options = Bunch(**merged(keywords))

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    @classmethod
    def api_version(cls) -> SolverAPIVersion:
        return SolverAPIVersion.V1

    def config_block(self, init: bool = False) -> Any:
        from pyomo.scripting.solve_config import default_config_block

        return default_config_block(self, init)[0]

    def set_options(self, options: Any) -> None:
        """Take a mapping, or text such as `"time_limit=5 leximin=true"`."""
        self.options.update(merged({"options": options}))

    def solve(self, model: Any, **keywords: Any) -> MaxMinResults:
        """Solve a model. The keywords are the options, and hold for this call alone."""
        text = keywords.pop("options_string", None)
        settings = merged(self._settings(), self.options, {"options": text}, keywords)
        for name in _ABOUT_FILES:
            settings.pop(name, None)
        requested = _requested(settings.pop("suffixes", None) or ())
        with ExitStack() as files:
            if (path := settings.pop("logfile", None)) is not None:
                log = files.enter_context(_open_log(path))
                settings["tee"] = [*streams(settings.get("tee")), log]
            results = super().solve(model, **settings)
        loaded = checked(settings)[0].get("load_solutions", True)
        with PauseGC():
            return translate(results, model, requested, loaded)


class LegacyGeneralSolver(LegacyMaxMinSolver, GeneralSolver):
    """The same solver, which also takes the linear models that do not fit."""


def _requested(suffixes: Any) -> set[str]:
    names = set(suffixes.split(",") if isinstance(suffixes, str) else suffixes)
    for name in names - {*FILLED, ".*"}:
        raise InvalidOptionError(f"There is no suffix {name!r}. Choose dual or price_bound.")
    return set(FILLED) if ".*" in names else names


def _open_log(path: Any) -> Any:
    try:
        return open(path, "w", encoding="utf-8")
    except OSError as error:
        raise InvalidOptionError(f"Cannot write the logfile {path}: {error.strerror}.") from None


SolverFactory.register(NAME, doc="Fair and balanced allocation")(MaxMinSolver, LegacyMaxMinSolver)
SolverFactory.register(GENERAL_NAME, doc="Fair and balanced allocation, and any linear model")(
    GeneralSolver, LegacyGeneralSolver
)
