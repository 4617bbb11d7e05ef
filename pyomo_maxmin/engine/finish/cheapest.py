"""Lowering the costs of an allocation, while it keeps a promise.

Four searches share the best allocation:

- *parts* are solved as integer programs, in a lane of their own. A small problem is one part, and
  is settled before any kernel runs.
- *oscillation* trades at the edge of the floors. It suits bundles that must fit exactly.
- *auctions* are negotiations in which the costs add to the prices. They suit many players.
- *repairs* let swaps mend an allocation that is cheap but breaks the promise, such as an old plan.

There is no bound on the costs, and nothing here is reported as proved.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..allocate.aims import time_slice
from ..allocate.negotiation import Negotiation, Terms
from ..allocate.swaps import Swaps
from ..allocate.trading import Aim, Trading
from ..problem.shape import Shape
from ..runtime import work
from ..runtime.board import Board
from ..runtime.chance import draw
from ..runtime.lanes import Crew, Job, Lane, interleave
from .oscillation import Oscillation
from .parts import Parts
from .target import Target

# Seconds of work without a time limit: in all, and since the latest gain.
_BUDGET, _PATIENCE = 4.0, 1.5
_PATIENT_PART = 0.5  # of the time up to a deadline, which may pass without a gain
_POLISHING = 0.3  # seconds of work for the trades after each find, at most
# The parts of a lane for oscillation, auctions and repairs: with a wish to repair, and without.
_WITH_A_WISH, _WITHOUT = (0.7, 0.2, 0.1), (0.25, 0.75, 0.0)
_SLOWING = 1.5  # how much longer each attempt takes than the last
_FIRST_SWEEPS, _LAST_FEE = 20.0, 3.0  # of the auctions
_MOST_SWEEPS = 1e6  # On a tiny problem each auction ends at once, and their length would overflow.
_FIRST_OSCILLATION = work.Estimate(0.2, 4e-4)  # seconds without a gain, for each unit


def cheapest(
    crew: Crew, target: Target, owner: np.ndarray, wish: np.ndarray | None = None
) -> np.ndarray:
    """Return the cheapest allocation found. The one given must keep the promise.

    `wish` is an allocation to repair, which is cheap and need not keep any rule.
    """
    board, parts = target.board(owner), Parts(target)
    if wish is not None:
        target.offer(board, wish)
    if parts.is_small:
        crew.race(board, [parts.whole], lambda: board.value >= board.bound)
    crew.race(board, [parts.growing, _Searches(target, wish).run], _watchdog(crew, board))
    return board.best.owner


class _Searches:
    """The searches that run in kernels."""

    def __init__(self, target: Target, wish: np.ndarray | None) -> None:
        self._target, self._wish = target, wish
        self._problem, self._costs = target.promise.problem, target.costs

    def run(self, lane: Lane) -> Job[None]:
        self._polish(lane, self._target.shape(lane), lane.board.best.owner)
        yield
        jobs = self._oscillations(lane), self._auctions(lane), self._repairs(lane)
        shares = _WITHOUT if self._wish is None else _WITH_A_WISH
        yield from interleave(lane, *zip(jobs, shares, strict=True))

    def _polish(self, lane: Lane, shape: Shape, owner: np.ndarray) -> None:
        trading = Trading(self._problem, shape, owner, self._costs, lane.workspace.stop)
        trading.run(Aim.CHEAPER, lambda: trading.work < _POLISHING)
        lane.charge(trading.work + 2 * work.OFFER(len(owner)))
        self._target.offer(lane.board, trading.owner())

    def _oscillations(self, lane: Lane) -> Job[None]:
        """Each attempt starts from the best allocation. The first is the boldest."""
        patience, boldness = _FIRST_OSCILLATION(self._problem.units), 1.0
        while True:
            first, idle = lane.board.best, 0.0
            shape = self._target.shape(lane, first.owner)
            search = Oscillation(
                shape, first.owner, self._costs, boldness, lane.random, lane.workspace
            )
            lane.charge(2 * work.OFFER(self._problem.units))
            least = 0  # of the costs in this attempt, less that of its start
            while idle < patience:
                idle += (seconds := time_slice(lane))
                if search.run(seconds, least):
                    least = search.cost
                    if first.value - least > lane.board.value:
                        lane.charge(2 * work.OFFER(self._problem.units))
                        self._target.offer(lane.board, search.owner())
                        idle = 0.0
                    else:
                        least = int(first.value - lane.board.value)
                yield
            patience, boldness = patience * _SLOWING, draw(lane.random)

    def _repairs(self, lane: Lane) -> Job[None]:
        assert self._wish is not None
        seconds = 10 * work.FIRST_SWAPS(self._problem.players + self._problem.units)
        while True:
            if not (yield from self._repair(lane, self._target.shape(lane), self._wish, seconds)):
                seconds *= _SLOWING

    def _repair(self, lane: Lane, shape: Shape, owner: np.ndarray, seconds: float) -> Job[bool]:
        """Returns True if so much work has sufficed."""
        swaps, end = Swaps(shape, owner, lane.random, lane.workspace), lane.clock + seconds
        lane.charge(2 * work.OFFER(len(owner)))
        is_mended = False
        while not is_mended and lane.clock < end:
            is_mended = swaps.run(min(seconds, time_slice(lane)))
            if is_mended:
                self._polish(lane, shape, swaps.owner())
            yield
        return is_mended

    def _auctions(self, lane: Lane) -> Job[None]:
        sweeps = _FIRST_SWEEPS
        while True:
            yield from self._auction(lane, sweeps)
            sweeps = min(sweeps * _SLOWING, _MOST_SWEEPS)

    def _auction(self, lane: Lane, sweeps: float) -> Job[None]:
        """At first the costs count in full. While bundles overlap, the fee rises."""
        shape, seconds = (
            self._target.shape(lane),
            sweeps * work.NEGOTIATION_SWEEP(self._problem.pairs),
        )
        negotiation = Negotiation(shape, lane.random, self._costs)
        negotiation.guide(None)
        weight = negotiation.typical_price / self._costs.typical()
        start, first_fee = lane.clock, min(0.05, 3 / sweeps)
        while (part := (lane.clock - start) / seconds) < 1:
            fee = first_fee * (_LAST_FEE / first_fee) ** part**2
            terms = Terms(fee, min(0.3 * fee + 0.05 * (1 - part) ** 8, 0.1), weight)
            if negotiation.run(terms, lane.workspace, min(time_slice(lane), seconds / 32)):
                break
            yield
        yield from self._repair(lane, shape, negotiation.owner(), seconds / 10)


def _watchdog(crew: Crew, board: Board) -> Callable[[], bool]:
    """Return the test of whether the search is over."""
    start = crew.clock
    end, patience = start + _BUDGET, _PATIENCE
    if crew.deadline is not None:
        end, patience = crew.deadline, max(_PATIENCE, _PATIENT_PART * (crew.deadline - start))
    latest = board.value, start

    def is_over() -> bool:
        nonlocal latest
        if board.value > latest[0]:
            latest = board.value, crew.clock
        return board.value >= board.bound or crew.clock >= min(end, latest[1] + patience)

    return is_over
