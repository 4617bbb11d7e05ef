"""What each player of a neighbourhood is to get from the pool.

Nobody who has its need may fall below it, and nobody who is short may lose. Only the surplus is at
stake. Part of it stays as slack, without which few pools could be shared out. The rest lifts the
short players, poorest first, or where there are none, moves one step towards them.
"""

from ...runtime.compiled import inner
from .bundles import PLAYERS, UNITS
from .graph import Graph, surplus
from .neighbours import Neighbourhood
from .slope import Slope

# One bundle may use this many even parts of the slack. More allows more ways, and longer lists.
_WASTE = 3


@inner
def set_needs(graph: Graph, slope: Slope, near: Neighbourhood, halvings: int) -> int:
    """Set the needs, with the surplus halved that often as slack. Returns the slack.

    That is negative where the neighbourhood has nothing to give.
    """
    pool, seats = near.pool, near.pool.size[PLAYERS]
    spare = poorest = 0
    for seat in range(seats):
        spare += max(0, surplus(graph, near.player[seat]))
        poorest = min(poorest, surplus(graph, near.player[seat]))
    if spare == 0:
        return -1
    given = max(1, spare - (spare >> halvings))
    sink = _sink(graph, slope, near)
    level = _water_level(graph, near, poorest, given) if poorest < 0 else 0

    slack = 0
    for unit in range(pool.size[UNITS]):
        slack += pool.value[unit]
    for seat in range(seats):
        player = near.player[seat]
        wanted = max(level, min(0, surplus(graph, player)))
        if seat == sink and poorest == 0:
            wanted = given
        elif seat == sink and wanted == surplus(graph, player):
            wanted += 1  # Too little to lift all who tie is still enough for one.
        pool.need[seat] = max(0, graph.need[player] + wanted - near.kept[seat])
        slack -= pool.need[seat]
    return slack


@inner
def largest_excess(near: Neighbourhood, slack: int, halvings: int) -> int:
    """Return by how much one bundle may exceed its need.

    Without halving, one may take all the slack. That lets value through where only a single unit
    links two clusters, and no exact amount could be passed.
    """
    if halvings == 0:
        return slack
    return min(slack, 1 + _WASTE * slack // near.pool.size[PLAYERS])


@inner
def _sink(graph: Graph, slope: Slope, near: Neighbourhood) -> int:
    """Return the seat of the first short player, or else of the one who is nearest to any."""
    nearest = 0
    for seat in range(near.pool.size[PLAYERS]):
        player = near.player[seat]
        if surplus(graph, player) < 0:
            return seat
        if slope.distance[player] < slope.distance[near.player[nearest]]:
            nearest = seat
    return nearest


@inner
def _water_level(graph: Graph, near: Neighbourhood, poorest: int, given: int) -> int:
    """Return the highest surplus that this much can give everyone, once all have lost their own."""
    low, high = poorest, given
    while low < high:
        middle = high - (high - low) // 2
        left = given
        for seat in range(near.pool.size[PLAYERS]):
            if left >= 0:
                left -= max(0, middle - min(0, surplus(graph, near.player[seat])))
        if left >= 0:
            low = middle
        else:
            high = middle - 1
    return low
