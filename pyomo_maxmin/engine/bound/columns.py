"""Column generation: decide whether a market's configuration LP is feasible.

The restricted LP minimises the players who go without a bundle, plus the units that are due and not
handed out, in fractions. Its duals jump about, so pricing happens part of the way from the best
prices so far towards them.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, scrambled, starts
from ..pricing.knapsack import Effort
from ..pricing.market import Market, price_all
from ..problem.acceptable import Bundles
from ..runtime import work
from ..runtime.lanes import Job, Lane
from .certify import THOROUGH, Ray, accept, certify, scarce, tightest_group, whole
from .master import Columns

_QUICK = Effort(nodes=1500, cells=2**20)
_TOLERANCE = 1e-7
_SMOOTHING = (0.6, 0.0)


class Verdict(NamedTuple):
    """A `ray`, or a `feasible` LP, or neither where rounding errors leave the question open."""

    ray: Ray | None
    feasible: bool
    pool: Bundles
    amount: np.ndarray  # of each bundle in the pool
    price: np.ndarray  # the best prices seen


class _RestrictedLP:
    """A row for each buyer and each item that needs one; their shortfalls, then the bundles."""

    def __init__(self, lane: Lane, market: Market) -> None:
        self._lane, self._buyers, stock = lane, market.buyers, market.stock
        self._items = np.flatnonzero(scarce(market) | (stock.due > 0))
        self._row = np.full(len(stock.supply), -1, np.int64)
        self._row[self._items] = self._buyers + np.arange(len(self._items))
        count, due = market.count * market.wants.active, stock.due[self._items]
        low = np.concatenate((count, -stock.supply[self._items])).astype(float)
        high = np.full(len(low), np.inf)
        if due.any():  # A bundle can earn a reward, so nobody may take two.
            high = np.concatenate((count, np.where(due > 0, -due, np.inf)))
        self.rows, self.pool, self._high = len(low), Bundles.empty(), high
        self._seen: set[int] = set()
        self._master, self._charged = lane.master(low, high), 0.0
        row = np.concatenate((np.arange(self._buyers), self._buyers + np.flatnonzero(due)))
        self._shortfalls, sign = len(row), np.where(row < self._buyers, 1.0, -1.0)
        self._master.add(Columns(np.ones(len(row)), np.arange(len(row) + 1), row, sign))

    def add(self, bundles: Bundles) -> Bundles:
        """Add the bundles that are new, and return them."""
        keys = scrambled(-1 - bundles.buyer) + bundles.sums(scrambled(np.arange(len(self._row))))
        fresh = {key: j for j, key in enumerate(keys.tolist()) if key not in self._seen}
        self._seen.update(fresh)
        new, count = bundles.subset(np.array(list(fresh.values()), np.int64)), len(fresh)
        if count:
            row = np.concatenate((new.buyer, self._row[new.item]))
            column = np.concatenate((np.arange(count), row_numbers(new.start)))
            cells, units = np.unique((column * self.rows + row)[row >= 0], return_counts=True)
            column, row = np.divmod(cells, self.rows)
            coefficient = np.where(row < self._buyers, 1.0, -units)
            self._master.add(
                Columns(np.zeros(count), starts(np.bincount(column)), row, coefficient)
            )
            self.pool = self.pool.joined(new)
        self._lane.charge(work.ADDING_COLUMNS(len(keys)))
        return new

    def solve(self) -> Job[tuple[float, np.ndarray, np.ndarray, np.ndarray]]:
        """Return the shortfall, each bundle's amount, and the duals y and z."""
        optimum = None
        while optimum is None:
            optimum = self._master.solve()
            self._lane.charge(self._master.work - self._charged)
            self._charged = self._master.work
            yield
        x, buyers = optimum.x, self._buyers
        dual = np.where(self._high < np.inf, optimum.dual, np.maximum(optimum.dual, 0))
        z = np.zeros(len(self._row))
        z[self._items] = dual[buyers:]
        return float(x[: self._shortfalls].sum()), x[self._shortfalls :], dual[:buyers], z


def decide(lane: Lane, market: Market, pool: Bundles, price: np.ndarray) -> Job[Verdict]:
    """Generate columns until the LP is feasible or a ray is found, starting from `price`."""
    price = np.where(market.stock.due > 0, price, np.maximum(price, 0))
    ray, best, bundles = _try(lane, market, price, _QUICK)
    if ray:
        return Verdict(ray, False, pool, np.zeros(len(pool.buyer)), price)
    lp = _RestrictedLP(lane, market)
    lp.add(pool.joined(bundles))
    while True:
        shortfall, amount, y, z = yield from lp.solve()
        pool = lp.pool
        if shortfall < _TOLERANCE:
            return Verdict(None, True, pool, amount, price)
        supply = market.stock.supply
        centre = price * ((np.abs(z) @ supply) / max(np.abs(price) @ supply, 1e-300))
        for weight, effort in (*((weight, _QUICK) for weight in _SMOOTHING), (0.0, THOROUGH)):
            trial = weight * centre + (1 - weight) * z
            ray, ratio, bundles = _try(lane, market, trial, effort)
            if ray:
                return Verdict(ray, False, pool, amount, trial)
            if ratio > best:
                best, price = ratio, trial
            new = lp.add(bundles.joined(_alternatives(lane, market, trial, bundles, lp.rows)))
            if (new.sums(z) < y[new.buyer] - _TOLERANCE / 10).any():
                break
        else:
            return Verdict(certify(market, z, lane.workspace), False, pool, amount, price)


def solve_listed(lane: Lane, market: Market, columns: Bundles) -> Job[Ray | None]:
    """Solve the LP at once, given all of its columns that matter. Returns a ray if it has one."""
    lp = _RestrictedLP(lane, market)
    lp.add(columns)
    shortfall, _, _, z = yield from lp.solve()
    return certify(market, z, lane.workspace) if shortfall > _TOLERANCE else None


def _try(
    lane: Lane, market: Market, price: np.ndarray, effort: Effort
) -> tuple[Ray | None, float, Bundles]:
    """Let everyone buy. Returns a ray if there is one, Σy / Σz, and the purchases."""
    z = whole(price)
    cost, floor = price_all(market, z, lane.workspace, effort)
    bundles, ratio = lane.workspace.columns.take_out(), tightest_group(market, cost, z)[0]
    lane.charge(work.PRICING_ROUND())
    if ratio <= 1:
        return None, ratio, bundles
    return accept(market, floor, z) or certify(market, price, lane.workspace), ratio, bundles


def _alternatives(
    lane: Lane, market: Market, price: np.ndarray, bought: Bundles, rows: int
) -> Bundles:
    """Buy again with what was bought made dearer. A few buyers would fill the LP too slowly."""
    found = Bundles.empty()
    size = np.abs(price)
    nudge = 0.05 * (size + 0.2 * size.sum() / max(1, len(size)) + 1e-9)
    nudge /= np.maximum(market.stock.supply, 1)
    for _ in range(min(40, rows // (4 * market.buyers))):
        price = price + nudge * np.bincount(bought.item, minlength=len(price))
        price_all(market, whole(price), lane.workspace, Effort(500, 0))
        bought = lane.workspace.columns.take_out()
        found = found.joined(bought)
        lane.charge(work.EXTRA_PRICING_ROUND())
    return found


def usable(market: Market, pool: Bundles) -> Bundles:
    """Return the bundles that are acceptable in this market."""
    return pool.subset(np.flatnonzero(market.wants.admits(pool) & market.wants.active[pool.buyer]))


def promising(
    market: Market, pool: Bundles, price: np.ndarray, keep: np.ndarray, plenty: float = 3
) -> Bundles:
    """Thin out a pool: the bundles to `keep`, and those that are nearly their buyer's cheapest.

    `plenty` is the number of bundles for each row of the LP.
    """
    most = int(plenty * (market.buyers + np.count_nonzero(market.stock.supply)))
    if len(pool.buyer) <= most:
        return pool
    cost, least = pool.sums(price), np.full(market.buyers, np.inf)
    np.minimum.at(least, pool.buyer, cost)
    return pool.subset(
        np.argsort(np.where(keep, -1, cost - least[pool.buyer]), kind="stable")[:most]
    )
