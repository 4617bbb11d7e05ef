"""Improving the total of all values, while every player keeps what it has been promised."""

from __future__ import annotations

import numpy as np

from .allocate.aims import time_slice
from .allocate.costs import Costs
from .allocate.handout import hand_out
from .allocate.negotiation import Negotiation, Terms
from .allocate.trading import Aim, Trading
from .problem.problem import Problem
from .runtime import work
from .runtime.board import Board
from .runtime.lanes import Crew, Job, Lane

_BUDGET = 4.0  # seconds of work without a time limit
_FRUITLESS = 6  # attempts in a row, after which a lane gives up
_LAST_FEE = 3.0


def best_total(crew: Crew, problem: Problem, owner: np.ndarray, each: bool) -> np.ndarray:
    """Keep the allocation's value, or with `each` every player's share."""
    if not problem.ruled and problem.common and (problem.shape.wants.room >= problem.units).all():
        return owner  # Handing out everything is the most that there is.
    ruled = problem.with_goal(problem.goal)
    attempts = [_Attempts(ruled, owner, each) for _ in range(2)]
    end = crew.clock + _BUDGET if crew.deadline is None else crew.deadline
    board = Board(ruled, np.full(ruled.units, -1))
    board.best = board.best._replace(value=ruled.bottom)  # Keep the gap open, or lanes pause.
    crew.race(board, [attempt.run for attempt in attempts], lambda: crew.clock >= end)
    return max(attempts, key=lambda attempt: attempt.total).owner


class _Attempts:
    """Auctions: negotiations in which value is rewarded, each slower than the last."""

    def __init__(self, problem: Problem, owner: np.ndarray, each: bool) -> None:
        self._problem, (side,) = problem, problem.sides
        self._sign, totals = side.sign, side.sign * problem.totals(owner)
        self.owner, self.total = owner, sum(totals.tolist())
        level = problem.just_below(problem.value(owner))
        self._floor = totals if each else side.needs(level)[side.claim_of].astype(totals.dtype)
        wants = problem.exact.wants.with_floor(side.sign, self._floor)
        self._shape = problem.shape._replace(wants=problem.grid(wants))

    def run(self, lane: Lane) -> Job[None]:
        problem, sweeps, fruitless = self._problem, 20.0, 0
        self._keep(lane, self.owner)
        while fruitless < _FRUITLESS:
            found = yield from self._auction(lane, sweeps * work.NEGOTIATION_SWEEP(problem.pairs))
            fruitless = 0 if found is not None and self._keep(lane, found) else fruitless + 1
            sweeps *= 1.5
            yield

    def _auction(self, lane: Lane, seconds: float) -> Job[np.ndarray | None]:
        """Values are rewarded in full at first. While bundles overlap, the fee rises."""
        negotiation = Negotiation(self._shape, lane.random, Costs.of_values(self._problem))
        negotiation.guide(None)
        value = self._shape.wants.lists.value
        size = float(value.std() or np.abs(value).mean() or 1) if len(value) else 1.0
        reward = negotiation.typical_price / size
        start, first_fee = lane.clock, min(0.05, 3 * (seconds / self._sweep()) ** -1.0)
        while (part := (lane.clock - start) / seconds) < 1:
            fee = first_fee * (_LAST_FEE / first_fee) ** part**2
            terms = Terms(fee, min(0.3 * fee + 0.05 * (1 - part) ** 8, 0.1), reward)
            if negotiation.run(terms, lane.workspace, min(time_slice(lane), seconds / 32)):
                return negotiation.owner()
            yield
        return None

    def _sweep(self) -> float:
        return work.NEGOTIATION_SWEEP(self._problem.pairs)

    def _keep(self, lane: Lane, owner: np.ndarray) -> bool:
        problem, wants = self._problem, self._shape.wants
        assert wants.rules is not None
        trading = Trading(
            problem, self._shape, owner, Costs.of_values(problem), lane.workspace.stop
        )
        trading.run(Aim.CHEAPER, lambda: trading.work < 0.5)
        owner = hand_out(problem, trading.owner())
        lane.charge(3 * work.LEVELLING_ROUND(problem.pairs))
        totals = self._sign * problem.totals(owner)
        sound = problem.value(owner) > problem.bottom and (totals >= self._floor).all()
        if better := bool(sound and sum(totals.tolist()) > self.total):
            self.owner, self.total = owner, sum(totals.tolist())
        return better
