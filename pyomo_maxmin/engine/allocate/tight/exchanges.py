"""The state of the search for tight rules, and its two ways of moving."""

import numpy as np

from ...arrays import up_to
from ...pricing.market import Workspace
from ...problem.shape import Shape
from ...runtime import work
from ...runtime.chance import draw
from ..holdings import NOBODY
from .breakout import break_out, new_desk
from .cooling import cool, new_oven
from .ledger import Ledger
from .tables import Layout


class Exchanges:
    """An allocation and the weights, which are kept from one aim to the next.

    Raises `TooWide` if the tables would be too large.
    """

    def __init__(self, shape: Shape, random: np.ndarray, workspace: Workspace) -> None:
        self._layout = layout = Layout(shape)
        self._piece_of_unit = layout.piece_of_units()
        players, kinds = layout.room.shape
        lightest = 1 / layout.typical_amounts()
        low, high = layout.ends()
        self._ledger = Ledger(
            owner=np.zeros(len(layout.tables.kind_of), np.int64),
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
        self._desk = new_desk(layout.tables)
        self._oven = new_oven(layout.tables, layout.sizes())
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
        """Move each piece for which its owner has no room, and tell whether all have found some."""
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
        return bool(break_out.compiled(tables, self._ledger, self._desk, nanoseconds))

    def reset_weights(self) -> None:
        self._ledger.weight[:] = self._ledger.lightest
        self._ledger.edge_weight[:] = 1

    def cool(self, first: float, last: float = 1.0, seconds: float = 0.0) -> None:
        """Anneal over a part of the way from hot, 0, to cold, 1: for that work, or one sweep."""
        nanoseconds = int(seconds * 1e9)
        cool.compiled(self._layout.tables, self._ledger, self._oven, first, last, nanoseconds)

    def owner(self) -> np.ndarray:
        """Return the owner of each unit."""
        owner = self._ledger.owner[self._piece_of_unit]
        return np.where(owner == self._layout.tables.nobody, NOBODY, owner)

    def _charge(self, seconds: float) -> None:
        self._ledger.clock[0] += int(seconds * 1e9)
