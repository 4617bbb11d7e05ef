"""A certificate that a reader can add up: few players, and small whole prices.

Two moves make one. Players are dropped while the surplus pays for it, which leaves every other
price true. And simpler prices for the items are tried, at which the players buy afresh.
"""

import numpy as np

from ..._data.goals import MAX_MIN, MIN_MAX
from ..arrays import row_numbers, row_sums
from ..pricing.knapsack import UNAFFORDABLE, Effort
from ..pricing.market import Market, Workspace, price_all
from ..problem.problem import Problem
from ..runtime.board import Closed, Prices, Tree
from .certify import Ray, accept, charged, concerned, dot, has_rewards, outweighs, whole

# More of each finds a simpler certificate more often, and delays the result.
_TOPS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 20, 50, 100, 1000, 10_000, 100_000)  # the highest price
_EFFORT = Effort(nodes=1500, cells=2**15)
_PAIRS = 60_000  # that are priced, over all attempts
_ROUNDS = 100  # of dropping players

_LARGEST_VALUE = 2**24  # that can serve as a price
# Factors that outweigh the rounding errors of sums in floats, so that no loss is underrated.
_ROUNDED_UP, _ROUNDED_DOWN = 1 + 2.0**-50, 1 - 2.0**-40


def simplified(problem: Problem, prices: Prices, workspace: Workspace) -> Prices:
    """Return prices that prove the same bound."""
    if not prices.y.any() and not prices.z.any():
        return prices
    market = problem.market(prices.bound)
    prices = _fewer_players(problem, market, prices)
    if ray := _simpler_ray(problem, market, prices, workspace):
        prices = prices._replace(y=ray.y[problem.buyer_of], z=ray.z)
        prices = _fewer_players(problem, market, prices)
    return _lowest_terms(prices)


def with_simple_ends(problem: Problem, tree: Tree, workspace: Workspace) -> Tree:
    """Simplify the outermost windows of a spread's proof, which are certificates of one side."""
    windows = list(tree.windows)
    for place, goal, side in ((0, MIN_MAX.name, 1), (-1, MAX_MIN.name, 0)):
        window, (leaf,) = windows[place]
        assert isinstance(leaf, Closed)
        prices = simplified(problem.with_goal(goal), leaf.prices(problem, window[side]), workspace)
        windows[place] = window, [prices.closed()]
    return tree._replace(windows=tuple(windows))


def _simpler_ray(
    problem: Problem, market: Market, prices: Prices, workspace: Workspace
) -> Ray | None:
    """Return the first simpler prices at which the certificate's own buyers still give a ray."""
    y = np.zeros(market.buyers, np.int64)
    y[problem.buyer_of[prices.y != 0]] = 1
    group = np.flatnonzero(concerned(market, Ray(y, prices.z)))
    if not len(group):
        return None
    few = market.of(group)
    lists = few.wants.lists
    pairs = max(1, int(row_sums(lists.start, lists.limit)[few.wants.list_of].sum()))
    if pairs > _PAIRS:
        return None
    for z in _simpler_prices(problem, prices, pairs):
        floor = price_all(few, z, workspace, _EFFORT).floor
        if floor.max() >= UNAFFORDABLE and z.any():
            continue
        if outweighs(few, Ray(floor, z)) and (ray := accept(few, floor, z)):
            y[:] = 0
            y[group] = ray.y
            return Ray(y, ray.z)
    return None


def _simpler_prices(problem: Problem, prices: Prices, pairs: int) -> list[np.ndarray]:
    """Return prices to try, the simplest first, if each try is over that many pairs.

    No price may turn negative: its item need not be due, and its takers need not be in the group.
    """
    top = int(np.abs(prices.z).max(initial=0))
    tops = [smaller for smaller in _TOPS if smaller < top]
    stride = 1 + len(tops) * pairs // _PAIRS
    tried = [whole(prices.z, smaller) for smaller in tops[::stride]]
    if problem.common:
        value = np.abs(problem.shape.stock.value) * np.sign(prices.z)
        if 0 < np.abs(value).max(initial=0) < _LARGEST_VALUE:
            # The values themselves are the easiest prices to follow, after none and equal ones.
            tried.insert(2, value // np.gcd.reduce(value))
    if top and not problem.ruled and prices.bound == 0:  # Any one unit would lift a player.
        tried.insert(1, (prices.z > 0).astype(np.int64))
    return tried


def _lowest_terms(prices: Prices) -> Prices:
    """Every bundle costs a multiple of the resources' common divisor, so y may be rounded up."""
    unit = int(np.gcd.reduce(prices.z, initial=0)) or 1
    return prices._replace(y=-(-prices.y // unit), z=prices.z // unit)


def _fewer_players(problem: Problem, market: Market, prices: Prices) -> Prices:
    """Drop players, with the items that only they want, while Σy stays above Σz.

    Without rewards, a price of 0 is true for any player. In each round, all who share a list go
    together, those first whose going loses least of the surplus. Then single players go.
    """
    if has_rewards(prices.z):
        return prices
    y, z = prices.y.copy(), prices.z.copy()
    list_of, lists = problem.shape.wants.list_of, problem.shape.wants.lists
    list_count = len(lists.start) - 1
    holder, item = row_numbers(lists.start), lists.item  # of each entry that is still wanted
    for rounds_left in range(_ROUNDS, -1, -1):
        paid = np.bincount(list_of, y, list_count)
        is_wanted = paid[holder] > 0
        holder, item = holder[is_wanted], item[is_wanted]
        takers = np.bincount(item, minlength=len(z))
        z[takers == 0] = 0
        surplus = dot(y, np.ones_like(y)) - dot(z, charged(market, z))

        freed = np.where(takers == 1, z * market.stock.supply.astype(float), 0.0)
        loss = paid * _ROUNDED_UP - np.bincount(holder, freed[item], list_count) * _ROUNDED_DOWN
        order = np.flatnonzero(paid)
        order = order[np.argsort(loss[order], kind="stable")][:-1]  # One list has to stay.
        dropped = order[loss[order].cumsum() < surplus - 0.5]
        if not len(dropped) or not rounds_left:
            break
        y[np.isin(list_of, dropped)] = 0

    order = np.flatnonzero(y)[::-1]  # Among equals, the first players stay.
    order = order[np.argsort(y[order], kind="stable")]
    is_spare = y[order].astype(object).cumsum() < surplus
    if is_spare.any():
        y[order[is_spare]] = 0
        is_wanted = np.bincount(list_of, y, list_count)[holder] > 0
        z[np.bincount(item[is_wanted], minlength=len(z)) == 0] = 0
    return prices._replace(y=y, z=z)
