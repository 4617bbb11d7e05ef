"""Making prices exact. Floating point proposes them; only whole numbers accept them.

Give each item a price z, and each buyer a price y that none of its acceptable bundles undercuts.
In any allocation, the bundles cost at least Σy. They also cost at most Σz, which counts an item's
whole supply, or only the units due if its price is a reward. So Σy > Σz proves that there is no
allocation, not even in fractions: the prices are a Farkas *ray* of the configuration LP.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import TINY, row_numbers, row_sums
from ..pricing.knapsack import MAX_CELLS, UNAFFORDABLE, Effort
from ..pricing.market import Market, Workspace, price_all

# The first settles most knapsacks. What the second settles, the verifier does within its limits.
QUICK = Effort(nodes=1500, cells=2**20)
THOROUGH = Effort(nodes=20_000, cells=MAX_CELLS)

_FINE = 2**24  # the highest whole price. Rounding to it costs next to nothing of a bound.
_COARSE = 2**13  # the same, where a table over prices has to fit
_PRICELESS = 2**51  # stands in for the cost of a bundle that does not exist
_WORTH_CHECKING = 0.999  # Σy / Σz in floats, from which on it is worked out exactly


class Ray(NamedTuple):
    """Whole prices that prove a market infeasible: `y` for each buyer, `z` for each item."""

    y: np.ndarray
    z: np.ndarray


def whole(price: np.ndarray, top: int = _FINE) -> np.ndarray:
    """Scale prices so that the largest in size is `top`, and round them."""
    largest = max(np.abs(price).max(initial=0), TINY)
    return np.rint(price * (top / largest)).astype(np.int64)


def has_rewards(z: np.ndarray) -> bool:
    """Tell whether any price is negative."""
    return bool(z.min(initial=0) < 0)


def scarce(market: Market) -> np.ndarray:
    """Tell which items could be in short supply. Any other needs no price above 0."""
    wants, lists, supply = market.wants, market.wants.lists, market.stock.supply
    takers = np.bincount(wants.list_of, market.count * wants.active, len(lists.start) - 1)
    most_room = np.zeros(len(takers), np.int64)
    np.maximum.at(most_room, wants.list_of, wants.room)
    list_of_entry = row_numbers(lists.start)
    wanted = np.minimum(lists.limit, most_room[list_of_entry]) * takers[list_of_entry]
    return np.bincount(lists.item, wanted, len(supply)) > supply


def charged(market: Market, z: np.ndarray) -> np.ndarray:
    """Return for how many units each price counts: all, or those due if it is negative."""
    return np.where(z < 0, market.stock.due, market.stock.supply)


def tightest_group(market: Market, y: np.ndarray, z: np.ndarray) -> tuple[float, Ray]:
    """Keep the group of buyers that makes the best case for a ray. Returns its Σy / Σz too.

    A bottleneck is often a small group, whose surplus would drown in the prices of all the others.
    The groups tried are those who pay most, and each keeps the items on its lists. Where all prices
    are rewards, they are those who earn most, each keeps the items that nobody else may take, and
    the ratio is turned over. Either way the members' costs can only rise, and the others' prices of
    0 are true, so the result is sound if `y` and `z` were. With both signs, all buyers stay.
    """
    lists, buyers = market.wants.lists, len(y)
    of_item = z * charged(market, z).astype(float)
    are_rewards = has_rewards(z)
    if are_rewards and (z.max() > 0 or y.max() > 0):
        excess = y.astype(float) @ market.count - of_item.sum()
        return 1 + excess / np.abs(of_item).sum(), Ray(y, z)

    # Buyers join in `order`. An item joins with its first taker, or if it is a reward, its last.
    order = np.argsort(y if are_rewards else -y)
    pick, unlisted = (np.maximum, 0) if are_rewards else (np.minimum, buyers)
    list_joins = np.full(len(lists.start) - 1, unlisted)
    pick.at(list_joins, market.wants.list_of[order], np.arange(buyers))
    item_joins = np.full(len(z), unlisted)
    pick.at(item_joins, lists.item, list_joins.repeat(np.diff(lists.start)))

    sum_z = np.bincount(item_joins, of_item, buyers + 1)[:-1].cumsum()
    sum_y = (y[order].astype(float) * market.count[order]).cumsum()
    ratio = sum_z / (sum_y - 0.5) if are_rewards else sum_y / (sum_z + 0.5)  # A tie stays below 1.
    last = int(ratio.argmax())
    kept = y.copy()
    kept[order[last + 1 :]] = 0
    return float(ratio[last]), Ray(kept, np.where(item_joins <= last, z, 0))


def concerned(market: Market, ray: Ray) -> np.ndarray:
    """Tell which buyers a ray says something about: those with a price, or a reward to earn."""
    if not has_rewards(ray.z):
        return ray.y != 0
    lists = market.wants.lists
    rewards = row_sums(lists.start, (ray.z[lists.item] < 0).astype(np.int64))
    return (ray.y != 0) | (rewards[market.wants.list_of] > 0)


def accept(market: Market, floor: np.ndarray, z: np.ndarray) -> Ray | None:
    """Return a ray, if these floors under the buyers' costs at the prices `z` give one."""
    if floor.max() >= UNAFFORDABLE:  # A buyer has no bundle, so any price of its own is true.
        if market.wants.rules is None or not z.any():
            alone = np.zeros(len(floor), np.int64)
            alone[floor.argmax()] = 1
            return Ray(alone, np.zeros_like(z))
        # The prices stay, so that a checker's search goes the same way as ours did.
        floor = np.minimum(floor, _PRICELESS)
    ratio, ray = tightest_group(market, floor, z)
    return ray if ratio > _WORTH_CHECKING and outweighs(market, ray) else None


def certify(market: Market, price: np.ndarray, workspace: Workspace) -> Ray | None:
    """Look hard for a ray near the given prices.

    Where the costs found would give one and their floors do not, some knapsacks were left open.
    Coarse prices make a small table, which settles those.
    """
    for top in (_FINE, _COARSE):
        z = whole(price, top)
        quotes = price_all(market, z, workspace, THOROUGH)
        if ray := accept(market, quotes.floor, z):
            return ray
        if not accept(market, quotes.cost, z):
            break
    return None


def surplus(market: Market, ray: Ray) -> int:
    """Return Σy − Σz, exactly."""
    return dot(ray.y, market.count) - dot(ray.z, charged(market, ray.z))


def outweighs(market: Market, ray: Ray) -> bool:
    return surplus(market, ray) > 0


def dot(prices: np.ndarray, counts: np.ndarray) -> int:
    """Return the exact scalar product, in Python's integers if 64 bits might overflow."""
    if np.abs(prices).astype(float) @ counts < 2**62:
        return int(prices @ counts)
    return int(prices.astype(object) @ counts.astype(object))
