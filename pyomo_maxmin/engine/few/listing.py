"""Settling a case by listing its bundles.

All units are handed out, so a player's total is whatever the others leave. Close to the bound that
is a narrow range, and few bundles fall into it. `subsets` lists them all, and `partition` looks for
some that fit together. If none do, the case is closed by an *enumeration*, which the checker
repeats by its own code. Where the list or the search would be too long, the case is split instead.

Schreiber and Korf partition numbers in a like manner, and call it cached iterative weakening.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._data.goals import GOALS
from ..arrays import row_numbers
from ..bound.levels import WarmStart
from ..branch.case import Case
from ..branch.climb import climb
from ..branch.tree import Choice, Method, Outcome
from ..branch.windows import Extremes
from ..problem.acceptable import Bundles
from ..problem.problem import Problem
from ..problem.shape import listed_units, owners
from ..runtime import work
from ..runtime.board import Board, Listed
from ..runtime.lanes import Job, Lane
from .partition import FOUND, PAUSED, STEPS, Candidates, new_partition, search, solution
from .subsets import MAX_HALF, between, half

MAX_UNITS = 62  # so that a mask fits into 64 bits

# Beyond these, a case is split. Higher limits make the tree smaller, and each leaf dearer.
_MAX_BUNDLES = 60_000
_MAX_STEPS = 300_000_000  # of one search, which the verifier has to repeat
# A call of the kernel takes so many steps, and twice as many each time, up to so many seconds.
_FIRST_STEPS, _SLICE = 20_000, 0.01

# How far below the first bound the next level lies. Long strides need fewer lists, but can land on
# one that is far too long. The first stride is a part of the gap, and each further one multiplies
# the depth, by less as the lists go from short to long.
_FIRST_STRIDE = Fraction(1, 4096)
_SHORT, _LONG = 50, 1000  # bundles
_WHILE_SHORT, _IN_BETWEEN, _WHEN_LONG = 8, 2, Fraction(4, 3)
# A long list must be worth its cost. It takes at least this part of the gap that is left, and goes
# all the way to the value once it is this close to it.
_LEAST_STRIDE, _NEARLY_THERE = Fraction(1, 8), Fraction(4, 5)


def is_partition(problem: Problem) -> bool:
    """Tell whether all that counts is who gets which value, with everything handed out."""
    wants, stock = problem.exact.wants, problem.exact.stock
    if not problem.common or stock.value.dtype == object or stock.value.min(initial=0) < 0:
        return False
    if (rules := wants.rules) is not None:  # They may do no more than hand out all and cap totals.
        if GOALS[problem.goal].direction > 0 or (stock.due < stock.supply).any():
            return False
        if rules.fewest.any() or len(rules.low):
            return False
    may_take_all_copies = (wants.lists.limit == stock.supply[wants.lists.item]).all()
    return bool(may_take_all_copies and (wants.room >= listed_units(problem.exact)).all())


def list_levels(lane: Lane, extremes: Extremes | None) -> Job[None]:
    """Step down from the bound, in long steps while the lists are short.

    It proves 4 players with 30 nine-digit values optimal in 0.05 s of work, which the other methods
    do not in 1.5 s.
    """
    lister = _Lister(lane.board)
    items = len(lane.board.problem.shape.stock.due)
    no_prices = WarmStart(np.zeros(items), Bundles.empty())
    yield from climb(lane, Method(lister.settle, no_prices, None), extremes, lister.next_level)


class _Lister:
    def __init__(self, board: Board) -> None:
        self._board = board
        self._top = board.bound
        self._bundles = 0  # in the latest list

    def next_level(self) -> Fraction:
        """Return the level to refute next: below the bound, and no lower than the value."""
        problem, value, bound = self._board.problem, self._board.value, self._board.bound
        if value >= bound:
            return bound
        reached, whole_way = self._top - bound, self._top - value
        depth = max(reached * self._growth(), whole_way * _FIRST_STRIDE)
        if self._bundles >= _LONG:
            depth = max(depth, reached + (bound - value) * _LEAST_STRIDE)
            if depth >= whole_way * _NEARLY_THERE:
                depth = whole_way
        level = min(problem.round_down(self._top - depth), problem.just_below(bound))
        return max(value, level)

    def _growth(self) -> int | Fraction:
        if self._bundles < _SHORT:
            return _WHILE_SHORT
        return _IN_BETWEEN if self._bundles < _LONG else _WHEN_LONG

    def settle(self, lane: Lane, case: Case) -> Job[Outcome]:
        """Close the case, find an allocation in it, or say where to split it."""
        lane.charge(work.NODE(len(case.wants.lists.item)))
        bits = _CaseInBits(case)
        if bits.is_hopeless:
            return Listed(0)
        if not bits.worth:
            return bits.solved_by([])
        bundles = bits.bundles(lane)
        if bundles is None:
            return bits.split()
        self._bundles = len(bundles.mask)

        state = new_partition(bundles, bits.ranges, bits.worth, lane.workspace.stop)
        outcome, steps = PAUSED, _FIRST_STEPS
        while outcome == PAUSED and state.counters[STEPS] < _MAX_STEPS:
            before = state.counters[STEPS]
            outcome = search(state, steps)
            lane.charge(work.PARTITION_STEP(state.counters[STEPS] - before))
            steps = min(2 * steps, int(_SLICE / work.PARTITION_STEP.each))
            yield
        if outcome == PAUSED:
            return bits.split()
        if outcome == FOUND:
            return bits.solved_by(solution(state))
        return Listed(self._bundles)


class _Kind(NamedTuple):
    """Players who agree in this have the same bundles."""

    contested: int  # the units on their list that are on another player's too
    own: int  # those that nobody else can take, and which are therefore in every bundle
    low: int
    high: int


class _CaseInBits:
    """Unit j, by rising value, is bit j of a mask. A *seat* numbers a player who is still active.

    Attributes
    ----------
    worth : list of int
        Of each unit that someone can take. Those of no value are left out.
    ranges : list of tuple
        The least and the most total of each seat.
    is_hopeless : bool
        A range is empty, or nobody can take a unit that is due.
    """

    def __init__(self, case: Case) -> None:
        wants, stock = case.wants, case.stock
        self._case = case
        is_open = case.open_entries()
        self._entry_buyer = row_numbers(wants.lists.start)[is_open]
        self._entry_item = wants.lists.item[is_open]

        is_wanted = np.bincount(self._entry_item, minlength=len(stock.due)) > 0
        items = np.flatnonzero(is_wanted & (stock.value > 0))[::-1]  # Items fall in value.
        self._item_of_unit = items.repeat(stock.supply[items])
        self._worthless = np.flatnonzero(is_wanted & (stock.value == 0))
        self.worth: list[int] = stock.value[self._item_of_unit].tolist()

        self._buyers = np.flatnonzero(wants.active)
        self._buyer_of_seat = self._buyers.repeat(case.market.count[self._buyers]).tolist()
        self.ranges = self._ranges()
        is_stuck = bool((stock.due[~is_wanted] > 0).any())
        self.is_hopeless = is_stuck or any(low > high for low, high in self.ranges)

    def _ranges(self) -> list[tuple[int, int]]:
        wants, total = self._case.wants, sum(self.worth)
        most = [total] * len(wants.need) if wants.rules is None else wants.rules.most
        lows = [max(0, int(wants.need[buyer])) for buyer in self._buyer_of_seat]
        highs = [min(total, int(most[buyer])) for buyer in self._buyer_of_seat]
        surplus = total - sum(lows)  # Nobody can be further above its low end.
        headroom = sum(highs) - total  # Nobody can be further below its high end.
        return [
            (max(low, high - headroom), min(high, low + surplus))
            for low, high in zip(lows, highs, strict=True)
        ]

    def bundles(self, lane: Lane) -> Candidates | None:
        """Return all bundles that are within the range of some seat, unless they are too many."""
        if len(self.worth) > MAX_UNITS:
            return None
        seats_of = self._kinds()
        found, room = [], _MAX_BUNDLES
        for kind, seats in seats_of.items():
            held = sum(value for value, _ in self._units(kind.own))
            low, high = kind.low - held, kind.high - held
            contested = self._units(kind.contested)
            one, two = half(contested[0::2], high), half(contested[1::2], high)
            listed = sum(len(each.total) if each else MAX_HALF for each in (one, two))
            lane.charge(work.HALF_SUBSETS(listed))
            if one is None or two is None:
                return None
            subsets = between(one, two, low, high, most=room)
            if subsets is None:
                return None
            room -= len(subsets.mask) // len(seats_of)  # Kinds have many bundles in common.
            takers = np.full_like(subsets.mask, seats)
            found.append((subsets.mask | kind.own, subsets.total + held, takers))
        mask, total, takers = map(np.concatenate, zip(*found, strict=True))
        lane.charge(work.LISTED_BUNDLES(len(mask)))

        mask, first, number = np.unique(mask, return_index=True, return_inverse=True)
        all_takers = np.zeros(len(mask), np.int64)
        np.bitwise_or.at(all_takers, number, takers)
        return Candidates(mask, total[first], all_takers)

    def _kinds(self) -> dict[_Kind, int]:
        """Return the mask of the seats of each kind."""
        lists = [self._list(buyer) for buyer in self._buyer_of_seat]
        listed_once = listed_twice = 0
        for listed in lists:
            listed_twice |= listed_once & listed
            listed_once |= listed
        seats_of: dict[_Kind, int] = {}
        for seat, listed in enumerate(lists):
            kind = _Kind(listed & listed_twice, listed & ~listed_twice, *self.ranges[seat])
            seats_of[kind] = seats_of.get(kind, 0) | 1 << seat
        return seats_of

    def _list(self, buyer: int) -> int:
        items = self._entry_item[self._entry_buyer == buyer]
        units = np.flatnonzero(np.isin(self._item_of_unit, items))
        return sum(1 << unit for unit in units.tolist())

    def _units(self, mask: int) -> list[tuple[int, int]]:
        """Return the value and the bit of each unit in a mask."""
        return [(value, 1 << unit) for unit, value in enumerate(self.worth) if mask >> unit & 1]

    def _takers(self, item: int) -> list[int]:
        return self._entry_buyer[self._entry_item == item].tolist()  # type: ignore[no-any-return]

    def split(self) -> Choice:
        """Branch on the most valuable item, and the taker who needs most."""
        item = int(self._item_of_unit[-1])
        buyer = max(self._takers(item), key=lambda b: self.ranges[self._buyer_of_seat.index(b)])
        return Choice(self._case, buyer, item)

    def solved_by(self, chosen: list[tuple[int, int]]) -> Choice:
        """Return the allocation in which these seats get these masks."""
        case, items = self._case, self._item_of_unit.tolist()
        players = [player for buyer in self._buyers for player in case.players[buyer]]
        pairs = list(case.given)
        for seat, mask in chosen:
            pairs += [(players[seat], item) for unit, item in enumerate(items) if mask >> unit & 1]
        for item in self._worthless.tolist():  # What is due of these goes round the takers.
            takers = [player for buyer in self._takers(item) for player in case.players[buyer]]
            for _ in range(case.stock.due[item]):
                pairs.append((takers[len(pairs) % len(takers)], item))
        holders, held = np.array(pairs, np.int64).reshape(-1, 2).T
        return Choice(case, -1, -1, owners(case.problem.shape, holders, held))
