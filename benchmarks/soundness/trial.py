"""One drawn instance: solve it, verify the outcome, and hold its claims against brute force."""

from __future__ import annotations

import math
import random
import warnings
from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

from pyomo_maxmin import (
    ConflictingRulesError,
    Instance,
    NoAllocationError,
    Result,
    VerificationError,
    solve,
    verify,
)

from . import brute_force, drawing

SOUND = ("optimal", "feasible", "infeasible", "undecided")
# Estimated seconds of work for one search, and how often each is allowed. Unlike a time limit, this
# keeps a trial repeatable. Nearly all searches end sooner, and the rest would take most of the run.
_WORK = {0.005: 0.8, 0.03: 0.19, 0.3: 0.01}


def trial(seed: int, most_work: float = math.inf, vary_options: bool = True) -> str:
    """Return one of `SOUND`, or say what went wrong. The same seed gives the same trial.

    `most_work` holds for the default search alone, so slow kernels call for the default options.
    """
    instance, rng = drawing.instance(seed), random.Random(-seed)
    options = _options(rng, instance, drawing.is_large(seed)) if vary_options else {}
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("error", "The solver's answer failed its own check")
        work = min(most_work, *rng.choices(list(_WORK), list(_WORK.values())))
        stack.enter_context(patch("pyomo_maxmin.engine.stopping._LONGEST", work))
        stack.enter_context(patch("pyomo_maxmin.engine.schedule._HEAD_START", work / 4))
        if rng.random() < 0.15:  # A table would settle most small instances before any search.
            stack.enter_context(patch("pyomo_maxmin.engine.few.table._MAX_STATES", 0))
        try:
            return _judged(instance, options)
        except (VerificationError, RuntimeWarning) as fault:
            return f"rejected: {fault}"


def _judged(instance: Instance, options: dict[str, Any]) -> str:
    try:
        result = solve(instance, **options)
    except ConflictingRulesError as error:
        if brute_force.is_beaten(instance, None):
            return "false claim: there is an allocation"
        verify(instance, error)
        return "infeasible"
    except NoAllocationError:
        return "undecided"
    if falsehood := _falsehood(instance, result):
        return f"false claim: {falsehood}"
    verify(instance, result)
    return result.status


def _falsehood(instance: Instance, result: Result) -> str | None:
    if brute_force.figure(instance, result.allocation) != result.value:
        return "the allocation breaks a rule, or has another value"
    if (result.status == "optimal") != (result.value == result.bound):
        return f"the status is {result.status}"
    if brute_force.is_beaten(instance, result.bound):
        return f"an allocation beats the bound {result.bound}"
    return None


def _options(rng: random.Random, instance: Instance, is_large: bool) -> dict[str, Any]:
    """Most are solved with the defaults. What could run for long is kept to the small ones."""
    start = {
        p: [r for r in listed if rng.random() < 0.4] for p, listed in instance.eligible.items()
    }
    others: list[dict[str, Any]] = [{"start": start}, {"rel_gap": 0.05}, {"time_limit": 0}]
    if not is_large:
        others += [{"algorithm": "exact"}, {"algorithm": "rounding"}]
        others += [{"start": start, "then": "fewest-changes"}]
        if instance.goal != "min-spread":
            player = rng.choice(instance.players)
            values = instance.valuations[player] if instance.valuations else instance.values
            others += 2 * [{"target": abs(sum(values[r] for r in start[player]))}]
        if instance.goal in ("max-min", "min-max"):
            others += [{"leximin": True}, {"then": "total"}]
    chosen = rng.choice(others) if rng.random() < 0.3 else {}
    return chosen | {"seed": rng.randrange(100), "threads": 1}
