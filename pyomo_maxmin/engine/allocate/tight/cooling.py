"""Simulated annealing over exchanges of two pieces, for rules that leave little room anywhere.

There, mending one fault at a time fails: a large piece in the wrong place cannot move once the
small ones have filled the gaps. Cooling settles the large pieces first, while the small ones flow.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.chance import below
from ...runtime.compiled import inner, kernel
from ..faults import miss
from .ledger import SOME_EDGE, Ledger, Temper, forget, move, recount, weigh_edges, weigh_measures
from .tables import Tables

# Of so many draws, some ask for a blank and some for any piece. The others ask for a piece of a
# similar size, which is far likelier to fit.
_DRAWS, _FOR_A_BLANK, _FOR_ANY = 16, 2, 3
_NEIGHBOURS = 10  # in rank, on each side; and one more for every two larger pieces


class Odds(NamedTuple):
    """What is drawn, and how often."""

    ranked: np.ndarray  # the pieces but the blanks, largest first
    menu: np.ndarray  # places in `ranked`, each as often as it is to be drawn
    allowance: np.ndarray  # quantiles of the exponential distribution, for the Metropolis rule


@kernel
def sweep(
    tables: Tables, ledger: Ledger, odds: Odds, temper: Temper, temperature: float, draws: int
) -> None:
    """Try that many exchanges, and then change the weights once."""
    recount(tables, ledger)
    for _ in range(draws):
        rank = odds.menu[below(ledger.random, len(odds.menu))]
        piece, other = odds.ranked[rank], _draw_return(ledger, odds, rank)
        allowed = temperature * odds.allowance[below(ledger.random, len(odds.allowance))]
        if _costs_less(tables, ledger, piece, other, allowed):
            player = ledger.owner[piece]
            move(tables, ledger, piece, ledger.owner[other])
            move(tables, ledger, other, player)
    ledger.clock[0] += (25 + 2 * tables.measures) * draws
    for player in range(len(ledger.misfit)):
        weigh_measures(tables, ledger, player, temper)
    for piece in range(len(ledger.owner)):
        weigh_edges(tables, ledger, piece, temper)
    forget(tables, ledger, temper)


@inner
def _draw_return(ledger: Ledger, odds: Odds, rank: int) -> int:
    """Draw the piece to get for the one of this rank."""
    draw = below(ledger.random, _DRAWS)
    if draw < _FOR_A_BLANK:
        return len(odds.ranked) + below(ledger.random, len(ledger.misfit))
    if draw < _FOR_A_BLANK + _FOR_ANY:
        return odds.ranked[odds.menu[below(ledger.random, len(odds.menu))]]
    reach = _NEIGHBOURS + rank // 2
    first, end = max(rank - reach, 0), min(rank + reach + 1, len(odds.ranked))
    return odds.ranked[first + below(ledger.random, end - first)]


@inner
def _costs_less(tables: Tables, ledger: Ledger, piece: int, other: int, allowed: float) -> bool:
    """Tell whether two pieces can change places, and the cost would rise by less than `allowed`."""
    kinds, measures = tables.kinds, tables.measures
    player, partner = ledger.owner[piece], ledger.owner[other]
    given, taken = tables.kind_of[piece], tables.kind_of[other]
    if player == partner or given == taken:
        return False

    left = allowed + ledger.misfit[player] + ledger.misfit[partner]
    if len(tables.rival):
        left -= _friction_change(tables, ledger, (player, partner), given, taken)
    mine = tables.amount[tables.list_of[player] * kinds * measures :]
    theirs = tables.amount[tables.list_of[partner] * kinds * measures :]
    for measure in range(measures - 1, -1, -1):  # The rows come first, as they refuse most.
        out, into = given * measures + measure, taken * measures + measure
        k = player * measures + measure
        total = ledger.total[k] + mine[into] - mine[out]
        left -= ledger.weight[k] * miss(total, ledger.low[k], ledger.high[k])
        k = partner * measures + measure
        total = ledger.total[k] + theirs[out] - theirs[into]
        left -= ledger.weight[k] * miss(total, ledger.low[k], ledger.high[k])
        if left <= 0:
            return False
    return ledger.room[player * kinds + taken] > 0 and ledger.room[partner * kinds + given] > 0


@inner
def _friction_change(
    tables: Tables, ledger: Ledger, players: tuple[int, int], given: int, taken: int
) -> float:
    mine = ledger.friction[players[0] * tables.kinds :]
    theirs = ledger.friction[players[1] * tables.kinds :]
    change = mine[taken] + theirs[given] - mine[given] - theirs[taken]
    # If the two kinds are rivals, each has counted the other, which is leaving.
    i_feel, they_feel = mine[taken] > SOME_EDGE, theirs[given] > SOME_EDGE
    if i_feel and they_feel:
        return change - 2 * _bond(tables, ledger, given, taken)
    if tables.nobody in players and (i_feel or they_feel):
        return change - _bond(tables, ledger, given, taken)
    return change


@inner
def _bond(tables: Tables, ledger: Ledger, kind: int, other: int) -> float:
    """The weight of the edge between two kinds, or 0. A kind's rivals are in rising order."""
    low, high = tables.first_edge[kind], tables.first_edge[kind + 1]
    ledger.clock[0] += 30
    while low < high:
        middle = (low + high) >> 1
        if tables.rival[middle] == other:
            return ledger.edge_weight[middle]
        if tables.rival[middle] < other:
            low = middle + 1
        else:
            high = middle
    return 0.0
