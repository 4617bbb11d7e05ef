"""Morris's breakout method (AAAI 1993), over all exchanges that a faulty player could make.

The player offers one piece, or its blank, for any piece or blank of anyone else. The best exchange
is made unless it raises the cost. Unless it lowers the cost, the player's faults gain weight, so
that a local minimum does not stay one.

Changes of cost are estimated in single precision. The verdict that nothing is wrong rests on the
ledger's exact totals, and the board checks the allocation once more.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.chance import below
from ...runtime.compiled import inner, kernel
from ..faults import miss
from .ledger import (
    SOME_EDGE,
    Ledger,
    Temper,
    add_up,
    forget,
    friction_of,
    recount,
    trade,
    weigh_edges,
    weigh_measures,
)
from .tables import Tables

_NOISE = 1e-5  # of a player's cost: a smaller change may be an error of single precision
_OFFERS = 12  # pieces tried for the sake of the measures; more make a better but slower step
# Gains of weight before all weights fall back, and one more for each player. A short period
# forgets a trap before it is left; a long one keeps weights that suit an earlier allocation.
_LEAST_PERIOD = 30
# Mending lives by its weights, so they may grow almost without end.
_TEMPER = Temper(heavier=1.2, heaviest=1e8, memory=0.9)


class Desk(NamedTuple):
    """Room for the work of a step."""

    temper: Temper
    faulty: np.ndarray  # players, each once for its measures and once for each piece with friction
    bundle: np.ndarray  # the player's pieces, in a random order
    relief: np.ndarray  # kind: the change in the player's own cost if it gets one for its offer
    bond: np.ndarray  # kind: the weight of its edge to the offer
    best: np.ndarray  # the piece to give, and the piece to get
    gains: np.ndarray  # one counter: the gains of weight since the weights fell back


def new_desk(tables: Tables) -> Desk:
    pieces = len(tables.kind_of)
    return Desk(
        temper=_TEMPER,
        faulty=np.zeros(len(tables.list_of) + pieces, np.int64),
        bundle=np.zeros(pieces, np.int64),
        relief=np.zeros(tables.kinds, np.float32),
        bond=np.zeros(tables.kinds),
        best=np.zeros(2, np.int64),
        gains=np.zeros(1, np.int64),
    )


@kernel
def break_out(tables: Tables, ledger: Ledger, desk: Desk, work: int) -> bool:
    """Exchange for about that much work. Returns True once nothing is wrong."""
    recount(tables, ledger)
    end = ledger.clock[0] + work
    while True:
        player = _draw_faulty(tables, ledger, desk)
        if player < 0:
            return True
        if ledger.clock[0] >= end or ledger.stop[0]:
            return False
        _step(tables, ledger, desk, player)
        if desk.gains[0] >= _LEAST_PERIOD + len(ledger.misfit):
            desk.gains[0] = 0
            forget(tables, ledger, desk.temper)


@inner
def _draw_faulty(tables: Tables, ledger: Ledger, desk: Desk) -> int:
    """Return a player with whom something is wrong, or −1."""
    count = 0
    for player in range(len(ledger.misfit)):
        if ledger.misfit[player] > 0:
            desk.faulty[count] = player
            count += 1
    for piece in range(len(ledger.owner)):
        if friction_of(tables, ledger, piece) > SOME_EDGE:
            desk.faulty[count] = ledger.owner[piece]
            count += 1
    ledger.clock[0] += 200 + 3 * len(ledger.owner)
    return desk.faulty[below(ledger.random, count)] if count else -1


@inner
def _step(tables: Tables, ledger: Ledger, desk: Desk, player: int) -> None:
    """Find the player's best exchange, make it unless it does harm, and weigh what stays wrong."""
    size = _shuffle_bundle(ledger, desk, player)
    cost = ledger.misfit[player]
    for place in range(size):
        cost += friction_of(tables, ledger, desk.bundle[place])

    noise = _NOISE * cost
    change = noise
    for place in range(size):
        offer = desk.bundle[place]
        may_fit = ledger.misfit[player] > 0 and place < _OFFERS
        if may_fit or friction_of(tables, ledger, offer) > SOME_EDGE:
            _set_bonds(tables, ledger, desk, offer, 1.0)
            _work_out_relief(tables, ledger, desk, offer)
            change = _best_return(tables, ledger, desk, offer, change)
            _set_bonds(tables, ledger, desk, offer, 0.0)
            if ledger.stop[0]:
                break

    if change > -noise:
        desk.gains[0] += 1
        weigh_measures(tables, ledger, player, desk.temper)
        for place in range(size):
            weigh_edges(tables, ledger, desk.bundle[place], desk.temper)
    if change < noise:
        partner = ledger.owner[desk.best[1]]
        trade(tables, ledger, desk.best[0], desk.best[1])
        add_up(tables, ledger, player)
        add_up(tables, ledger, partner)


@inner
def _shuffle_bundle(ledger: Ledger, desk: Desk, player: int) -> int:
    """Fill `bundle`, and return its size."""
    size = 0
    for piece in range(len(ledger.owner)):
        if ledger.owner[piece] == player:
            place = below(ledger.random, size + 1)
            desk.bundle[size] = desk.bundle[place]
            desk.bundle[place] = piece
            size += 1
    return size


@inner
def _set_bonds(tables: Tables, ledger: Ledger, desk: Desk, offer: int, factor: float) -> None:
    """Enter the offer's edges in `bond`, or with a factor of 0, wipe them out again."""
    kind = tables.kind_of[offer]
    for edge in range(tables.first_edge[kind], tables.first_edge[kind + 1]):
        desk.bond[tables.rival[edge]] = factor * ledger.edge_weight[edge]
    ledger.clock[0] += tables.first_edge[kind + 1] - tables.first_edge[kind]


@inner
def _work_out_relief(tables: Tables, ledger: Ledger, desk: Desk, offer: int) -> None:
    """Fill `relief`. The loops over the kinds are plain enough for vector instructions."""
    kinds, measures, relief = tables.kinds, tables.measures, desk.relief
    player = ledger.owner[offer]
    friction = ledger.friction[player * kinds :]
    cost_now = ledger.misfit[player] + friction_of(tables, ledger, offer)
    for kind in range(kinds):
        relief[kind] = friction[kind] - desk.bond[kind] - cost_now
    ledger.clock[0] += 100 + kinds // 2

    offered = tables.amount[(tables.list_of[player] * kinds + tables.kind_of[offer]) * measures :]
    for measure in range(measures):
        k = player * measures + measure
        line = tables.list_of[player] * measures + measure
        rest = ledger.total[k] - offered[measure]
        low, high = ledger.low[k] - rest, ledger.high[k] - rest
        if low <= tables.least[line] and tables.most[line] <= high:
            continue  # Whatever the player gets, this measure holds.
        amount = tables.across[line * kinds :]
        weight = np.float32(ledger.weight[k])
        floor, ceiling, zero = np.float32(low), np.float32(high), np.float32(0)
        for kind in range(kinds):
            relief[kind] += weight * max(zero, floor - amount[kind], amount[kind] - ceiling)
        ledger.clock[0] += kinds // 2


@inner
def _best_return(tables: Tables, ledger: Ledger, desk: Desk, offer: int, best: float) -> float:
    """Record the best piece to get for an offer, if the change in cost is below `best`.

    Only pieces that relieve the player are looked at. A random start breaks the ties.
    """
    kinds, measures, pieces = tables.kinds, tables.measures, len(ledger.owner)
    player, given = ledger.owner[offer], tables.kind_of[offer]
    piece = below(ledger.random, pieces)
    work = pieces
    for _ in range(pieces):
        piece = piece + 1 if piece + 1 < pieces else 0
        kind = tables.kind_of[piece]
        if desk.relief[kind] >= 0:
            continue
        work += 8
        partner = ledger.owner[piece]
        # At best, the partner's measures all come to hold. Each that does not adds to the change.
        change = desk.relief[kind] - ledger.misfit[partner]
        if partner != tables.nobody:
            friction = ledger.friction[partner * kinds :]
            change += friction[given] - desk.bond[kind] - friction[kind]
        if change >= best or partner == player or kind == given:
            continue
        if ledger.room[player * kinds + kind] <= 0 or ledger.room[partner * kinds + given] <= 0:
            continue
        won = tables.amount[(tables.list_of[partner] * kinds + given) * measures :]
        lost = tables.amount[(tables.list_of[partner] * kinds + kind) * measures :]
        work += 15
        for measure in range(measures):
            k = partner * measures + measure
            total = ledger.total[k] + won[measure] - lost[measure]
            change += ledger.weight[k] * miss(total, ledger.low[k], ledger.high[k])
            work += 3
            if change >= best:
                break
        if change < best:
            best = change
            desk.best[0], desk.best[1] = offer, piece
    ledger.clock[0] += work
    return best
