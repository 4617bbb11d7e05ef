"""Lowering the costs of an allocation, while it keeps a promise.

Three searches share the best allocation, and trades polish whatever they find:

- *parts* are solved as integer programs. They grow while HiGHS settles them quickly, and a small
  problem is one part from the start. That ends the search.
- *auctions* are negotiations in which the costs add to the prices. They suit many players.
- *repairs* let swaps mend an allocation that is cheap but breaks the promise, such as an old plan.

There is no bound on the costs, and nothing here is reported as proved.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..allocate.aims import time_slice
from ..allocate.costs import Costs
from ..allocate.negotiation import Negotiation, Terms
from ..allocate.swaps import Swaps
from ..allocate.trading import Aim, Trading
from ..arrays import up_to
from ..problem.shape import Shape
from ..runtime import work
from ..runtime.board import Board, Incumbent
from ..runtime.chance import draw
from ..runtime.lanes import Crew, Job, Lane, interleave
from .pairs import Chooser, Pairs, held_pairs
from .part import Part
from .promise import Promise

# Seconds of work without a time limit: in all, and since the latest gain.
_BUDGET, _PATIENCE = 5.0, 2.0
_PATIENT_PART = 0.5  # of the time up to a deadline, which may pass without a gain
_SMALL = 300  # pairs, up to which the whole problem is tried first, and no kernel is needed
_LARGEST_PART = 40_000  # pairs
_FIRST_PLAYERS, _FIRST_BREADTH, _MOST_PLAYERS = 5, 3, 1000
_FIRST_PATIENCE, _GROWTH = 0.25, 1.3  # seconds of work for a part, and the step of its size
_POLISHING = 0.3  # seconds of work, at most
_FIRST_SWEEPS, _SLOWING, _LAST_FEE = 20.0, 1.5, 3.0  # of the auctions
_REPAIRS = 0.2  # the part of their lane


class Cheapest:
    """On its boards, the value of an allocation is minus its cost.

    The promise's problem must have `Rules`. The search ends early once the cost is at most
    `enough`. `wish` is the allocation to repair.
    """

    def __init__(
        self,
        promise: Promise,
        costs: Costs,
        enough: int | None = None,
        wish: np.ndarray | None = None,
    ) -> None:
        self._promise, self._problem, self._costs = promise, promise.problem, costs
        self._enough, self._wish = enough, wish
        wants = self._problem.shape.wants
        self._lengths = np.diff(wants.lists.start)[wants.list_of]
        self._fixed_shape: Shape | None = None

    def run(self, crew: Crew, owner: np.ndarray) -> np.ndarray:
        """Return the cheapest allocation found. The one given must keep the promise."""
        board = self._board(owner)
        if self._wish is not None:
            self._post(board, self._wish)
        if self._lengths.sum() <= _SMALL:
            crew.race(board, [self._whole], lambda: board.value >= board.bound)
        crew.race(board, [self._parts, self._kernels], _watchdog(crew, board))
        return board.best.owner

    def _board(self, owner: np.ndarray) -> Board:
        board = Board(self._problem, owner)
        board.best = Incumbent(Fraction(-self._cost(owner)), owner, "costs")
        highest = Fraction(2**64 if self._enough is None else -self._enough)
        board.prices = board.unsigned = board.prices._replace(bound=highest)
        return board

    def _cost(self, owner: np.ndarray) -> int:
        held = held_pairs(self._problem, owner)
        return int(self._costs.of_copies(held.member, held.entry, held.held).sum())

    def _shape(self, lane: Lane) -> Shape:
        if self._problem.is_spread:
            return self._promise.shape(lane.board.best.owner, draw(lane.random))
        if self._fixed_shape is None:
            self._fixed_shape = self._promise.shape(lane.board.best.owner)
        return self._fixed_shape

    def _post(self, board: Board, owner: np.ndarray) -> None:
        if self._promise.is_kept(owner):
            board.post(Incumbent(Fraction(-self._cost(owner)), owner, "costs"))

    def _polish(self, lane: Lane, shape: Shape, owner: np.ndarray) -> None:
        trading = Trading(self._problem, shape, owner, self._costs, lane.workspace.stop)
        trading.run(Aim.CHEAPER, lambda: trading.work < _POLISHING)
        lane.charge(trading.work + 2 * work.OFFER(len(owner)))
        self._post(lane.board, trading.owner())

    def _whole(self, lane: Lane) -> Job[None]:
        chooser = self._chooser(lane)
        everyone = up_to(self._problem.players)
        self._solve(lane, chooser, chooser.pairs(everyone, _SMALL), _PATIENCE, is_whole=True)
        yield

    def _chooser(self, lane: Lane) -> Chooser:
        chance = np.random.default_rng(int(draw(lane.random) * 2**53))
        return Chooser(self._problem, self._costs, lane.board.best.owner, chance)

    def _parts(self, lane: Lane) -> Job[None]:
        yield from lane.idle(0.02)
        yield from interleave(lane, (self._growing(lane, False), 1), (self._growing(lane, True), 1))

    def _growing(self, lane: Lane, is_wide: bool) -> Job[None]:
        """Solve parts of few players with all their pairs, or wide ones of many with few each."""
        size, patience = float(_FIRST_BREADTH if is_wide else _FIRST_PLAYERS), _FIRST_PATIENCE
        while True:
            chooser, before = self._chooser(lane), lane.board.value
            players = chooser.players(_MOST_PLAYERS if is_wide else round(size))
            breadth = max(1, _LARGEST_PART // len(players))
            if is_wide:
                breadth = min(breadth, round(size))
            lane.charge(_CHOOSING(self._lengths[players].sum() + self._problem.units))
            is_whole = len(players) == self._problem.players and breadth >= self._lengths.max()
            pairs = chooser.pairs(players, breadth)
            if self._solve(lane, chooser, pairs, patience, is_whole):
                if lane.board.value == before:
                    size = min(size * _GROWTH, _LARGEST_PART)
            else:
                size, patience = max(2.0, size / _GROWTH), patience * 1.1
            yield

    def _solve(
        self, lane: Lane, chooser: Chooser, pairs: Pairs, seconds: float, is_whole: bool
    ) -> bool:
        """Returns True if HiGHS has settled the part. If that is the whole, the search is over."""
        board = lane.board
        is_best = not len(pairs.entry)
        if not is_best:
            part = Part(lane, self._promise, self._shape(lane), chooser.owner, pairs)
            _set_costs(part, self._costs)
            owner, is_best = part.solve(seconds, lambda: board.value >= board.bound)
            if owner is not None:
                self._post(board, owner)
        if is_best and is_whole:
            board.post(board.prices._replace(bound=board.value))
        return is_best

    def _kernels(self, lane: Lane) -> Job[None]:
        best = lane.board.best.owner
        self._polish(lane, self._promise.shape(best), best)
        yield
        repairs = 0 if self._wish is None else _REPAIRS
        yield from interleave(
            lane, (self._repairs(lane), repairs), (self._auctions(lane), 1 - repairs)
        )

    def _repairs(self, lane: Lane) -> Job[None]:
        assert self._wish is not None
        seconds = 10 * work.FIRST_SWAPS(self._problem.players + self._problem.units)
        while True:
            if not (yield from self._repair(lane, self._shape(lane), self._wish, seconds)):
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
            sweeps *= _SLOWING

    def _auction(self, lane: Lane, sweeps: float) -> Job[None]:
        """At first the costs count in full. While bundles overlap, the fee rises."""
        shape, seconds = self._shape(lane), sweeps * work.NEGOTIATION_SWEEP(self._problem.pairs)
        negotiation = Negotiation(shape, lane.random, self._costs)
        negotiation.guide(None)
        weight = negotiation.typical_price / _typical(self._costs)
        start, first_fee = lane.clock, min(0.05, 3 / sweeps)
        while (part := (lane.clock - start) / seconds) < 1:
            fee = first_fee * (_LAST_FEE / first_fee) ** part**2
            terms = Terms(fee, min(0.3 * fee + 0.05 * (1 - part) ** 8, 0.1), weight)
            if negotiation.run(terms, lane.workspace, min(time_slice(lane), seconds / 32)):
                break
            yield
        yield from self._repair(lane, shape, negotiation.owner(), seconds / 10)


_CHOOSING = work.Estimate(1e-3, 4e-7)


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


def _typical(costs: Costs) -> float:
    """Return the size of the differences between costs."""
    numbers = costs.extra if len(costs.extra) else costs.of_entry
    return float(numbers.std() or np.abs(numbers).mean() or 1) if len(numbers) else 1.0


def _set_costs(part: Part, costs: Costs) -> None:
    """A term that only covers some copies gets a column, which counts those that are held."""
    pairs = part.pairs
    copies, extra = costs.terms(pairs.player, pairs.entry)
    some = np.flatnonzero((copies > 0) & (copies < part.most))
    covered = part.add_columns(0, copies[some], np.minimum(copies, pairs.held)[some], is_whole=True)
    rows, zeros = up_to(len(some)), np.zeros(len(some))
    part.program.add_rows(zeros, zeros + np.inf, (rows, part.x[some], 1), (rows, covered, -1))
    linear = costs.of_entry[pairs.entry] + np.where(copies >= part.most, extra, 0)
    part.program.minimise(np.concatenate((part.x, covered)), np.concatenate((linear, extra[some])))
