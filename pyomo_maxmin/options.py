"""The options of a solve, each declared once."""

from __future__ import annotations

from copy import deepcopy
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ._data.numbers import Exact, exact
from ._data.text import suggestion
from .errors import InvalidInstanceError, InvalidOptionError


class Options(BaseModel):
    """The options of `solve`, of the Pyomo solver and of the command line."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    algorithm: Literal["auto", "rounding", "exact"] = Field(
        default="auto",
        description='"auto": improve the allocation and the bound side by side. "exact": go on '
        'until optimality is proved. "rounding": only solve the configuration LP, and round it.',
    )
    time_limit: float | None = Field(
        default=None,
        ge=0,
        description='Seconds, one deadline over all phases. Without it, "auto" stops after a '
        "fixed amount of work.",
    )
    rel_gap: float = Field(
        default=0,
        ge=0,
        description="Stop once the gap, |bound - value| / max(|bound|, |value|), is this small.",
    )
    abs_gap: float = Field(
        default=0, ge=0, description="Stop once value and bound differ by at most this."
    )
    target: Any = Field(
        default=None,
        description="Only decide the configuration LP at this value: a fractional solution and "
        "its rounding, or a certificate.",
    )
    lp_solver: str = Field(
        default="highs",
        description='"highs", or the name of any Pyomo LP solver that returns duals.',
    )
    mip_solver: str | None = Field(
        default=None,
        description="In Pyomo, the name of a MIP solver for models that do not fit. The solver "
        '"maxmin" has "highs" as its default.',
    )
    leximin: bool = Field(
        default=False, description="After the worst-off, help the next worst-off, and so on."
    )
    then: Literal["total", "fewest-changes", "nothing"] | None = Field(
        default=None,
        description="What to do once the value is found, without losing it. By default, a short "
        'pass serves the other players, the poorer first. "total": improve the total of all '
        'players\' values. "fewest-changes": keep as much of the start as possible. "nothing": '
        "skip the pass.",
    )
    seed: int = Field(
        default=0,
        ge=0,
        description="Draws the lots among ties. Without a time limit, the same labels, numbers "
        "and seed give the same allocation, in whatever order they are listed.",
    )
    threads: int | None = Field(
        default=None, ge=1, description="The most threads to use. The search uses up to two."
    )
    warmstart: bool = Field(
        default=False, description="In Pyomo, start from the current values of the variables."
    )
    tee: bool = Field(default=False, description="Print a live log.")

    def __init__(self, /, **options: Any) -> None:
        if "timelimit" in options and options.get("time_limit") is None:
            options["time_limit"] = options.pop("timelimit")
        if options.get("timelimit") is not None:
            raise InvalidOptionError("Give time_limit or timelimit, not both.")
        known = type(self).model_fields
        for name in options:
            if name not in known and name != "timelimit":
                raise InvalidOptionError(f"There is no option {name!r}. {suggestion(name, known)}")
        given = {name: value for name, value in options.items() if value is not None}
        # Getting pydantic ready takes longer than a small solve, so it waits until it is needed.
        if not given:
            self.__setstate__(deepcopy(_defaults().__getstate__()))
            return
        if "target" in given:
            given["target"] = _target(given["target"])
        try:
            super().__init__(**given)
        except ValidationError as error:
            first = error.errors()[0]
            raise InvalidOptionError(
                f"Option {first['loc'][0]} cannot be {first['input']!r}. {first['msg']}."
            ) from None
        if self.target is not None and (self.leximin or self.then in ("total", "fewest-changes")):
            other = "leximin" if self.leximin else "then"
            raise InvalidOptionError(f"target only decides one share; drop it to use {other}.")


@cache
def _defaults() -> Options:
    return Options.model_construct()


def _target(target: Any) -> Exact:
    """Accept text too, as command lines deliver it."""
    try:
        if isinstance(target, str):
            target = Fraction(*map(int, target.split("/"))) if "/" in target else Decimal(target)
        return exact(target, "Option target")
    except InvalidInstanceError as error:
        raise InvalidOptionError(str(error)) from None
    except (ArithmeticError, TypeError, ValueError):
        raise InvalidOptionError(f"Option target must be a number, not {target!r}.") from None
