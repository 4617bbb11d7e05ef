"""First-order prices: items that too many buyers want get dearer, and the others cheaper."""

import numpy as np

from ..pricing.knapsack import Effort
from ..pricing.market import Market, Workspace, price_all
from ..problem.acceptable import Bundles
from ..problem.shape import top_values
from .certify import Ray, accept, certify, concerned, scarce, tightest_group, whole

# With very many buyers, rough bundles in many steps do better than exact ones in few.
_CAREFUL, _ROUGH, _MANY_PAIRS = Effort(nodes=1500, cells=2**18), Effort(nodes=60, cells=0), 100_000
_AVERAGE_EVERY = 6  # steps
_RESUMED_AT = 60  # steps; fewer would throw good prices away, and more would hardly move them
_BOLDER, _BOLDEST = 1.25, 8.0  # factors on the length of a step


class Ascent:
    """Subgradient ascent with momentum, and with a step for each item in proportion to its price.

    `price` is the running average, which is steadier than the last step. `ratio` is the best
    Σy / Σz seen in this market; a ray needs more than 1.
    """

    def __init__(self, market: Market, sign: int) -> None:
        """With `sign` −1, prices start as rewards for taking on value; with 0, as counts."""
        stock = market.stock
        self._highest = np.where(scarce(market), np.inf, 0)
        self._lowest = np.where(stock.due > 0, -np.inf, 0)
        self._value = sign * top_values(market.wants.lists, len(stock.value), sign).astype(float)
        if not sign:
            self._value = np.where(stock.due > 0, -1.0, 1.0)
        self._momentum, self._variance = np.zeros(len(stock.value)), 0.3 + np.zeros(1)
        self._effort = _ROUGH if market.entries > _MANY_PAIRS else _CAREFUL
        self.steps, self._boost = 0, 1.0
        self.move_to(market)
        self._now = _normalised(self._natural)
        self.price = self._now.copy()
        self.bundles, self.cost = Bundles.empty(), np.zeros(market.buyers)

    def resume(self, price: np.ndarray) -> None:
        """Go on from good prices, with steps as short as if it had taken many to find them."""
        self.steps = _RESUMED_AT
        self._now = _normalised(price.clip(self._lowest, self._highest))
        self.price = self._now.copy()

    def move_to(self, market: Market) -> None:
        """Go on in a market that differs only in its needs."""
        self.market, self.ratio = market, -np.inf
        value = self._value
        if market.wants.rules is None:
            value = np.minimum(value, max(1, int(market.wants.need.max())))
        self._natural = _normalised(value.clip(self._lowest, self._highest))
        self._reach = np.abs(self._natural)
        if market.wants.rules is not None:  # Under rules, value is not all that makes a price.
            self._reach += self._reach.mean() + 1e-3 if len(value) else 0

    def step(self, workspace: Workspace) -> Ray | None:
        """Let everyone buy once, and move the prices. `bundles` and `cost` show the purchases."""
        self.steps += 1
        if self.steps % _AVERAGE_EVERY == 0 and (ray := self._test(self.price, workspace)):
            return ray
        record, ray = self.ratio, self._test(self._now, workspace)
        if self.market.wants.rules is not None and record > -np.inf:
            # Under rules the first prices are far off, so steps grow while each does better.
            factor = _BOLDER if self.ratio > record else _BOLDER**-3
            self._boost = min(max(1.0, self._boost * factor), _BOLDEST)
        market, now, bundles = self.market, self._now, self.bundles
        supply, due = market.stock.supply, market.stock.due
        takers = market.count[bundles.buyer].repeat(bundles.start[1:] - bundles.start[:-1])
        used = np.bincount(bundles.item, takers, len(now))
        aim = supply
        if due.any():
            aim = np.where(now > 0, supply, np.where(now < 0, due, used.clip(due, supply)))
        excess = np.minimum((used - aim) / np.maximum(supply, 1), 4)
        self._momentum += 0.25 * (excess - self._momentum)
        self._variance = self._variance + 0.1 * (excess**2 - self._variance)
        # A share of the natural price lets an item come back from 0.
        size = np.abs(now)
        spent = size * supply
        reach = self._reach * (max(spent @ size, 1e-300) / max(spent @ self._reach, 1e-300))
        rate = 0.05 * self._boost / (1 + self.steps / 12)
        move = rate * (size + 0.2 * reach) * self._momentum / np.sqrt(self._variance + 0.04)
        self._now = _normalised((now + move).clip(self._lowest, self._highest))
        if not self._now.any():
            self._now = self._natural
        self.price = self.price + 0.1 * (self._now - self.price)
        return ray

    def _test(self, price: np.ndarray, workspace: Workspace) -> Ray | None:
        market, z = self.market, whole(price)
        cost, floor = price_all(market, z, workspace, self._effort)
        self.bundles, self.cost = workspace.columns.take_out(), cost
        ratio, group = tightest_group(market, cost, z)
        record, self.ratio = ratio > self.ratio, max(ratio, self.ratio)
        if ratio <= 1:
            return None
        ray = accept(market, floor, z)
        if ray is None and record:
            members = np.flatnonzero(concerned(market, group))
            few = Market(market.wants.of(members), market.stock, market.count[members])
            if len(members) and (found := certify(few, np.where(group.z, price, 0), workspace)):
                ray = Ray(np.zeros_like(cost), found.z)
                ray.y[members] = found.y
        return ray


def _normalised(price: np.ndarray) -> np.ndarray:
    return price / max(np.abs(price).max(initial=0), 1e-300)
