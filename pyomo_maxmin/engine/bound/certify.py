"""Making prices exact. Floating point proposes them; only whole numbers accept them."""

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, row_sums
from ..pricing.knapsack import MAX_CELLS, UNAFFORDABLE, Effort
from ..pricing.market import Market, Workspace, price_all

# What this much effort settles, the verifier settles within its own limits.
THOROUGH = Effort(nodes=20_000, cells=MAX_CELLS)
_FINE, _COARSE = 2**24, 2**13
_PRICELESS = 2**51  # stands in for the cost of a bundle that does not exist


class Ray(NamedTuple):
    """Whole prices that prove a market infeasible: `y` for each buyer, `z` for each item."""

    y: np.ndarray
    z: np.ndarray


def whole(price: np.ndarray, top: int = _FINE) -> np.ndarray:
    """Scale prices so that the largest in size is `top`, and round them."""
    return np.rint(price * (top / max(np.abs(price).max(initial=0), 1e-300))).astype(np.int64)


def scarce(market: Market) -> np.ndarray:
    """Tell which items could be in short supply. Any other needs no price above 0."""
    wants, supply = market.wants, market.stock.supply
    lists = wants.lists
    takers = np.bincount(wants.list_of, market.count * wants.active, len(lists.start) - 1)
    most_room = np.zeros(len(takers), np.int64)
    np.maximum.at(most_room, wants.list_of, wants.room)
    rows = row_numbers(lists.start)
    wanted = np.minimum(lists.limit, most_room[rows]) * takers[rows]
    return np.bincount(lists.item, wanted, len(supply)) > supply


def charged(market: Market, z: np.ndarray) -> np.ndarray:
    """Return for how many units each price counts: all, or those due if it is negative."""
    return np.where(z < 0, market.stock.due, market.stock.supply)


def tightest_group(market: Market, y: np.ndarray, z: np.ndarray) -> tuple[float, Ray]:
    """Keep the buyers who pay most, and their items, as far as that raises Σy / Σz.

    Returns the ratio too. A bottleneck is often a small group, whose surplus would drown in the
    prices of all the others. Where all prices are rewards, the group keeps the items that nobody
    else may take, and the ratio is turned over. With both signs, all buyers stay.
    """
    sign = -1 if z.min(initial=0) < 0 else 1
    costs = z * charged(market, z).astype(float)
    if sign < 0 and (z.max() > 0 or y.max() > 0):
        return 1 + (y.astype(float) @ market.count - costs.sum()) / np.abs(costs).sum(), Ray(y, z)
    lists, buyers = market.wants.lists, len(y)
    order = np.argsort(-sign * y)
    keep, unlisted = (np.minimum, buyers) if sign > 0 else (np.maximum, 0)
    rank_of_list, rank = np.full(len(lists.start) - 1, unlisted), np.full(len(z), unlisted)
    keep.at(rank_of_list, market.wants.list_of[order], np.arange(buyers))
    keep.at(rank, lists.item, rank_of_list.repeat(lists.start[1:] - lists.start[:-1]))
    cost = np.bincount(rank, costs, buyers + 1)[:-1].cumsum()
    paid = (y[order].astype(float) * market.count[order]).cumsum()
    ratio = paid / (cost + 0.5) if sign > 0 else cost / (paid - 0.5)
    last = int(ratio.argmax())
    kept = y.copy()
    kept[order[last + 1 :]] = 0
    return float(ratio[last]), Ray(kept, np.where(rank <= last, z, 0))


def concerned(market: Market, ray: Ray) -> np.ndarray:
    """Tell which buyers a ray says something about: those with a price, or a reward to earn."""
    lists = market.wants.lists
    if ray.z.min(initial=0) >= 0:
        return ray.y != 0
    rewards = row_sums(lists.start, (ray.z[lists.item] < 0).astype(np.int64))
    return (ray.y != 0) | (rewards[market.wants.list_of] > 0)


def accept(market: Market, floor: np.ndarray, z: np.ndarray) -> Ray | None:
    """Return a ray, if these floors under the buyers' costs at the prices `z` give one."""
    if floor.max() >= UNAFFORDABLE:
        if market.wants.rules is None or not z.any():
            alone = np.arange(len(floor)) == floor.argmax()
            return Ray(alone.astype(np.int64), np.zeros_like(z))
        # The prices stay, so that a checker's search goes the same way as ours did.
        floor = np.minimum(floor, _PRICELESS)
    ratio, ray = tightest_group(market, floor, z)
    return ray if ratio > 0.999 and outweighs(market, ray) else None


def certify(market: Market, price: np.ndarray, workspace: Workspace) -> Ray | None:
    """Look hard for a ray near the given prices.

    Coarse prices make a small table, so they settle knapsacks that fine ones leave open.
    """
    for top in (_FINE, _COARSE):
        z = whole(price, top)
        cost, floor = price_all(market, z, workspace, THOROUGH)
        if (ray := accept(market, floor, z)) or not accept(market, cost, z):
            return ray
    return None


def outweighs(market: Market, ray: Ray) -> bool:
    """Tell exactly whether Σy > Σz."""
    return dot(ray.y, market.count) > dot(ray.z, charged(market, ray.z))


def dot(one: np.ndarray, other: np.ndarray) -> int:
    if np.abs(one).astype(float) @ other < 2**62:
        return int(one @ other)
    return int(one.astype(object) @ other.astype(object))
