"""Simulated annealing over exchanges of two pieces, for rules that leave little room anywhere.

There, mending one fault at a time fails: a large piece in the wrong place cannot move once the
small ones have filled the gaps. Cooling settles the large pieces first, while the small ones flow.

Room that one player wastes is missed by another, whom an exchange rarely meets. So each end is
pulled in by a *margin*, a part of the room that an even spread would leave, and the margins vanish
as the temperature falls. On many tight sums, less stays broken for the same work.

Exchanges are judged in single precision, several measures at a time. The ledger's totals stay
exact, so rounding can misjudge an exchange but never pass off a broken rule.
"""

import math
from typing import NamedTuple

import numpy as np

from ...bisection import find
from ...runtime.chance import below
from ...runtime.compiled import inner, kernel, reordering
from .ledger import SOME_EDGE, Ledger, Temper, forget, recount, trade, weigh_edges, weigh_measures
from .tables import Tables

# Temperatures, as the cost of a typical amount. At the first, even large pieces move; at the
# last, next to nothing does. A wider range spends draws where nothing is decided.
_HOT, _COLD = 2.6, 0.0015
# A piece smaller than so many temperatures moves freely, so it is drawn less. More would leave the
# gaps between the large pieces unfilled.
_FLUID = 3.3
# Of so many draws, some ask for a blank, which alone changes the number of pieces in a bundle. The
# others ask for a piece of a similar size, which is far likelier to fit.
_DRAWS, _FOR_A_BLANK = 16, 2
_NEIGHBOURS = 10  # in rank, on each side; and one more for every two larger pieces
# The first margin, as a part of the spare room. At 1, everyone is over the end and nothing guides.
_MARGIN = 0.55
_AMPLE = 0.1  # of an end: more spare room than this widens no margin
# Draws between two changes of the weights, for each piece and at least. With fewer, the weights
# chase noise and their upkeep takes the time; with more, a trap holds for longer.
_DRAWS_IN_A_SWEEP, _SHORTEST_SWEEP = 20, 10_000
_MENU = 8  # places for each piece; with fewer, small pieces are not drawn at all while it is hot
_QUANTILES = 1024
_BLOCK = 16  # measures that one vector instruction may hold
# Heavy weights would only act as more heat.
_TEMPER = Temper(heavier=1.1, heaviest=6.0, memory=0.75)


class Oven(NamedTuple):
    """What is drawn, and the ledger in single precision. The comments give the axes.

    A *cell* is a measure, or one of the places that fill up a player's last block. Those have no
    weight, so it does not matter which amounts are read for them.
    """

    blocks: int  # for each player
    draws: int  # in a sweep
    temper: Temper
    ranked: np.ndarray  # rank: the pieces but the blanks, largest first
    size: np.ndarray  # rank
    menu: np.ndarray  # ranks, each as often as it is to be drawn
    allowance: np.ndarray  # quantiles of the exponential distribution, for the Metropolis rule
    amount: np.ndarray  # list, kind, measure; and one more block
    floor: np.ndarray  # player, measure: the low end with its margin
    ceiling: np.ndarray  # player, measure: the high end with its margin
    shortfall: np.ndarray  # player, cell: the floor less the total
    excess: np.ndarray  # player, cell: the total less the ceiling
    weight: np.ndarray  # player, cell
    cost: np.ndarray  # player: of its shortfalls and excesses


def new_oven(tables: Tables, size: np.ndarray) -> Oven:
    """Return an oven for pieces of these sizes."""
    players = len(tables.list_of)
    blocks = math.ceil(tables.measures / _BLOCK)
    cells = players * blocks * _BLOCK
    ranked = np.argsort(-size, kind="stable").astype(np.int64)
    return Oven(
        blocks=blocks,
        draws=max(_DRAWS_IN_A_SWEEP * len(size), _SHORTEST_SWEEP) if len(size) else 0,
        temper=_TEMPER,
        ranked=ranked,
        size=size[ranked],
        menu=np.zeros(_MENU * len(size), np.int64),
        allowance=-np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES),
        amount=np.pad(tables.amount.astype(np.float32), (0, _BLOCK)),
        floor=np.zeros(players * tables.measures, np.int64),
        ceiling=np.zeros(players * tables.measures, np.int64),
        shortfall=np.zeros(cells, np.float32),
        excess=np.zeros(cells, np.float32),
        weight=np.zeros(cells, np.float32),
        cost=np.zeros(players, np.float32),
    )


@kernel
def cool(tables: Tables, ledger: Ledger, oven: Oven, first: float, last: float, work: int) -> None:
    """Anneal for about that much work, from one point on the way to another: 0 is hot, 1 cold."""
    start = ledger.clock[0]
    recount(tables, ledger)
    progress = first
    while True:
        _sweep(tables, ledger, oven, progress)
        for player in range(len(oven.cost)):
            weigh_measures(tables, ledger, player, oven.temper)
        for piece in range(len(ledger.owner)):
            weigh_edges(tables, ledger, piece, oven.temper)
        forget(tables, ledger, oven.temper)
        done = ledger.clock[0] - start
        if done >= work or ledger.stop[0]:
            return
        progress = first + (last - first) * done / work


@inner
def _sweep(tables: Tables, ledger: Ledger, oven: Oven, progress: float) -> None:
    """Draw exchanges, and make those that the Metropolis rule accepts at this point of the way."""
    temperature = _HOT * (_COLD / _HOT) ** progress
    _write_menu(oven, temperature)
    for measure in range(tables.measures):
        _set_margins(tables, ledger, oven, measure, _MARGIN * (1 - progress))
    for player in range(len(oven.cost)):
        _copy_account(tables, ledger, oven, player)
    for _ in range(oven.draws):
        rank = oven.menu[below(ledger.random, len(oven.menu))]
        piece = oven.ranked[rank]
        other = _draw_return(ledger, oven, rank)
        allowed = temperature * oven.allowance[below(ledger.random, _QUANTILES)]
        if _is_accepted(tables, ledger, oven, piece, other, allowed):
            player, partner = ledger.owner[piece], ledger.owner[other]
            trade(tables, ledger, piece, other)
            _copy_account(tables, ledger, oven, player)
            _copy_account(tables, ledger, oven, partner)
    ledger.clock[0] += 100 + (14 + 6 * oven.blocks) * oven.draws


@inner
def _write_menu(oven: Oven, temperature: float) -> None:
    """Give each rank its share of the places in the menu."""
    whole = 0.0
    for rank in range(len(oven.size)):
        whole += _appetite(oven.size[rank], temperature)
    so_far = 0.0
    place = 0
    for rank in range(len(oven.size)):
        so_far += _appetite(oven.size[rank], temperature)
        while place < len(oven.menu) and place * whole < so_far * len(oven.menu):
            oven.menu[place] = rank
            place += 1


@inner
def _appetite(size: float, temperature: float) -> float:
    """How often a piece is drawn, beside the largest."""
    solidity = min(size / (_FLUID * temperature), 1.0)
    return solidity * solidity


@inner
def _set_margins(tables: Tables, ledger: Ledger, oven: Oven, measure: int, part: float) -> None:
    """Pull in a measure's ends by that part of their spare room, each in proportion to its size."""
    above_floors = below_ceilings = 0.0
    floors = ceilings = 1.0
    for player in range(tables.nobody):
        k = player * tables.measures + measure
        above_floors += ledger.total[k] - ledger.low[k]
        below_ceilings += ledger.high[k] - ledger.total[k]
        floors += abs(ledger.low[k])
        ceilings += abs(ledger.high[k])
    lift = part * min(max(above_floors / floors, 0.0), _AMPLE)
    drop = part * min(max(below_ceilings / ceilings, 0.0), _AMPLE)
    for player in range(len(oven.cost)):
        k = player * tables.measures + measure
        oven.floor[k] = ledger.low[k] + int(lift * abs(ledger.low[k]))
        oven.ceiling[k] = ledger.high[k] - int(drop * abs(ledger.high[k]))


@reordering
def _copy_account(tables: Tables, ledger: Ledger, oven: Oven, player: int) -> None:
    """Take a player's totals and weights from the ledger."""
    cost = zero = np.float32(0)
    for measure in range(tables.measures):
        k = player * tables.measures + measure
        shortfall = np.float32(oven.floor[k] - ledger.total[k])
        excess = np.float32(ledger.total[k] - oven.ceiling[k])
        weight = np.float32(ledger.weight[k])
        cost += weight * max(zero, shortfall, excess)
        cell = player * oven.blocks * _BLOCK + measure
        oven.shortfall[cell] = shortfall
        oven.excess[cell] = excess
        oven.weight[cell] = weight
    oven.cost[player] = cost
    ledger.clock[0] += 5 + tables.measures


@inner
def _draw_return(ledger: Ledger, oven: Oven, rank: int) -> int:
    """Draw the piece to get for the one of this rank."""
    if below(ledger.random, _DRAWS) < _FOR_A_BLANK:
        return len(oven.ranked) + below(ledger.random, len(oven.cost))
    reach = _NEIGHBOURS + rank // 2
    first = max(rank - reach, 0)
    end = min(rank + reach + 1, len(oven.ranked))
    return oven.ranked[first + below(ledger.random, end - first)]


@inner
def _is_accepted(
    tables: Tables, ledger: Ledger, oven: Oven, piece: int, other: int, allowed: float
) -> bool:
    """Tell whether two pieces can change places, and the cost would rise by less than `allowed`."""
    player, partner = ledger.owner[piece], ledger.owner[other]
    given, taken = tables.kind_of[piece], tables.kind_of[other]
    rise = _cost_after(tables, oven, player, given, taken) - oven.cost[player]
    rise += _cost_after(tables, oven, partner, taken, given) - oven.cost[partner]

    mine, theirs = player * tables.kinds, partner * tables.kinds
    my_friction = ledger.friction[mine + taken]
    their_friction = ledger.friction[theirs + given]
    rise += my_friction - ledger.friction[mine + given]
    rise += their_friction - ledger.friction[theirs + taken]

    # If the two kinds are rivals, each arrival has counted its edge to the piece that leaves. That
    # edge weighs no more than the friction, which refuses most exchanges without looking it up.
    counted, bond = 2, min(my_friction, their_friction)
    if tables.nobody in (player, partner):
        counted, bond = 1, max(my_friction, their_friction)
    if rise - counted * bond >= allowed or player == partner or given == taken:
        return False
    if bond > SOME_EDGE and rise - counted * _bond(tables, ledger, given, taken) >= allowed:
        return False
    return ledger.room[mine + taken] > 0 and ledger.room[theirs + given] > 0


@reordering
def _cost_after(tables: Tables, oven: Oven, player: int, given: int, taken: int) -> np.float32:
    """The cost of a player's measures after an exchange."""
    first_kind = tables.list_of[player] * tables.kinds
    lost = (first_kind + given) * tables.measures
    won = (first_kind + taken) * tables.measures
    own = player * oven.blocks * _BLOCK
    cost = zero = np.float32(0)
    for cell in range(oven.blocks * _BLOCK):
        gain = oven.amount[won + cell] - oven.amount[lost + cell]
        miss = max(zero, oven.shortfall[own + cell] - gain, oven.excess[own + cell] + gain)
        cost += oven.weight[own + cell] * miss
    return cost


@inner
def _bond(tables: Tables, ledger: Ledger, kind: int, other: int) -> float:
    """The weight of the edge between two kinds, or 0."""
    ledger.clock[0] += 30
    edge = find(tables.rival, tables.first_edge[kind], tables.first_edge[kind + 1], other)
    return ledger.edge_weight[edge] if edge >= 0 else 0.0
