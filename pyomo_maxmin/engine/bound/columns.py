"""Column generation: decide whether a market's configuration LP is feasible.

The restricted LP has the bundles found so far. As in the first phase of the simplex method, it
minimises a shortfall: the players who go without a bundle, plus the units that are due and not
handed out. Pricing at its duals either finds a bundle that could lower the shortfall, or shows that
none can, and then the duals are a ray.

Duals jump about from one round to the next. So pricing happens part of the way from the best prices
so far towards them, which is Wentges's smoothing, and at the duals alone only if that finds
nothing. The LP solver works in floats, so a ray counts only once `certify` has accepted it.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import TINY, row_numbers, scrambled, starts
from ..pricing.knapsack import Effort
from ..pricing.market import Market, price_all
from ..problem.acceptable import Bundles
from ..runtime import work
from ..runtime.lanes import Job, Lane
from .certify import QUICK, THOROUGH, Ray, accept, certify, scarce, tightest_group, whole
from .master import Columns

_TOLERANCE = 1e-7  # of the shortfall. A column has to promise a tenth of it.

# The tries of one round, until one finds a column: the weight of the best prices, and the effort.
# More weight steadies the duals, and more often finds nothing that the LP can use.
_TRIES = ((0.6, QUICK), (0.0, QUICK), (0.0, THOROUGH))

# Further purchases in a round save rounds, and make the LP larger.
_ROWS_FOR_AN_EXTRA = 4  # rows of the LP, for each further bundle
_MOST_EXTRAS = 40  # for each buyer
_EXTRA_EFFORT = Effort(nodes=500, cells=0)
_NUDGE = 0.05  # of its price is added to a sold-out item. More gives other bundles, but worse ones.
_MEAN_PART = 0.2  # of the mean price counts as every item's own, so that free ones are nudged too
_LEAST_PRICE = 1e-9  # the same, where all are free


class Verdict(NamedTuple):
    """A `ray`, or a `feasible` LP, or neither where rounding errors leave the question open."""

    ray: Ray | None
    feasible: bool
    pool: Bundles
    amount: np.ndarray  # of each bundle in the pool
    price: np.ndarray  # the best prices seen


class _Solution(NamedTuple):
    """Of the restricted LP."""

    shortfall: float
    amount: np.ndarray  # of each bundle
    y: np.ndarray  # the dual of each buyer
    z: np.ndarray  # of each item


class _Round(NamedTuple):
    """What came of letting everyone buy."""

    ray: Ray | None
    ratio: float  # Σy / Σz
    bundles: Bundles


class _RestrictedLP:
    """A row for each buyer and each item that needs one; their shortfalls, then the bundles.

    An item's row is written with minus its units, so that its dual is its price.
    """

    def __init__(self, lane: Lane, market: Market) -> None:
        stock, buyers = market.stock, market.buyers
        self._lane = lane
        self._buyers = buyers
        self._items = np.flatnonzero(scarce(market) | (stock.due > 0))
        self._row_of_item = np.full(len(stock.supply), -1, np.int64)
        self._row_of_item[self._items] = buyers + np.arange(len(self._items))
        self.rows = buyers + len(self._items)
        self.pool = Bundles.empty()
        self._seen: set[int] = set()

        count = market.count * market.wants.active
        due = stock.due[self._items]
        low = np.concatenate((count, -stock.supply[self._items])).astype(float)
        self._high = np.full(self.rows, np.inf)
        if due.any():  # A bundle can earn a reward, so nobody may take two.
            self._high = np.concatenate((count, np.where(due > 0, -due, np.inf)))
        self._master = lane.master(low, self._high)
        self._charged = 0.0

        row = np.concatenate((np.arange(buyers), buyers + np.flatnonzero(due)))
        self._shortfalls = len(row)
        shortfalls = Columns(
            cost=np.ones(len(row)),
            start=np.arange(len(row) + 1),
            row=row,
            coefficient=np.where(row < buyers, 1.0, -1.0),
        )
        self._master.add(shortfalls)

    def add(self, bundles: Bundles) -> Bundles:
        """Add the bundles that are new, and return them. A sum of random keys tells which are."""
        key_of_item = scrambled(np.arange(len(self._row_of_item)))
        keys = scrambled(-1 - bundles.buyer) + bundles.sums(key_of_item)
        fresh = {key: j for j, key in enumerate(keys.tolist()) if key not in self._seen}
        self._seen.update(fresh)
        new = bundles.subset(np.array(list(fresh.values()), np.int64))
        if fresh:
            self._master.add(self._columns(new))
            self.pool = self.pool.joined(new)
        self._lane.charge(work.ADDING_COLUMNS(len(keys)))
        return new

    def _columns(self, bundles: Bundles) -> Columns:
        count = len(bundles.buyer)
        row = np.concatenate((bundles.buyer, self._row_of_item[bundles.item]))
        column = np.concatenate((np.arange(count), row_numbers(bundles.start)))
        cells, units = np.unique((column * self.rows + row)[row >= 0], return_counts=True)
        column, row = np.divmod(cells, self.rows)
        return Columns(
            cost=np.zeros(count),
            start=starts(np.bincount(column)),
            row=row,
            coefficient=np.where(row < self._buyers, 1.0, -units),
        )

    def solve(self) -> Job[_Solution]:
        optimum = None
        while optimum is None:
            optimum = self._master.solve()
            self._lane.charge(self._master.work - self._charged)
            self._charged = self._master.work
            yield
        # A row without a high end has no negative dual, but for the solver's tolerance.
        dual = np.where(self._high < np.inf, optimum.dual, np.maximum(optimum.dual, 0))
        z = np.zeros(len(self._row_of_item))
        z[self._items] = dual[self._buyers :]
        return _Solution(
            shortfall=float(optimum.x[: self._shortfalls].sum()),
            amount=optimum.x[self._shortfalls :],
            y=dual[: self._buyers],
            z=z,
        )


def decide(lane: Lane, market: Market, pool: Bundles, price: np.ndarray) -> Job[Verdict]:
    """Generate columns until the LP is feasible or a ray is found.

    It starts from good prices and a pool of acceptable bundles. Each round adds a column that the
    LP has not had, or ends the search.
    """
    price = np.where(market.stock.due > 0, price, np.maximum(price, 0))
    first = _buy(lane, market, price, QUICK)
    if first.ray:
        return Verdict(first.ray, False, pool, np.zeros(len(pool.buyer)), price)
    best_ratio, supply = first.ratio, market.stock.supply
    lp = _RestrictedLP(lane, market)
    lp.add(pool.joined(first.bundles))
    while True:
        shortfall, amount, y, z = yield from lp.solve()
        pool = lp.pool
        if shortfall < _TOLERANCE:
            return Verdict(None, True, pool, amount, price)
        to_scale = (np.abs(z) @ supply) / max(np.abs(price) @ supply, TINY)
        centre = price * to_scale
        for weight, effort in _TRIES:
            trial = weight * centre + (1 - weight) * z
            ray, ratio, bundles = _buy(lane, market, trial, effort)
            if ray:
                return Verdict(ray, False, pool, amount, trial)
            if ratio > best_ratio:
                best_ratio, price = ratio, trial
            new = lp.add(bundles.joined(_extras(lane, market, trial, bundles, lp.rows)))
            if (new.sums(z) < y[new.buyer] - _TOLERANCE / 10).any():
                break
        else:
            return Verdict(certify(market, z, lane.workspace), False, pool, amount, price)


def solve_listed(lane: Lane, market: Market, columns: Bundles) -> Job[Ray | None]:
    """Solve the LP at once, given all of its columns that matter. Returns a ray if it has one."""
    lp = _RestrictedLP(lane, market)
    lp.add(columns)
    solution = yield from lp.solve()
    if solution.shortfall > _TOLERANCE:
        return certify(market, solution.z, lane.workspace)
    return None


def _buy(lane: Lane, market: Market, price: np.ndarray, effort: Effort) -> _Round:
    z = whole(price)
    quotes = price_all(market, z, lane.workspace, effort)
    bundles = lane.workspace.columns.take_out()
    ratio, _ = tightest_group(market, quotes.cost, z)
    lane.charge(work.PRICING_ROUND())
    ray = None
    if ratio > 1:
        ray = accept(market, quotes.floor, z) or certify(market, price, lane.workspace)
    return _Round(ray, ratio, bundles)


def _extras(lane: Lane, market: Market, price: np.ndarray, bought: Bundles, rows: int) -> Bundles:
    """Buy again with what was bought made dearer. A few buyers would fill the LP too slowly."""
    size = np.abs(price)
    nudge = _NUDGE * (size + _MEAN_PART * size.sum() / max(1, len(size)) + _LEAST_PRICE)
    nudge /= np.maximum(market.stock.supply, 1)
    found = Bundles.empty()
    for _ in range(min(_MOST_EXTRAS, rows // (_ROWS_FOR_AN_EXTRA * market.buyers))):
        price = price + nudge * np.bincount(bought.item, minlength=len(price))
        price_all(market, whole(price), lane.workspace, _EXTRA_EFFORT)
        bought = lane.workspace.columns.take_out()
        found = found.joined(bought)
        lane.charge(work.EXTRA_PRICING_ROUND())
    return found


def usable(market: Market, pool: Bundles) -> Bundles:
    """Return the bundles that are acceptable in this market."""
    is_usable = market.wants.admits(pool) & market.wants.active[pool.buyer]
    return pool.subset(np.flatnonzero(is_usable))


def promising(
    market: Market, pool: Bundles, price: np.ndarray, keep: np.ndarray, plenty: float = 3
) -> Bundles:
    """Thin out a pool: the bundles to `keep`, and those that are nearly their buyer's cheapest.

    `plenty` is the number of bundles for each row of the LP. More save rounds, and slow each.
    """
    most = int(plenty * (market.buyers + np.count_nonzero(market.stock.supply)))
    if len(pool.buyer) <= most:
        return pool
    cost = pool.sums(price)
    least = np.full(market.buyers, np.inf)
    np.minimum.at(least, pool.buyer, cost)
    regret = np.where(keep, -1, cost - least[pool.buyer])
    return pool.subset(np.argsort(regret, kind="stable")[:most])
