"""Rosters whose rules may clash, and our bound beside the plain LP's."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import highspy
import numpy as np
from numpy.random import Generator

from pyomo_maxmin import ConflictingRulesError, Instance, verify
from pyomo_maxmin.solving.clash.message import blamed
from pyomo_maxmin.solving.clash.narrowing import NAMING, Checks

from .hard import RULED, chores, roster
from .peers import highs_model
from .runs import Run
from .sets import Case
from .solvers import ours
from .textbook import Textbook
from .wide import MADE_UP_WIDE, Fields

PLAIN_LP = "plain LP"
_ROSTERS = 30
_QUICK = 1.0  # seconds, for a roster and for the plain LP
_OUR_SECONDS = 2.0  # beside the plain LP
_LARGE = ("servers",)  # Merely writing out its LP takes many seconds.


def _case(name: str, make: Callable[[Generator], Fields], seed: int, seconds: float) -> Case:
    def instance() -> Instance:
        return Instance(**make(np.random.default_rng([seed, *name.encode()])))

    return Case(name, instance, seconds)


def rosters(seed: int) -> Iterator[Case]:
    return (_case(f"roster-{number}", roster, seed, _QUICK) for number in range(_ROSTERS))


def with_a_plain_lp(seed: int) -> Iterator[Case]:
    shapes = RULED | {"chores": chores} | MADE_UP_WIDE
    make = partial(_case, seed=seed, seconds=_OUR_SECONDS)
    return (make(name, shape) for name, shape in shapes.items() if name not in _LARGE)


def answer(case: Case) -> Run:
    """Our run, or where the rules clash, one with the number of `rules` that are blamed."""
    instance, start = case.instance, time.perf_counter()
    try:
        return ours(case)
    except ConflictingRulesError as error:
        seconds = time.perf_counter() - start
        verify(instance, error)
        few = blamed(instance, error, Checks(NAMING))
        counts = [field for field in (few.min_items, few.max_items) if field]
        rules = sum(map(len, (counts, few.limits, few.apart, few.together, few.pinned)))
        return Run(instance.goal, seconds, figures={"rules": rules})


def plain_lp(case: Case) -> Run:
    """The textbook model without integrality, on HiGHS. The run has a bound if that is quick."""
    model = Textbook(case.instance)
    solver = highs_model(model)
    solver.setOptionValue("solve_relaxation", True)
    solver.setOptionValue("time_limit", _QUICK)
    start = time.perf_counter()
    solver.run()
    run = Run(case.instance.goal, time.perf_counter() - start)
    if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        run.note(run.seconds, None, solver.getObjectiveValue() / model.scale)
    return run
