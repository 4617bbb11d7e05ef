"""A certificate that a reader can add up: few players, and small whole prices."""

import numpy as np

from ..._data.goals import MAX_MIN, MIN_MAX
from ..arrays import row_numbers, row_sums
from ..pricing.knapsack import UNAFFORDABLE, Effort
from ..pricing.market import Market, Workspace, price_all
from ..problem.problem import Problem
from ..runtime.board import Closed, Prices, Tree
from .certify import Ray, accept, charged, concerned, dot, outweighs, whole

_TOPS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 20, 50, 100, 1000, 10_000, 100_000)  # the highest price
_EFFORT = Effort(nodes=1500, cells=2**15)
_PAIRS = 60_000  # that are priced, over all attempts
_ROUNDS = 100  # of dropping players


def simplified(problem: Problem, prices: Prices, workspace: Workspace) -> Prices:
    """Return prices that prove the same bound."""
    if not prices.y.any() and not prices.z.any():
        return prices
    market = problem.market(prices.bound)
    prices = _fewer_players(problem, market, prices)
    top = int(np.abs(prices.z).max(initial=0))
    y = np.zeros(market.buyers, np.int64)
    y[problem.buyer_of[prices.y != 0]] = 1
    group = np.flatnonzero(concerned(market, Ray(y, prices.z)))
    if not len(group):
        return _lowest_terms(prices)
    few = Market(market.wants.of(group), market.stock, market.count[group])
    lists = few.wants.lists
    pairs = max(1, int(row_sums(lists.start, lists.limit)[few.wants.list_of].sum()))
    tops = [k for k in _TOPS if k < top]
    tried = [whole(prices.z, k) for k in tops[:: 1 + len(tops) * pairs // _PAIRS]]
    # No price may turn negative: its item need not be due, and its takers need not be in the group.
    if problem.common and (value := np.abs(market.stock.value) * np.sign(prices.z)).any():
        # The values themselves are the easiest prices to follow, after none and equal ones.
        tried[2:2] = [value // np.gcd.reduce(value)] * (int(np.abs(value).max()) < 2**24)
    if top and not problem.ruled and prices.bound == 0:  # Any one unit would lift a player.
        tried.insert(1, (prices.z > 0).astype(np.int64))
    for z in tried if pairs <= _PAIRS else ():
        floor = price_all(few, z, workspace, _EFFORT)[1]
        if floor.max() >= UNAFFORDABLE and z.any():
            continue
        if outweighs(few, Ray(floor, z)) and (ray := accept(few, floor, z)):
            y = np.zeros(market.buyers, np.int64)
            y[group] = ray.y
            prices = prices._replace(y=y[problem.buyer_of], z=ray.z)
            prices = _fewer_players(problem, market, prices)
            break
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


def _lowest_terms(prices: Prices) -> Prices:
    """Every bundle costs a multiple of the resources' common divisor, so y may be rounded up."""
    unit = int(np.gcd.reduce(prices.z, initial=0)) or 1
    return prices._replace(y=-(-prices.y // unit), z=prices.z // unit)


def _fewer_players(problem: Problem, market: Market, prices: Prices) -> Prices:
    """Drop players, with the items that only they want, while Σy stays above Σz."""
    if prices.z.min(initial=0) < 0:
        return prices
    wants, (y, z) = problem.shape.wants, (prices.y.copy(), prices.z.copy())
    lists, rows = wants.lists, row_numbers(wants.lists.start)
    ones, count = np.ones(len(y), np.int64), len(lists.start) - 1
    for left in range(_ROUNDS, -1, -1):
        demand = np.bincount(wants.list_of, y, count)
        live = demand[rows] > 0
        rows, lists = rows[live], lists.with_entries(lists.start, live)
        takers = np.bincount(lists.item, minlength=len(z))
        z[takers == 0] = 0
        surplus = dot(y, ones) - dot(z, charged(market, z))
        alone = (z * market.stock.supply.astype(float) * (takers == 1))[lists.item]
        loss = demand * (1 + 2.0**-50) - np.bincount(rows, alone, count) * (1 - 2.0**-40)
        order = np.flatnonzero(demand)
        order = order[np.argsort(loss[order], kind="stable")][:-1]
        dropped = order[loss[order].cumsum() < surplus - 0.5]
        if not len(dropped) or not left:
            break
        y[np.isin(wants.list_of, dropped)] = 0
    order = np.flatnonzero(y)[::-1]  # Players with the same list leave in turn.
    order = order[np.argsort(y[order], kind="stable")]
    if (spare := y[order].astype(object).cumsum() < surplus).any():
        y[order[spare]] = 0
        live = np.bincount(wants.list_of, y, count)[rows] > 0
        z[np.bincount(lists.item[live], minlength=len(z)) == 0] = 0
    return prices._replace(y=y, z=z)
