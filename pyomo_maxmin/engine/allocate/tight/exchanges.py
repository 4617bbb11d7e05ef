"""The state of the search for tight rules, and its two ways of moving."""

import numpy as np

from ...arrays import up_to
from ...pricing.market import Workspace
from ...problem.shape import Shape
from ...runtime import work
from ...runtime.chance import draw
from ..holdings import NOBODY
from .breakout import Desk, break_out
from .cooling import Odds, sweep
from .ledger import Ledger, Temper
from .tables import Layout

# Mending lives by its weights. In cooling, heavy ones would only act as more heat.
_MENDING = Temper(heavier=1.2, heaviest=1e8, memory=0.9)
_COOLING = Temper(heavier=1.1, heaviest=4.0, memory=0.7)
# Temperatures, as the cost of a typical amount. At the first, even large pieces move; at the
# last, next to nothing does.
_HOT, _COLD = 4.0, 0.002
# A piece smaller than so many temperatures moves freely, so it is drawn less, by this power.
_FLUID, _NEGLECT = 3.0, 1.5
_MENU, _DRAWS_IN_A_SWEEP = 8, 20  # for each piece
_SHORTEST_SWEEP = 10_000  # draws; shorter ones would be mostly Python
_QUANTILES = 1024


class Exchanges:
    """An allocation and the weights, which are kept from one aim to the next.

    Raises `TooWide` if the tables would be too large.
    """

    def __init__(self, shape: Shape, random: np.ndarray, workspace: Workspace) -> None:
        self._layout = layout = Layout(shape)
        self._piece_of_unit = layout.piece_of_units()
        players, kinds = layout.room.shape
        pieces, lightest = len(layout.tables.kind_of), 1 / layout.typical_amounts()
        low, high = layout.ends()
        self._ledger = Ledger(
            owner=np.zeros(pieces, np.int64),
            room=layout.room.flatten(),
            total=np.zeros_like(low),
            low=low,
            high=high,
            weight=lightest.copy(),
            lightest=lightest,
            edge_weight=np.ones(len(layout.tables.rival)),
            friction=np.zeros(players * kinds),
            misfit=np.zeros(players),
            random=random,
            clock=workspace.knapsack.work,
            stop=workspace.stop,
        )
        self._desk = Desk(
            faulty=np.zeros(players + pieces, np.int64),
            bundle=np.zeros(pieces, np.int64),
            relief=np.zeros(kinds, np.float32),
            bond=np.zeros(kinds),
            best=np.zeros(2, np.int64),
            gains=np.zeros(1, np.int64),
        )
        size = layout.sizes()
        ranked = np.argsort(-size, kind="stable").astype(np.int64)
        self._size = size[ranked]
        allowance = -np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
        self._odds = Odds(ranked, np.zeros(_MENU * len(ranked), np.int64), allowance)
        self._charge(work.NEW_TABLES(layout.cells))

    def aim(self, shape: Shape) -> None:
        """Take the ends of the value from the same shape at some level."""
        self._layout.set_value_ends(shape, self._ledger.low, self._ledger.high)

    def adopt(self, owner: np.ndarray) -> bool:
        """Go on from any allocation. A piece that cannot stay goes to a player drawn by lot.

        Returns False if some piece fits nowhere, so that no allocation can be reached.
        """
        tables, ledger = self._layout.tables, self._ledger
        players = len(ledger.misfit)
        ledger.owner[self._piece_of_unit] = np.where(owner == NOBODY, tables.nobody, owner)
        ledger.owner[-players:] = up_to(players)
        self._charge(work.ADOPTING(len(ledger.owner) * tables.measures + len(ledger.room)))
        if not self._make_room():
            return False
        amount = tables.amount.reshape(-1, tables.kinds, tables.measures)
        total = ledger.total.reshape(players, tables.measures)
        total[:] = 0
        np.add.at(total, ledger.owner, amount[tables.list_of[ledger.owner], tables.kind_of])
        return True

    def _make_room(self) -> bool:
        owner, kind_of = self._ledger.owner, self._layout.tables.kind_of
        room = self._ledger.room.reshape(self._layout.room.shape)
        room[:] = self._layout.room
        np.subtract.at(room, (owner, kind_of), 1)
        for piece in np.flatnonzero(room[owner, kind_of] < 0).tolist():
            left = room[:, kind_of[piece]]
            if left[owner[piece]] >= 0:
                continue
            takers = np.flatnonzero(left > 0)
            if not len(takers):
                return False
            left[owner[piece]] += 1
            owner[piece] = takers[int(draw(self._ledger.random) * len(takers))]
            left[owner[piece]] -= 1
        return bool(room.min() >= 0)  # More may be due than there are pieces.

    def mend(self, seconds: float) -> bool:
        """Mend faults for about that much work. Returns True once nothing is wrong."""
        tables, nanoseconds = self._layout.tables, int(seconds * 1e9)
        return bool(break_out.compiled(tables, self._ledger, self._desk, _MENDING, nanoseconds))

    def reset_weights(self) -> None:
        self._ledger.weight[:] = self._ledger.lightest
        self._ledger.edge_weight[:] = 1

    def cool(self, progress: float) -> None:
        """Anneal for one sweep, at the temperature for that part of the way from hot to cold."""
        if not len(self._size):
            return self._charge(work.COOLING_SWEEP())
        tables, menu = self._layout.tables, self._odds.menu
        temperature = _HOT * (_COLD / _HOT) ** progress
        chance = np.minimum(self._size / (_FLUID * temperature), 1) ** _NEGLECT
        ends = np.cumsum(chance)
        places = np.rint(ends / ends[-1] * len(menu)).astype(np.int64)
        menu[:] = np.arange(len(chance)).repeat(np.diff(places, prepend=0))
        draws = max(_DRAWS_IN_A_SWEEP * len(chance), _SHORTEST_SWEEP)
        sweep.compiled(tables, self._ledger, self._odds, _COOLING, temperature, draws)
        return self._charge(work.COOLING_SWEEP(len(chance)))

    def owner(self) -> np.ndarray:
        owner = self._ledger.owner[self._piece_of_unit]
        return np.where(owner == self._layout.tables.nobody, NOBODY, owner)

    def _charge(self, seconds: float) -> None:
        self._ledger.clock[0] += int(seconds * 1e9)
