"""Column generation: decide whether a market's configuration LP is feasible.

The restricted LP minimises the number of players, in fractions, who go without a bundle. Its duals
jump about, so pricing happens part of the way from the best prices so far towards them.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, starts
from ..runtime.lanes import Job, Lane
from .certify import THOROUGH, Ray, accept, certify, scarce, tightest_group, whole
from .knapsack import Effort
from .market import Bundles, Market, price_all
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
    """A row for each buyer and each scarce item; a shortfall for each buyer, then the bundles."""

    def __init__(self, lane: Lane, market: Market) -> None:
        self._lane, self._buyers = lane, len(market.need)
        self._items = np.flatnonzero(scarce(market))
        self._row = np.full(len(market.supply), -1)
        self._row[self._items] = self._buyers + np.arange(len(self._items))
        rhs = np.concatenate((market.count * (market.need > 0), -market.supply[self._items]))
        self.rows, self.pool = len(rhs), Bundles.empty()
        self._seen: set[int] = set()
        self._master, self._charged = lane.master(rhs.astype(float)), 0.0
        ones, each = np.ones(self._buyers), np.arange(self._buyers + 1)
        self._master.add(Columns(ones, each, each[:-1], ones))

    def add(self, bundles: Bundles) -> Bundles:
        """Add the bundles that are new, and return them."""
        keys = _scrambled(-1 - bundles.buyer) + bundles.sums(_scrambled(np.arange(len(self._row))))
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
        self._lane.charge(1.5e-4 + 1e-6 * len(keys))
        return new

    def solve(self) -> Job[tuple[float, np.ndarray, np.ndarray, np.ndarray]]:
        """Return the shortfall, each bundle's amount, and the duals y and z."""
        optimum = None
        while optimum is None:
            optimum = self._master.solve()
            self._lane.charge(self._master.work - self._charged)
            self._charged = self._master.work
            yield
        x, dual, buyers = optimum.x, optimum.dual, self._buyers
        z = np.zeros(len(self._row))
        z[self._items] = dual[buyers:]
        return float(x[:buyers].sum()), x[buyers:], dual[:buyers], z


def _scrambled(numbers: np.ndarray) -> np.ndarray:
    """Keys whose sums tell sets apart."""
    mixed = (numbers + 0x9E3779B9) * 0x2545F4914F6CDD1D
    return (mixed ^ (mixed >> 29)) * 0x5851F42D4C957F2D


def decide(lane: Lane, market: Market, pool: Bundles, price: np.ndarray) -> Job[Verdict]:
    """Generate columns until the LP is feasible or a ray is found, starting from `price`."""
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
        centre = price * ((z @ market.supply) / max(price @ market.supply, 1e-300))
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


def _try(
    lane: Lane, market: Market, price: np.ndarray, effort: Effort
) -> tuple[Ray | None, float, Bundles]:
    """Let everyone buy. Returns a ray if there is one, Σy / Σz, and the purchases."""
    z = whole(price)
    cost, floor = price_all(market, z, lane.workspace, effort)
    bundles, ratio = lane.workspace.columns.take_out(), tightest_group(market, cost, z)[0]
    lane.charge(1e-4)
    if ratio <= 1:
        return None, ratio, bundles
    return accept(market, floor, z) or certify(market, price, lane.workspace), ratio, bundles


def _alternatives(
    lane: Lane, market: Market, price: np.ndarray, bought: Bundles, rows: int
) -> Bundles:
    """Buy again with what was bought made dearer. A few buyers would fill the LP too slowly."""
    found = Bundles.empty()
    nudge = 0.05 * (price + 0.2 * price.mean() + 1e-9) / np.maximum(market.supply, 1)
    for _ in range(min(40, rows // (4 * len(market.need)))):
        price = price + nudge * np.bincount(bought.item, minlength=len(price))
        price_all(market, whole(price), lane.workspace, Effort(500, 0))
        bought = lane.workspace.columns.take_out()
        found = found.joined(bought)
        lane.charge(4e-5)
    return found


def promising(
    market: Market, pool: Bundles, price: np.ndarray, keep: np.ndarray, plenty: float = 3
) -> Bundles:
    """Thin out a pool: the bundles to `keep`, and those that are nearly their buyer's cheapest.

    `plenty` is the number of bundles for each row of the LP.
    """
    most = int(plenty * (len(market.need) + np.count_nonzero(market.supply)))
    if len(pool.buyer) <= most:
        return pool
    cost, least = pool.sums(price), np.full(len(market.need), np.inf)
    np.minimum.at(least, pool.buyer, cost)
    return pool.subset(
        np.argsort(np.where(keep, -1, cost - least[pool.buyer]), kind="stable")[:most]
    )
