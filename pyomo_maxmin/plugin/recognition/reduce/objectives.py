"""Saying what an objective is, where it is none of the goals."""

from __future__ import annotations

from typing import Any

from ...._data.numbers import Exact
from ...._data.text import short_number
from ....errors import UnsupportedModelError
from ...numbers import quotient
from ..refusals import families, refuse
from ..rows import Terms

_GOALS = "a goal is one smallest share, one largest share, one spread or one largest distance"


def describe_mismatch(
    objective: Any,
    own: Terms,
    has_sum: bool,
    is_total: bool,
    written: list[int],
    variables: dict[int, Any],
) -> UnsupportedModelError:
    """`own` are the terms of the goal's variables, with high as good. `written` are the user's.

    With `has_sum` there are terms of assigning variables too, and with `is_total` these are the
    total of all players' values.
    """
    names = families(variables[key] for key in written)
    high = [variables[key] for key, coefficient in own.items() if coefficient > 0]
    low = [variables[key] for key, coefficient in own.items() if coefficient < 0]
    added = families(variables[key] for key in written if key not in own)
    is_spread = len(high) == len(low) == 1
    if not own:
        pattern = f"is a total over {names}, and no rows sort the players; {_GOALS}"
    elif has_sum and len(own) == 1:
        name = families(high + low)
        verb = "Maximise" if high else "Minimise"
        if is_total:
            remedy = f"{verb} {name} alone and pass then='total'"
            return refuse(objective, f"adds a total to {name}", remedy)
        pattern = f"adds a sum over {added or names} to {name}; {_GOALS}"
    elif has_sum and is_spread:
        pattern = f"adds a penalty on {added or names} to the spread {low[0].name} - {high[0].name}"
    elif is_spread:
        pattern = _two_ends(high[0], low[0], quotient(-min(own.values()), max(own.values())))
    elif len(high) == len(low):
        pattern = f"adds up {len(high)} spreads ({names}); {_GOALS}"
    else:
        kinds = []
        if high:
            kinds.append("smallest shares")
        if low:
            kinds.append("largest loads or deviations")
        pattern = f"adds up several {' and '.join(kinds)} ({names}); {_GOALS}"
    return refuse(objective, pattern)


def _two_ends(smallest: Any, largest: Any, factor: Exact) -> str:
    if factor == 1:
        return (
            f"takes the difference of {largest.name} and {smallest.name}, which are not the "
            "largest and the smallest of the same shares"
        )
    return (
        f"adds a penalty of {short_number(factor)} times the largest share, {largest.name}, to the "
        f"smallest, {smallest.name}; a spread weighs the two alike"
    )


def not_whole(variable: Any) -> UnsupportedModelError:
    return refuse(
        variable,
        "is integer, but the totals that it stands for may be fractional",
        "Make it continuous if it need not be whole",
    )
