"""Lowering the costs of an allocation, while it keeps a promise.

Three searches share the best allocation. Each was switched off in turn on the benchmark's totals
and repairs, and some instance then ended dearer:

- *parts* are solved as integer programs, in a lane of their own. A small problem is one part, and
  is settled before any kernel runs. They pay on the totals of real reviewer affinities.
- *oscillation* trades at the edge of the floors. It pays where bundles must fit exactly: without
  it, adding a server to ten moves twice as many shards.
- *auctions* are negotiations in which the costs add to the prices. They pay on the total of
  `midl`, and hardly elsewhere.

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

# When to stop. Waiting longer finds lower costs, ever more rarely.
_BUDGET, _PATIENCE = 4.0, 1.5  # seconds of work without a time limit: in all, and without a gain
_PATIENT_PART = 0.5  # of the time up to a deadline, which may pass without a gain

# The parts of a lane for oscillation and auctions: near an old plan, and otherwise.
_WITH_A_WISH, _WITHOUT = (0.7, 0.2), (0.25, 0.75)
_POLISHING = 0.3  # seconds of work for the trades after each find, at most
# Each attempt takes so much longer than the last. Short ones find something soon, long ones more.
_SLOWING = 1.5
_FIRST_OSCILLATION = work.Estimate(0.2, 4e-4)  # seconds without a gain, for each unit
_FIRST_SWEEPS = 20.0  # of an auction
_MOST_SWEEPS = 1e6  # On a tiny problem each auction ends at once, and their length would overflow.

# The course of an auction, in typical prices. A low fee lets the costs decide, and a high one
# drives bundles apart. The first fee is lower in a long auction: so much over its sweeps.
_MOST_FIRST_FEE, _FEE_FOR_SWEEPS, _LAST_FEE = 0.05, 3, 3.0
# Prices move by a part of the fee, and at first by a step that fades with this power of the time
# left. Large steps find the prices sooner, and small ones find them more exactly.
_STEP_FOR_FEE, _EARLY_STEP, _FADING, _LARGEST_STEP = 0.3, 0.05, 8, 0.1
_ADJUSTMENTS = 32  # of the fee, at least
_AUCTION_FOR_REPAIR = 10  # times as long as the swaps that mend its outcome


def cheapest(
    crew: Crew, target: Target, owner: np.ndarray, wish: np.ndarray | None = None
) -> np.ndarray:
    """Return the cheapest allocation found. The one given must keep the promise.

    `wish` is a cheap allocation, such as an old plan, which need not keep any rule.
    """
    board = target.board(owner)
    parts = Parts(target)
    if wish is not None:
        target.offer(board, wish)
    if parts.is_small:
        crew.race(board, [parts.whole], lambda: board.value >= board.bound)
    searches = _Searches(target, shares=_WITHOUT if wish is None else _WITH_A_WISH)
    crew.race(board, [parts.growing, searches.run], _watchdog(crew, board))
    return board.best.owner


class _Searches:
    """The searches that run in kernels."""

    def __init__(self, target: Target, shares: tuple[float, float]) -> None:
        self._target = target
        self._shares = shares
        self._problem = target.promise.problem
        self._costs = target.costs

    def run(self, lane: Lane) -> Job[None]:
        self._polish(lane, self._target.shape(lane), lane.board.best.owner)
        yield
        jobs = self._oscillations(lane), self._auctions(lane)
        yield from interleave(lane, *zip(jobs, self._shares, strict=True))

    def _polish(self, lane: Lane, shape: Shape, owner: np.ndarray) -> None:
        """Make the trades that lower the costs and keep the promise, and post the outcome."""
        trading = Trading(self._problem, shape, owner, self._costs, lane.workspace.stop)
        trading.run(Aim.CHEAPER, lambda: trading.work < _POLISHING)
        lane.charge(trading.work + 2 * work.OFFER(len(owner)))
        self._target.offer(lane.board, trading.owner())

    def _oscillations(self, lane: Lane) -> Job[None]:
        """Each attempt starts from the best allocation. The first is the boldest."""
        patience = _FIRST_OSCILLATION(self._problem.units)
        boldness = 1.0
        while True:
            yield from self._oscillation(lane, patience, boldness)
            patience *= _SLOWING
            boldness = draw(lane.random)

    def _oscillation(self, lane: Lane, patience: float, boldness: float) -> Job[None]:
        """Oscillate until so many seconds of work have passed without a new best allocation."""
        board, start = lane.board, lane.board.best
        shape = self._target.shape(lane, start.owner)
        search = Oscillation(shape, start.owner, self._costs, boldness, lane.random, lane.workspace)
        lane.charge(2 * work.OFFER(self._problem.units))
        to_beat = 0  # a cost, less that of the start
        idle = 0.0
        while idle < patience:
            seconds = time_slice(lane)
            idle += seconds
            if search.run(seconds, to_beat):
                best = int(start.value - board.value)  # Another search may have done better.
                if search.cost < best:
                    lane.charge(2 * work.OFFER(self._problem.units))
                    self._target.offer(board, search.owner())
                    idle = 0.0
                to_beat = min(search.cost, best)
            yield

    def _repair(self, lane: Lane, shape: Shape, owner: np.ndarray, seconds: float) -> Job[None]:
        """Swap until the promise is kept, or for so much work."""
        swaps = Swaps(shape, owner, lane.random, lane.workspace)
        end = lane.clock + seconds
        lane.charge(2 * work.OFFER(len(owner)))
        is_mended = False
        while not is_mended and lane.clock < end:
            is_mended = swaps.run(min(seconds, time_slice(lane)))
            if is_mended:
                self._polish(lane, shape, swaps.owner())
            yield

    def _auctions(self, lane: Lane) -> Job[None]:
        sweeps = _FIRST_SWEEPS
        while True:
            yield from self._auction(lane, sweeps)
            sweeps = min(sweeps * _SLOWING, _MOST_SWEEPS)

    def _auction(self, lane: Lane, sweeps: float) -> Job[None]:
        """At first the costs count in full. While bundles overlap, the fee rises."""
        shape = self._target.shape(lane)
        seconds = sweeps * work.NEGOTIATION_SWEEP(self._problem.pairs)
        negotiation = Negotiation(shape, lane.random, self._costs)
        negotiation.guide(None)
        weight = negotiation.typical_price / self._costs.typical()
        first_fee = min(_MOST_FIRST_FEE, _FEE_FOR_SWEEPS / sweeps)
        start = lane.clock
        while (progress := (lane.clock - start) / seconds) < 1:
            fee = first_fee * (_LAST_FEE / first_fee) ** progress**2  # It stays low for long.
            step = _STEP_FOR_FEE * fee + _EARLY_STEP * (1 - progress) ** _FADING
            terms = Terms(fee, min(step, _LARGEST_STEP), weight)
            turn = min(time_slice(lane), seconds / _ADJUSTMENTS)
            if negotiation.run(terms, lane.workspace, turn):
                break
            yield
        yield from self._repair(lane, shape, negotiation.owner(), seconds / _AUCTION_FOR_REPAIR)


def _watchdog(crew: Crew, board: Board) -> Callable[[], bool]:
    """Return the test of whether the search is over."""
    start = crew.clock
    if crew.deadline is None:
        end = start + _BUDGET
        patience = _PATIENCE
    else:
        end = crew.deadline
        patience = max(_PATIENCE, _PATIENT_PART * (end - start))
    best, found_at = board.value, start

    def is_over() -> bool:
        nonlocal best, found_at
        if board.value > best:
            best, found_at = board.value, crew.clock
        return board.value >= board.bound or crew.clock >= min(end, found_at + patience)

    return is_over
