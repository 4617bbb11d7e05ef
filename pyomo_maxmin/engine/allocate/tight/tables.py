"""A shape's rules as tables, in which the effect of an exchange can be looked up.

Items that must stay together become one *kind*, and any other item is a kind of its own. A *piece*
is one copy of a kind. Rows that keep items apart become the edges of a graph. Each other row is a
*measure*, and so are the value and the count. The last kind is the *blank*, which adds nothing to
any measure, and the last player, with the last list, is nobody.
"""

# Kernels read these types.
from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import group, row_numbers, select, starts, up_to
from ...problem.acceptable import OPEN
from ...problem.shape import Shape
from ...runtime.compiler import import_scipy

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_MOST_CELLS = 8_000_000  # of any table; more would cost too much memory and time to fill
_LARGEST_CLIQUE = 100  # items in a row, beyond which one measure is cheaper than all their edges
_SPECK = 0.01  # the size of a piece that adds to nothing, which may still have edges
_VALUE, _COUNT, _FIRST_ROW = range(3)  # measures


class TooWide(Exception):
    """The tables would be too large."""


class Tables(NamedTuple):
    """All arrays are flat. The comments give their axes."""

    kinds: int
    measures: int
    nobody: int  # as a player
    list_of: np.ndarray  # player
    amount: np.ndarray  # list, kind, measure
    across: np.ndarray  # list, measure, kind: the same in single precision, to be read in bulk
    least: np.ndarray  # list, measure: the extremes of `amount`, like the next
    most: np.ndarray
    first_edge: np.ndarray  # ragged: the edges of each kind
    rival: np.ndarray  # edge: the kind at its other end, in rising order for each kind
    twin: np.ndarray  # edge: the same edge, seen from there
    first_piece: np.ndarray  # ragged: the pieces of each kind. Each player has one blank.
    kind_of: np.ndarray  # piece


class _Terms(NamedTuple):
    """The amounts in all rows. Players who share a list share a *slot* for each of their rows."""

    slot: np.ndarray
    list: np.ndarray
    item: np.ndarray
    amount: np.ndarray


class Layout:
    """The tables of a shape, and the way from its allocations and ends to theirs and back."""

    def __init__(self, shape: Shape) -> None:
        wants, items = shape.wants, len(shape.stock.due)
        assert wants.rules is not None
        self._shape, self._rules = shape, wants.rules
        self._lists = len(wants.lists.start) - 1
        self._list_of_entry = row_numbers(wants.lists.start)
        self._player_of_row = row_numbers(self._rules.first_row)
        _check_size(len(wants.need) * items, len(shape.item_of))

        limit = np.zeros((self._lists, items), np.int64)
        limit[self._list_of_entry, wants.lists.item] = wants.lists.limit
        terms = self._find_slots()
        apart, together = self._pairwise_slots(terms)
        apart, rivals = _shared_by_all(terms, apart, limit > 0)
        together, partners = _shared_by_all(terms, together, limit > 0)
        is_single = apart[terms.slot]  # Such a row forbids a second copy too.
        limit[terms.list[is_single], terms.item[is_single]] = 1

        self._kind_of_item = _components(partners)
        blank = int(self._kind_of_item.max(initial=-1)) + 1
        self._kinds = blank + 1
        one, other = rivals.nonzero()
        is_torn = (one != other) & (self._kind_of_item[one] == self._kind_of_item[other])
        limit[:, one[is_torn]] = 0  # No player may hold what must be both together and apart.
        self._number_measures(~apart & ~together)
        self.room = self._room(limit)
        self.tables = self._tables(self._amounts(terms), rivals)
        self.cells = len(terms.slot) + len(self._rules.low) + len(self.tables.amount)

    def _find_slots(self) -> _Terms:
        """Give each row its slot, and return the amounts in all slots."""
        wants, rules = self._shape.wants, self._rules
        most_rows = np.zeros(self._lists, np.int64)
        np.maximum.at(most_rows, wants.list_of, np.diff(rules.first_row))
        self._first_slot = starts(most_rows)
        place = up_to(len(rules.low)) - rules.first_row[self._player_of_row]
        self._slot_of_row = self._first_slot[wants.list_of[self._player_of_row]] + place

        _check_size(int(np.diff(rules.first_term)[wants.lists.column].sum()))
        first, terms = select(rules.first_term, wants.lists.column)
        entry = row_numbers(first)
        lists = self._list_of_entry[entry]
        slot = self._first_slot[lists] + rules.row[terms]
        return _Terms(slot, lists, wants.lists.item[entry], rules.amount[terms])

    def _pairwise_slots(self, terms: _Terms) -> tuple[np.ndarray, np.ndarray]:
        """Tell which slots allow just one of their items, and which allow two only as a pair."""
        rules, slots, of_row = self._rules, self._first_slot[-1], self._slot_of_row
        size = np.bincount(terms.slot, minlength=slots)
        least, most = np.full(slots, OPEN), np.full(slots, -OPEN)
        np.minimum.at(least, terms.slot, terms.amount)
        np.maximum.at(most, terms.slot, terms.amount)

        # A row keeps its items apart if, for every player, any one fits and no two do.
        apart = (size > 0) & (size <= _LARGEST_CLIQUE) & (least > 0)
        one_fits = (rules.low <= 0) & (most[of_row] <= rules.high)
        two_fit = 2 * least[of_row] <= rules.high
        apart[of_row[~one_fits | two_fit]] = False

        # It keeps two single items together if their amounts must cancel.
        together = (size == 2) & (least == -most)
        together[of_row[(rules.low != 0) | (rules.high != 0)]] = False
        has_copies = np.diff(self._shape.first_unit)[terms.item] != 1
        together[terms.slot[has_copies]] = False
        return apart, together

    def _number_measures(self, is_measure: np.ndarray) -> None:
        """Number these slots within each list, after the value and the count."""
        before = starts(is_measure)
        place = before[:-1] - before[self._first_slot[row_numbers(self._first_slot)]]
        self._measure_of_slot = np.where(is_measure, _FIRST_ROW + place, -1)
        self._measures = int(self._measure_of_slot.max(initial=_COUNT).clip(_COUNT)) + 1
        players = len(self._shape.wants.need)
        _check_size(self._lists * self._kinds * self._measures, players * self._measures)

    def _room(self, limit: np.ndarray) -> np.ndarray:
        """Return how many pieces of each kind each player may hold. What is due needs an owner."""
        shape = self._shape
        spare = np.diff(shape.first_unit) - shape.stock.due
        room = np.full((self._kinds, self._lists + 1), OPEN)
        np.minimum.at(room, self._kind_of_item, np.vstack((limit, spare)).T)
        return room.T[np.append(shape.wants.list_of, self._lists)]

    def _amounts(self, terms: _Terms) -> np.ndarray:
        """Return what a piece adds, by list, kind and measure."""
        lists, kind_of_item = self._shape.wants.lists, self._kind_of_item
        amount = np.zeros((self._lists + 1, self._kinds, self._measures), np.int64)
        cells = self._list_of_entry, kind_of_item[lists.item]
        np.add.at(amount[:, :, _VALUE], cells, lists.value)
        np.add.at(amount[:, :, _COUNT], cells, 1)
        measure = self._measure_of_slot[terms.slot]
        kept = measure >= 0
        cells_of_terms = terms.list[kept], kind_of_item[terms.item[kept]], measure[kept]
        np.add.at(amount, cells_of_terms, terms.amount[kept])
        return amount

    def _tables(self, amount: np.ndarray, rivals: csr_array) -> Tables:
        shape, kind_of_item, kinds = self._shape, self._kind_of_item, self._kinds
        players = len(shape.wants.need)

        # An edge is coded as one number, so that sorting groups the edges by their first kind.
        one, other = (kind_of_item[end] for end in rivals.nonzero())
        edges = np.unique((one * kinds + other)[one != other])
        one, other = np.divmod(edges, kinds)

        pieces = np.full(kinds, players + 1, np.int64)
        pieces[kind_of_item] = np.diff(shape.first_unit)
        first_piece = starts(pieces)
        return Tables(
            kinds=kinds,
            measures=self._measures,
            nobody=players,
            list_of=np.append(shape.wants.list_of, self._lists),
            amount=amount.ravel(),
            across=amount.transpose(0, 2, 1).astype(np.float32).ravel(),
            least=amount.min(axis=1).ravel(),
            most=amount.max(axis=1).ravel(),
            first_edge=group(one, kinds)[0],
            rival=other,
            twin=edges.searchsorted(other * kinds + one),
            first_piece=first_piece,
            kind_of=row_numbers(first_piece),
        )

    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the low and the high end of each player's measures. Nobody has none."""
        wants, rules = self._shape.wants, self._rules
        measure = self._measure_of_slot[self._slot_of_row]
        kept = measure >= 0
        cells = self._player_of_row[kept], measure[kept]
        low = np.full((len(wants.need) + 1, self._measures), -OPEN)
        high = -low
        low[cells], high[cells] = rules.low[kept], rules.high[kept]
        low[:-1, _COUNT], high[:-1, _COUNT] = rules.fewest, wants.room
        return low.ravel(), high.ravel()

    def set_value_ends(self, aimed: Shape, low: np.ndarray, high: np.ndarray) -> None:
        """Enter what the shape asks of the value at some level. No other end depends on that."""
        assert aimed.wants.rules is not None
        values = slice(_VALUE, -self._measures, self._measures)
        low[values], high[values] = aimed.wants.need, aimed.wants.rules.most

    def typical_amounts(self) -> np.ndarray:
        """Return the mean size of the amounts in each player's measures."""
        return self._amounts_and_means()[1][self.tables.list_of].ravel()

    def sizes(self) -> np.ndarray:
        """Return what each piece but the blanks adds to the value and the rows, on average 1."""
        amount, mean = self._amounts_and_means()
        relative = amount / mean[:, None, :]
        relative[:, :, _COUNT] = 0
        lists = np.count_nonzero(amount[:, :, _COUNT], axis=0).clip(1)
        of_kind = relative.sum(axis=(0, 2)) / lists + _SPECK
        size = of_kind[self.tables.kind_of[: self.tables.first_piece[-2]]]
        return size / size.mean() if len(size) else size

    def _amounts_and_means(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the absolute amounts, and the mean of those above 0 in each list's measures."""
        amount = np.abs(self.tables.amount).reshape(-1, self._kinds, self._measures)
        mean = amount.sum(axis=1, dtype=float) / np.count_nonzero(amount, axis=1).clip(1)
        return amount, mean.clip(1)

    def piece_of_units(self) -> np.ndarray:
        """Return the piece of each unit. Units that stay together share one."""
        item = self._shape.item_of
        copy = up_to(len(item)) - self._shape.first_unit[item]
        return self.tables.first_piece[self._kind_of_item[item]] + copy


def _check_size(*cells: int) -> None:
    if max(cells) > _MOST_CELLS:
        raise TooWide


def _shared_by_all(
    terms: _Terms, slots: np.ndarray, is_listed: np.ndarray
) -> tuple[np.ndarray, csr_array]:
    """Keep the slots whose pairs of items are tied in every list that has both.

    A rule for some players alone is no edge, since it would bind the others too. Returns the
    slots that are kept, and their pairs as a matrix.
    """
    import_scipy()
    from scipy.sparse import csr_array

    lists, items = is_listed.shape

    def pairs(chosen: np.ndarray) -> csr_array:
        """Count the lists that tie each pair."""
        kept = chosen[terms.slot]
        cell = terms.list[kept] * items + terms.item[kept]
        _check_size(int((np.bincount(terms.slot[kept]) ** 2).sum()))
        ones = np.ones(len(cell))
        members = csr_array((ones, (terms.slot[kept], cell)), shape=(len(slots), lists * items))
        one, other = (end % items for end in (members.T @ members).nonzero())
        return csr_array((np.ones(len(one)), (one, other)), shape=(items, items))

    tied = pairs(slots).tocoo()
    _check_size(lists * tied.nnz // 8)
    having_both = (is_listed[:, tied.row] & is_listed[:, tied.col]).sum(axis=0)
    is_partial = (tied.data < having_both) & (tied.row != tied.col)
    if not is_partial.any():
        return slots, tied.tocsr()
    slots = slots.copy()
    slots[terms.slot[np.isin(terms.item, tied.row[is_partial])]] = False
    return slots, pairs(slots)


def _components(graph: csr_array) -> np.ndarray:
    """Return the number of each item's connected component."""
    from scipy.sparse.csgraph import connected_components

    graph.indices, graph.indptr = graph.indices.astype(np.int32), graph.indptr.astype(np.int32)
    return connected_components(graph, directed=False)[1].astype(np.int64)
