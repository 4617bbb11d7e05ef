"""The textbook model on HiGHS: a column for each buyer and item. It only makes proposals."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import up_to
from ..finish.program import Answer, Program
from ..pricing.market import Market
from ..problem.problem import Problem
from ..runtime.lanes import Job, Lane
from .sums import Duals, Sums

_WEIGHT = 1000.0  # of the objective, for each player, which lifts the duals above HiGHS's tolerance


class Relaxed(NamedTuple):
    """The LP's optimum. Where it has none, `units` is None and the duals are a ray."""

    duals: Duals
    units: np.ndarray | None  # of each entry, for one of the buyer's players


class _Block(NamedTuple):
    """Rows of the program, each of which is one of the `Sums` times a factor."""

    sums: np.ndarray
    rows: np.ndarray
    factor: np.ndarray


class Textbook:
    """The rules of a market as rows. A column counts the units that one player takes."""

    def __init__(self, lane: Lane, market: Market, is_whole: bool | np.ndarray = False) -> None:
        self._market = market
        self._program = Program(lane)
        self.sums = sums = Sums(market)
        self._x = self._program.add_columns(0, sums.limit, is_whole)

        stock = market.stock
        due = np.where(stock.due > 0, stock.due, -np.inf)
        takers = market.count[sums.buyer]
        self._item_rows = self._program.add_rows(due, stock.supply, (sums.item, self._x, takers))

        # Only a sum that could leave its ends gets a row.
        low, high = sums.ends(market)
        low = np.where(low > sums.least, low, -np.inf)
        high = np.where(high < sums.most, high, np.inf)
        binds = np.isfinite(low) | np.isfinite(high)
        terms = np.flatnonzero(binds[sums.sum])
        row_of_sum = np.cumsum(binds) - 1
        coefficients = row_of_sum[sums.sum[terms]], sums.entry[terms], sums.amount[terms]
        rows = self._program.add_rows(low[binds], high[binds], coefficients)
        self._blocks = [_Block(np.flatnonzero(binds), rows, factor=np.ones(len(rows)))]

    def add_goal(self, problem: Problem) -> None:
        """Raise the smallest share of each side: their sum for a spread, and else the lowest."""
        sums, program = self.sums, self._program
        buyers = up_to(self._market.buyers)  # also the numbers of their values' sums
        count = len(problem.sides) if problem.is_spread else 1
        smallest = program.add_columns(-np.inf, np.full(count, np.inf), is_whole=False)
        for number, side in enumerate(problem.sides):
            base, rate = side.rates(problem.grid.step)
            base, rate = base[problem.leader], rate[problem.leader]
            gain = rate[sums.buyer] * sums.value
            typical = np.abs(gain).sum() / max(1, len(gain)) or 1.0
            # base + Σ gain · x ≥ the smallest share, which is counted in typical gains
            rows = program.add_rows(
                -base,
                np.full(len(base), np.inf),
                (sums.buyer, self._x, gain),
                (buyers, smallest[number if problem.is_spread else 0], -typical),
            )
            self._blocks.append(_Block(buyers, rows, factor=rate))
        program.minimise(smallest, np.full(count, -_WEIGHT * problem.players))

    def relax(self, seconds: float) -> Job[Relaxed | None]:
        """Solve the LP, unless that takes more than this much work."""
        answer = yield from self._program.solve_linear(seconds)
        if answer is None:
            return None
        price = -answer.dual[self._item_rows]
        price = np.where(self._market.stock.due > 0, price, np.maximum(price, 0))
        multiplier = np.zeros(len(self.sums.buyer_of))
        for block in self._blocks:
            multiplier[block.sums] += answer.dual[block.rows] * block.factor
        multiplier /= self._market.count[self.sums.buyer_of]  # A row stands for all its players.
        units = None if answer.point is None else answer.point[self._x]
        return Relaxed(Duals(price, multiplier), units)

    def solve(
        self, seconds: float, is_over: Callable[[], bool], start: np.ndarray | None = None
    ) -> Answer:
        """Look for a whole solution. Its point has the units of each entry, and so has `start`."""
        first = np.zeros(0) if start is None else start
        point, is_best = self._program.solve(first, seconds, is_over)
        units = None if point is None else np.rint(point[self._x]).astype(np.int64)
        return Answer(units, is_best)
