"""The default pass: keep the value, serve the poorer first, and waste nothing.

Trades that make a pair of players fairer come first. They can go on for very long, so their work
is limited. Trades that harm nobody then run until none is left. Their limit is only met by very
large instances.

It pays wherever a few players decide the value. On the benchmark's `odd-paper` and `bids`, it
more than doubles both the total and the share of the poorest tenth.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..allocate.costs import Costs
from ..allocate.handout import hand_out
from ..allocate.trading import Aim, Trading
from ..problem.problem import Problem
from ..runtime.lanes import Crew
from ..runtime.work import Estimate
from .promise import Promise

# Seconds of work, by the units on all lists. More lifts the poor further, and delays the answer.
_FAIRER, _HARMLESS = Estimate(1e-3, 3e-6), Estimate(0.5, 3e-6)
_MOST_FAIRER, _MOST_HARMLESS = 0.5, 3.0
_FAIRER_PART = 0.6  # of the time that is left before a deadline
# Fruitless steps sideways, before the pass gives up. Few players have no long chains to find.
_STEPS, _PLAYERS_FOR_A_STEP = 40, 10
_SETTING_UP = Estimate(5e-3, 3e-7)  # seconds, for each entry of the lists


def seconds_to_level(problem: Problem) -> float:
    """Return how long the pass usually takes at most."""
    return 2 * _fair_work(problem) + _SETTING_UP(problem.entries)


def level(
    crew: Crew, problem: Problem, owner: np.ndarray, locked: np.ndarray | None = None
) -> np.ndarray:
    """Return an allocation whose sorted shares are no worse. `locked` units stay where they are.

    The allocation given must obey every rule, and the problem must have one side.
    """
    if problem.grid.is_coarse and not problem.ruled:
        problem = problem.with_goal(problem.goal)  # Without rules, the grid cuts large values off.
    promise = Promise.of_value(problem, owner)
    shape = promise.shape(owner)
    costs = Costs.of_values(problem)
    is_first = True
    while not crew.stopped:  # A further round only follows if the hand-out has changed something.
        trading = Trading(problem, shape, owner, costs, crew.stop, locked)
        traded = _make_fairer(crew, problem, trading) if is_first else None
        if traded is None:
            limit = trading.work + min(_HARMLESS(problem.pairs), _MOST_HARMLESS)
            trading.run(Aim.HARMLESS, _within(crew, trading, limit, spared=0.0))
            traded = trading.owner()
        crew.charge(trading.work)
        if (traded == owner).all():
            break
        # A swap may have left a unit spare that is worth nothing, which the hand-out spreads.
        handed = hand_out(problem, traded) if locked is None else traded
        if not promise.is_kept(handed):  # only on a coarse grid
            break
        owner = handed
        is_first = False
        if (handed == traded).all():
            break
    return owner


def _fair_work(problem: Problem) -> float:
    return min(_FAIRER(problem.pairs), _MOST_FAIRER)


def _within(crew: Crew, trading: Trading, work: float, spared: float) -> Callable[[], bool]:
    """Return the test of whether there is work left, and more than the `spared` seconds."""
    return lambda: trading.work < work and crew.time_left() > spared


def _make_fairer(crew: Crew, problem: Problem, trading: Trading) -> np.ndarray | None:
    """Return an allocation with no fair trade left, or None if the work has not sufficed for one.

    Steps sideways that have led to nothing are left out of it.
    """
    spared = 0.0 if crew.deadline is None else (1 - _FAIRER_PART) * crew.time_left()
    go_on = _within(crew, trading, _fair_work(problem), spared)
    if not trading.run(Aim.FAIRER, go_on):
        return None
    settled = trading.owner()
    fruitless = 0
    are_all_alike = len(problem.leader) == 1  # Then changing places leads nowhere.
    patience = 0 if are_all_alike else min(problem.players // _PLAYERS_FOR_A_STEP, _STEPS)
    while fruitless < patience:
        before = np.sort(trading.shares())
        trading.step_sideways(go_on)
        if not trading.run(Aim.FAIRER, go_on):
            break
        fruitless += 1
        if (np.sort(trading.shares()) != before).any():
            settled = trading.owner()
            fruitless = 0
    return settled
