"""First-order prices: items that too many buyers want get dearer, and the others cheaper.

This is subgradient ascent on the Lagrangian dual of the configuration LP. An item's subgradient is
its excess demand. As in the Adam optimiser, a step follows the running mean of that, divided by the
root of its running mean square. Steps are in proportion to the item's price, so that cheap and dear
items settle together, and they shrink as 1 / (1 + steps / `_HALVED_AFTER`).

Nothing here is relied on. Each round of purchases is handed to `certify`, which decides.
"""

import numpy as np

from ..arrays import TINY
from ..pricing.knapsack import Effort
from ..pricing.market import Market, Workspace, price_all
from ..problem.acceptable import Bundles
from ..problem.shape import top_values
from .certify import Ray, accept, certify, concerned, scarce, tightest_group, whole

# Pricing. With very many buyers, rough bundles in many steps do better than exact ones in few.
_CAREFUL = Effort(nodes=1500, cells=2**18)
_ROUGH = Effort(nodes=60, cells=0)
_MANY_ENTRIES = 100_000

# The length of a step. Longer ones arrive sooner, and then swing further about the best prices.
_FIRST_RATE = 0.05  # of an item's price
_HALVED_AFTER = 12  # steps
_RESUMED_AT = 60  # steps; fewer would throw good prices away, and more would hardly move them
_NATURAL_PART = 0.2  # of its natural price adds to an item's step, so that it can come back from 0
_LEAST_REACH = 1e-3  # under rules, where an item without any value may need a price too

# Under rules the first prices are far off, so steps grow for as long as each does better.
# That pays where the plain LP is too large to start from: 10,000 papers end 0.14% apart, not 1.2%.
_BOLDER = 1.25  # the factor after a better step
_SHYER = _BOLDER**-3  # after any other
_BOLDEST = 8.0

# The running means, by the weight of the latest step. More follows sooner, and smooths less.
_MOMENTUM_WEIGHT = 0.25
_VARIANCE_WEIGHT = 0.1
_PRICE_WEIGHT = 0.1
_FIRST_VARIANCE = 0.3
_DAMPING = 0.04  # is added to the variance, so that a small excess makes a small step
_MOST_EXCESS = 4  # times the supply, so that one rush on an item does not throw its price
_AVERAGE_EVERY = 6  # steps, the mean prices are tested too, at the cost of one more round


class Ascent:
    """Prices for a market, kept from one level to the next.

    `price` is their running mean, which is steadier than the last step. `bundles` and `cost` show
    the latest purchases. Prices have no scale, so the largest is always kept at 1.
    """

    def __init__(self, market: Market, sign: int) -> None:
        """Prices start as values; with `sign` −1 as rewards for them, and with 0 as counts."""
        stock, items = market.stock, len(market.stock.value)
        self._highest = np.where(scarce(market), np.inf, 0)
        self._lowest = np.where(stock.due > 0, -np.inf, 0)
        if sign:
            self._value = sign * top_values(market.wants.lists, items, sign).astype(float)
        else:
            self._value = np.where(stock.due > 0, -1.0, 1.0)
        self._effort = _ROUGH if market.entries > _MANY_ENTRIES else _CAREFUL
        self._momentum = np.zeros(items)
        self._variance = np.full(items, _FIRST_VARIANCE)
        self._boost = 1.0
        self.steps = 0
        self.bundles = Bundles.empty()
        self.cost = np.zeros(market.buyers)
        self.move_to(market)
        self._now = _normalised(self._natural)
        self.price = self._now.copy()

    def resume(self, price: np.ndarray) -> None:
        """Go on from good prices, with steps as short as if it had taken many to find them."""
        self.steps = _RESUMED_AT
        self._now = self._allowed(price)
        self.price = self._now.copy()

    def move_to(self, market: Market) -> None:
        """Go on in a market that differs only in its needs."""
        self.market = market
        self._best_ratio = -np.inf  # Σy / Σz in this market; a ray needs more than 1
        value = self._value
        if market.wants.rules is None:
            value = np.minimum(value, max(1, int(market.wants.need.max())))
        self._natural = self._allowed(value)
        self._reach = np.abs(self._natural)
        if market.wants.rules is not None and len(value):  # Value is not all that makes a price.
            self._reach += self._reach.mean() + _LEAST_REACH

    def step(self, workspace: Workspace) -> Ray | None:
        """Let everyone buy once, and move the prices. Returns a ray if the purchases show one."""
        self.steps += 1
        if self.steps % _AVERAGE_EVERY == 0 and (ray := self._test(self.price, workspace)):
            return ray
        best_before = self._best_ratio
        ray = self._test(self._now, workspace)
        if self.market.wants.rules is not None and best_before > -np.inf:
            factor = _BOLDER if self._best_ratio > best_before else _SHYER
            self._boost = min(max(1.0, self._boost * factor), _BOLDEST)
        self._move(self._excess_demand())
        return ray

    def _excess_demand(self) -> np.ndarray:
        """Return the subgradient, as a part of each item's supply."""
        bundles, now = self.bundles, self._now
        supply, due = self.market.stock.supply, self.market.stock.due
        takers = self.market.count[bundles.buyer].repeat(np.diff(bundles.start))
        used = np.bincount(bundles.item, takers, len(now))
        aim = supply
        if due.any():  # A price is right if all is sold, and a reward if just what is due is taken.
            aim = np.where(now > 0, supply, np.where(now < 0, due, used.clip(due, supply)))
        return np.minimum((used - aim) / np.maximum(supply, 1), _MOST_EXCESS)

    def _move(self, excess: np.ndarray) -> None:
        self._momentum += _MOMENTUM_WEIGHT * (excess - self._momentum)
        self._variance += _VARIANCE_WEIGHT * (excess**2 - self._variance)

        size = np.abs(self._now)
        spent = size * self.market.stock.supply
        to_scale = max(spent @ size, TINY) / max(spent @ self._reach, TINY)
        natural = self._reach * to_scale
        rate = _FIRST_RATE * self._boost / (1 + self.steps / _HALVED_AFTER)
        length = rate * (size + _NATURAL_PART * natural)
        move = length * self._momentum / np.sqrt(self._variance + _DAMPING)

        self._now = self._allowed(self._now + move)
        if not self._now.any():
            self._now = self._natural
        self.price = self.price + _PRICE_WEIGHT * (self._now - self.price)

    def _allowed(self, price: np.ndarray) -> np.ndarray:
        """Project prices: only what is scarce may cost, and only what is due may earn a reward."""
        return _normalised(price.clip(self._lowest, self._highest))

    def _test(self, price: np.ndarray, workspace: Workspace) -> Ray | None:
        """Let everyone buy at these prices, and return a ray if they give one."""
        z = whole(price)
        quotes = price_all(self.market, z, workspace, self._effort)
        self.bundles = workspace.columns.take_out()
        self.cost = quotes.cost
        ratio, group = tightest_group(self.market, quotes.cost, z)
        is_best = ratio > self._best_ratio
        self._best_ratio = max(ratio, self._best_ratio)
        if ratio <= 1:
            return None
        ray = accept(self.market, quotes.floor, z)
        if ray is None and is_best:
            return self._certify_group(group, price, workspace)
        return ray

    def _certify_group(self, group: Ray, price: np.ndarray, workspace: Workspace) -> Ray | None:
        """The costs found promise a ray, and the floors fall short: price its buyers thoroughly."""
        members = np.flatnonzero(concerned(self.market, group))
        if not len(members):
            return None
        found = certify(self.market.of(members), np.where(group.z, price, 0), workspace)
        if found is None:
            return None
        y = np.zeros(self.market.buyers, np.int64)
        y[members] = found.y
        return Ray(y, found.z)


def _normalised(price: np.ndarray) -> np.ndarray:
    return price / max(np.abs(price).max(initial=0), TINY)
