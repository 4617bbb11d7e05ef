"""First-order prices: items that too many buyers want get dearer, and the others cheaper."""

import numpy as np

from .certify import Ray, accept, certify, scarce, tightest_group, whole
from .knapsack import Effort
from .market import Bundles, Market, Workspace, price_all

# With very many buyers, rough bundles in many steps do better than exact ones in few.
_CAREFUL, _ROUGH, _MANY_PAIRS = Effort(nodes=1500, cells=2**18), Effort(nodes=60, cells=0), 100_000
_AVERAGE_EVERY = 6  # steps


class Ascent:
    """Subgradient ascent with momentum, and with a step for each item in proportion to its price.

    `price` is the running average, which is steadier than the last step. `ratio` is the best
    Σy / Σz seen in this market; a ray needs more than 1.
    """

    def __init__(self, market: Market) -> None:
        self._scarce = scarce(market)
        self._momentum, self._variance = np.zeros(len(market.value)), 0.3 + np.zeros(1)
        self._effort = _ROUGH if len(market.lists.item) > _MANY_PAIRS else _CAREFUL
        self.steps = 0
        self.move_to(market)
        self._now = _normalised(self._natural)
        self.price = self._now.copy()
        self.bundles, self.cost = Bundles.empty(), np.zeros(len(market.need))

    def move_to(self, market: Market) -> None:
        """Go on in a market that differs only in its needs."""
        self.market, self.ratio = market, 0.0
        need = max(1, int(market.need.max()))
        self._natural = np.minimum(market.value, need) / need * self._scarce

    def step(self, workspace: Workspace) -> Ray | None:
        """Let everyone buy once, and move the prices. `bundles` and `cost` show the purchases."""
        self.steps += 1
        if self.steps % _AVERAGE_EVERY == 0 and (ray := self._test(self.price, workspace)):
            return ray
        ray = self._test(self._now, workspace)
        market, now = self.market, self._now
        bundles = self.bundles
        takers = market.count[bundles.buyer].repeat(bundles.start[1:] - bundles.start[:-1])
        excess = np.bincount(bundles.item, takers, len(now)) / np.maximum(market.supply, 1) - 1
        excess = np.minimum(excess, 4)
        self._momentum += 0.25 * (excess - self._momentum)
        self._variance = self._variance + 0.1 * (excess**2 - self._variance)
        # A share of the natural price lets an item come back from 0.
        spent = now * market.supply
        natural = self._natural * ((spent @ now) / max(spent @ self._natural, 1e-300))
        rate = 0.05 / (1 + self.steps / 12)
        move = rate * (now + 0.2 * natural) * self._momentum / np.sqrt(self._variance + 0.04)
        self._now = _normalised(np.maximum(0, now + move))
        if not self._now.any():
            self._now = _normalised(self._natural)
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
            ray = certify(market._replace(need=market.need * (group.y > 0)), price, workspace)
        return ray


def _normalised(price: np.ndarray) -> np.ndarray:
    return price / max(price.max(initial=0), 1e-300)
