"""Raising the value under rows that the players share, such as a common budget.

This is Lagrangian relaxation inside the negotiation. Each shared row has a multiplier, which turns
it into a cost for each pair, and players add those costs to the prices that they pay. A multiplier
rises while the present bundles break its row, and falls while they leave room in it.

Only allocations that obey the shared rows are posted. No bound comes from here.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .allocate.aims import aim, time_slice
from .allocate.costs import Costs
from .allocate.negotiation import Negotiation, Terms
from .allocate.swaps import Swaps
from .allocate.trading import Aim, Trading
from .arrays import up_to
from .problem.acceptable import NO_CAP
from .problem.problem import Problem
from .problem.shape import Shape
from .runtime import work
from .runtime.chance import draw
from .runtime.lanes import Job, Lane

_STEPS = 2**20  # of a whole cost, in one typical price
_TOLERANCE = 1e-9  # of a shared row

# Auctions are counted in sweeps, in which every player buys once. Slower ones pack better.
_FIRST_SWEEPS = 15.0
_SLOWING = 1.25  # the factor after each failure
_MOST_SWEEPS = 3000
_ROUNDS = 40  # in an auction, after each of which the multipliers move
_POLISHING = 10  # sweeps' worth of trades, for each allocation
_MENDING = 1 / 8  # of an auction's work, for swaps on the overlap that it leaves

# In typical prices. A low fee for sharing lets bundles move about, and a high one settles them.
_FIRST_FEE, _LAST_FEE = 0.08, 2.0
_CLIMBING_FEE = 4 * _FIRST_FEE  # the first after a success, whose bundles are worth keeping
_STEP_FOR_FEE, _LONGEST_STEP = 0.3, 0.05  # of an item's price. Longer ones swing more.

# Aims, as parts of the gap. They halve after a failure, and once small are drawn afresh.
_FIRST_AIM, _SMALL_AIM = 0.5, 0.1
_LEAST_DRAWN, _DRAWN_RANGE = 0.2, 0.4

# Multipliers, in typical prices for a typical amount.
_LEAST_MULTIPLIER, _FIRST_MULTIPLIER, _MOST_MULTIPLIER = 1e-3, 0.1, 30.0
_PACE = 0.15  # of their logarithms. Faster follows sooner, and swings more.
_MARGIN = 0.3  # of a row's chance variation is kept free, so that most outcomes obey it


class SharedRows(NamedTuple):
    """Row i says Σ amount · copies of the pair ≤ limit[i], over the entries whose `row` is i."""

    player: np.ndarray  # of each pair, like the next
    item: np.ndarray
    row: np.ndarray  # of each entry, like the next two
    pair: np.ndarray
    amount: np.ndarray
    limit: np.ndarray


class PricedRows:
    """The problem must have `Rules`, and no resources merged."""

    def __init__(self, problem: Problem, rows: SharedRows) -> None:
        self._problem = problem
        self._rows = rows
        numbers = up_to(len(rows.player)) + 1
        terms = np.column_stack((rows.player, rows.item, np.full_like(numbers, NO_CAP), numbers))
        self._numbers = Costs.of_pairs(problem, terms)  # Each pair's "cost" is its number.
        self._costs = self._numbers._replace(extra=np.zeros_like(self._numbers.extra))
        entries = np.bincount(rows.row, minlength=len(rows.limit)).clip(1)
        self._typical = np.bincount(rows.row, np.abs(rows.amount), len(rows.limit)) / entries
        # How far a row's sum varies by chance: as the root of how many of its pairs are held.
        held = entries * min(1, problem.units / max(1, problem.pairs))
        self._noise = self._typical * np.sqrt(held.clip(1))
        self._multiplier = np.full(len(rows.limit), _FIRST_MULTIPLIER)

    def offer(self, lane: Lane, owner: np.ndarray) -> None:
        """Post an allocation if it obeys the shared rows."""
        held = np.flatnonzero(owner >= 0)
        lane.charge(work.OFFER(len(owner)))
        if self._excess(owner[held], self._problem.shape.item_of[held]).max() <= _TOLERANCE:
            lane.board.offer(owner, "prices")

    def run(self, lane: Lane) -> Job[None]:
        """Bisect on the level. A failure only rules its level out for a while."""
        board, sweeps = lane.board, _FIRST_SWEEPS
        negotiation = Negotiation(self._problem.shape, lane.random, self._costs)
        part = _FIRST_AIM
        while board.value < board.bound:
            level = self._problem.between(board.value, board.bound, part)
            negotiation.guide(None)
            yield from self._auction(lane, negotiation, level, sweeps, _FIRST_FEE)
            if board.value <= level:
                if part > _SMALL_AIM:
                    part /= 2
                else:
                    part = _LEAST_DRAWN + _DRAWN_RANGE * draw(lane.random)
                sweeps = min(sweeps * _SLOWING, _MOST_SWEEPS)
            while level < board.value < board.bound:  # Climb on, with the prices as they are.
                level = self._problem.between(board.value, board.bound, part / 4)
                yield from self._auction(lane, negotiation, level, sweeps / 2, _CLIMBING_FEE)

    def _auction(
        self, lane: Lane, negotiation: Negotiation, level: Fraction, sweeps: float, fee: float
    ) -> Job[None]:
        """Raise the fee until the bundles fit and obey the shared rows. Swaps mend what is left."""
        shape = aim(lane, level)
        negotiation.aim(shape)
        seconds = sweeps * work.NEGOTIATION_SWEEP(self._problem.pairs)
        for number in range(_ROUNDS):
            self._set_costs()
            now = fee * (_LAST_FEE / fee) ** (number / _ROUNDS)
            step = min(_STEP_FOR_FEE * now, _LONGEST_STEP)
            terms = Terms(fee=now, step=step, weight=negotiation.typical_price / _STEPS)
            end = lane.clock + seconds / _ROUNDS
            is_agreed = False
            while lane.clock < end and not is_agreed:
                slice_ = min(time_slice(lane), seconds / _ROUNDS)
                is_agreed = negotiation.run(terms, lane.workspace, slice_)
                yield
            self._move_multipliers(negotiation)
            if is_agreed:
                self._polish(lane, shape, negotiation.owner())
            if lane.board.value > level:
                return
        swaps = Swaps(shape, negotiation.owner(), lane.random, lane.workspace)
        end = lane.clock + seconds * _MENDING
        while lane.clock < end:
            if swaps.run(min(time_slice(lane), seconds * _MENDING)):
                return self._polish(lane, shape, swaps.owner())
            yield

    def _polish(self, lane: Lane, shape: Shape, owner: np.ndarray) -> None:
        """Offer an allocation, and again after trades that ease the shared rows."""
        self.offer(lane, owner)
        trading = Trading(self._problem, shape, owner, self._costs, lane.workspace.stop)
        seconds = _POLISHING * work.NEGOTIATION_SWEEP(self._problem.pairs)
        trading.run(Aim.CHEAPER, lambda: trading.work < seconds)
        lane.charge(trading.work)
        self.offer(lane, trading.owner())

    def _excess(self, player: np.ndarray, item: np.ndarray) -> np.ndarray:
        """Return by how much these units exceed each shared row's limit."""
        rows, entry = self._rows, self._problem.shape.wants.entries(player, item)
        number = self._numbers.terms(player, entry)[1]
        copies = np.bincount(number, minlength=len(rows.player) + 1)[1:]
        return np.bincount(rows.row, rows.amount * copies[rows.pair], len(rows.limit)) - rows.limit

    def _move_multipliers(self, negotiation: Negotiation) -> None:
        """Take a multiplicative subgradient step, which `tanh` keeps from being thrown far."""
        excess = self._excess(*negotiation.holdings())
        self._multiplier *= np.exp(_PACE * np.tanh(excess / self._noise + _MARGIN))
        self._multiplier.clip(_LEAST_MULTIPLIER, _MOST_MULTIPLIER, out=self._multiplier)

    def _set_costs(self) -> None:
        """Turn the multipliers into costs, in the array that the negotiation reads."""
        rows = self._rows
        priced = rows.amount * (self._multiplier / self._typical)[rows.row]
        of_pair = np.bincount(rows.pair, priced, len(rows.player))
        self._costs.extra[:] = np.round(of_pair[self._numbers.extra - 1] * _STEPS)
