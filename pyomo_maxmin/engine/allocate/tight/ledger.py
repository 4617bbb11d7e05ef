"""An allocation of pieces, with the weighted cost of all that is wrong with it.

Only `room` always holds. Measures and edges may be broken, at a cost. What stays broken grows
heavier until some exchange mends it, and what holds slowly becomes light again.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import inner
from ..faults import miss
from .tables import Tables

SOME_EDGE = 0.5  # A sum of edge weights below this is a rounding error.
_FORGOTTEN = 1.01  # times its first weight, below which a weight snaps back, to save the powers


class Ledger(NamedTuple):
    """All arrays are flat. The comments give their axes."""

    owner: np.ndarray  # piece
    room: np.ndarray  # player, kind: how many more pieces the player may take
    total: np.ndarray  # player, measure, like the next four
    low: np.ndarray
    high: np.ndarray
    weight: np.ndarray  # the cost of missing an end by 1
    lightest: np.ndarray  # the first weight, with which a typical amount costs 1
    edge_weight: np.ndarray  # edge: the cost of holding both its ends, at least 1
    friction: np.ndarray  # player, kind: the weight of the edges from the kind into the bundle
    misfit: np.ndarray  # player: the cost of its measures
    random: np.ndarray
    clock: np.ndarray  # the lane's work, in nanoseconds
    stop: np.ndarray


class Temper(NamedTuple):
    """How the weights change. Quick growth leaves a trap sooner, but undoes more good work."""

    heavier: float  # the factor on the weight of what is broken
    heaviest: float  # times the first weight
    memory: float  # the power to which that ratio is raised when weights fall back


@inner
def friction_of(tables: Tables, ledger: Ledger, piece: int) -> float:
    """The weight of the edges between a piece and the rest of its bundle."""
    return ledger.friction[ledger.owner[piece] * tables.kinds + tables.kind_of[piece]]


@inner
def trade(tables: Tables, ledger: Ledger, piece: int, other: int) -> None:
    """Let two pieces change owners. The misfits of these are out of date until `add_up`."""
    player, partner = ledger.owner[piece], ledger.owner[other]
    _move(tables, ledger, piece, partner)
    _move(tables, ledger, other, player)


@inner
def _move(tables: Tables, ledger: Ledger, piece: int, player: int) -> None:
    """Give a piece to another player. A blank stays where it is."""
    kind = tables.kind_of[piece]
    if kind < tables.kinds - 1:
        _book(tables, ledger, ledger.owner[piece], kind, -1)
        _book(tables, ledger, player, kind, 1)
        ledger.owner[piece] = player


@inner
def _book(tables: Tables, ledger: Ledger, player: int, kind: int, pieces: int) -> None:
    """Enter that many more pieces of a kind in a player's room, totals and friction."""
    ledger.room[player * tables.kinds + kind] -= pieces
    first = (tables.list_of[player] * tables.kinds + kind) * tables.measures
    for measure in range(tables.measures):
        ledger.total[player * tables.measures + measure] += pieces * tables.amount[first + measure]
    ledger.clock[0] += 5 + tables.measures
    _rub(tables, ledger, player, kind, pieces)


@inner
def _rub(tables: Tables, ledger: Ledger, player: int, kind: int, pieces: int) -> None:
    """Enter the edges of that many more pieces in a player's friction. Nobody has no friction."""
    if player != tables.nobody:
        friction = ledger.friction[player * tables.kinds :]
        for edge in range(tables.first_edge[kind], tables.first_edge[kind + 1]):
            friction[tables.rival[edge]] += pieces * ledger.edge_weight[edge]
        ledger.clock[0] += 5 + tables.first_edge[kind + 1] - tables.first_edge[kind]


@inner
def add_up(tables: Tables, ledger: Ledger, player: int) -> None:
    """Work out a player's misfit from its totals."""
    cost = 0.0
    for k in range(player * tables.measures, (player + 1) * tables.measures):
        cost += ledger.weight[k] * miss(ledger.total[k], ledger.low[k], ledger.high[k])
    ledger.misfit[player] = cost
    ledger.clock[0] += 5 + 3 * tables.measures


@inner
def weigh_measures(tables: Tables, ledger: Ledger, player: int, temper: Temper) -> None:
    """Make a player's broken measures heavier."""
    for k in range(player * tables.measures, (player + 1) * tables.measures):
        if miss(ledger.total[k], ledger.low[k], ledger.high[k]):
            heaviest = temper.heaviest * ledger.lightest[k]
            ledger.weight[k] = min(temper.heavier * ledger.weight[k], heaviest)
    add_up(tables, ledger, player)


@inner
def weigh_edges(tables: Tables, ledger: Ledger, piece: int, temper: Temper) -> None:
    """Make the edges heavier that join a piece to earlier ones in its bundle."""
    if friction_of(tables, ledger, piece) < SOME_EDGE:
        return
    kind = tables.kind_of[piece]
    for edge in range(tables.first_edge[kind], tables.first_edge[kind + 1]):
        rival = tables.rival[edge]
        for other in range(tables.first_piece[rival], min(tables.first_piece[rival + 1], piece)):
            if ledger.owner[other] == ledger.owner[piece]:
                weight = min(temper.heavier * ledger.edge_weight[edge], temper.heaviest)
                _set_edge(tables, ledger, edge, kind, weight)
                _set_edge(tables, ledger, tables.twin[edge], rival, weight)
    ledger.clock[0] += 3 * (tables.first_edge[kind + 1] - tables.first_edge[kind])


@inner
def _set_edge(tables: Tables, ledger: Ledger, edge: int, kind: int, weight: float) -> None:
    """Change an edge that leaves a kind, for all who hold a piece of that."""
    more = weight - ledger.edge_weight[edge]
    ledger.edge_weight[edge] = weight
    for piece in range(tables.first_piece[kind], tables.first_piece[kind + 1]):
        if ledger.owner[piece] != tables.nobody:
            ledger.friction[ledger.owner[piece] * tables.kinds + tables.rival[edge]] += more
    ledger.clock[0] += 15 + 2 * (tables.first_piece[kind + 1] - tables.first_piece[kind])


@inner
def forget(tables: Tables, ledger: Ledger, temper: Temper) -> None:
    """Let the weights fall back, except those of broken measures."""
    for k in range(len(ledger.weight)):
        if not miss(ledger.total[k], ledger.low[k], ledger.high[k]):
            ratio = ledger.weight[k] / ledger.lightest[k]
            ledger.weight[k] = ledger.lightest[k] * _eased(ratio, temper)
    for player in range(len(ledger.misfit)):
        add_up(tables, ledger, player)
    for kind in range(tables.kinds):
        for edge in range(tables.first_edge[kind], tables.first_edge[kind + 1]):
            if ledger.edge_weight[edge] > 1:
                _set_edge(tables, ledger, edge, kind, _eased(ledger.edge_weight[edge], temper))
    ledger.clock[0] += 10 * len(ledger.weight) + 3 * tables.kinds + len(ledger.edge_weight)


@inner
def _eased(ratio: float, temper: Temper) -> float:
    return ratio**temper.memory if ratio > _FORGOTTEN else 1.0


@inner
def recount(tables: Tables, ledger: Ledger) -> None:
    """Work out all costs afresh, after a change of the ends, the weights or the owners."""
    for cell in range(len(ledger.friction)):
        ledger.friction[cell] = 0
    for player in range(len(ledger.misfit)):
        add_up(tables, ledger, player)
    for piece in range(len(ledger.owner)):
        _rub(tables, ledger, ledger.owner[piece], tables.kind_of[piece], 1)
    ledger.clock[0] += len(ledger.friction) // 4
