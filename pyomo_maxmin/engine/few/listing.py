"""Settling a case by listing its bundles.

All units are handed out, so a player's total is whatever the others leave. Close to the bound that
is a narrow range, and few bundles fall into it.
"""

from collections.abc import Iterator
from fractions import Fraction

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
from ..runtime.board import Listed
from ..runtime.lanes import Job, Lane
from .partition import FOUND, PAUSED, Partition, new_partition, search
from .subsets import between, half

MAX_UNITS = 62
_MAX_BUNDLES = 60_000
_MAX_STEPS = 300_000_000  # of one search, which the verifier has to repeat
_SLICE = 0.01  # seconds of work


def is_partition(problem: Problem) -> bool:
    """Tell whether all that counts is who gets which value, with everything handed out."""
    wants, stock, rules = problem.exact.wants, problem.exact.stock, problem.exact.wants.rules
    if not problem.common or stock.value.dtype == object or stock.value.min(initial=0) < 0:
        return False
    if rules is not None and (
        GOALS[problem.goal].direction > 0
        or rules.fewest.any()
        or len(rules.low)
        or (stock.due < stock.supply).any()
    ):
        return False
    unlimited = (wants.lists.limit == stock.supply[wants.lists.item]).all()
    return bool(unlimited and (wants.room >= listed_units(problem.exact)).all())


def list_levels(lane: Lane, extremes: Extremes | None) -> Job[None]:
    """Step down from the bound, in long steps while the lists are short."""
    board, problem = lane.board, lane.board.problem
    top, lister = board.bound, _Lister()

    def level() -> Fraction:
        if board.value >= board.bound:
            return board.bound
        growth = 8 if lister.bundles < 50 else 2 if lister.bundles < 1000 else Fraction(4, 3)
        drop = max((top - board.bound) * growth, (top - board.value) / 4096)
        if lister.bundles >= 1000:  # Each step is dear now, so it has to be worth taking.
            drop = max(drop, top - board.bound + (board.bound - board.value) / 8)
            drop = drop if 5 * drop < 4 * (top - board.value) else top - board.value
        return max(
            board.value, min(problem.round_down(top - drop), problem.just_below(board.bound))
        )

    nothing = WarmStart(np.zeros(len(problem.shape.stock.due)), Bundles.empty())
    yield from climb(lane, Method(lister.settle, nothing, None), extremes, level)


class _Lister:
    bundles = 0  # in the latest list

    def settle(self, lane: Lane, case: Case) -> Job[Outcome]:
        lane.charge(work.NODE(len(case.wants.lists.item)))
        table = _Table(case)
        if any(low > high for low, high in table.ranges) or table.is_stuck:
            return Listed(0)
        if not table.worth:
            return Choice(case, -1, -1, table.allocation([]))
        bundles = table.bundles(lane)
        if bundles is None:
            return Choice(case, *table.largest())
        self.bundles = len(bundles[0])
        state = new_partition(bundles, table.ranges, table.worth, lane.workspace.stop)
        outcome, steps = PAUSED, 20_000
        while outcome == PAUSED and state.counters[1] < _MAX_STEPS:
            before = state.counters[1]
            outcome = search(state, steps)
            lane.charge(work.PARTITION_STEP(state.counters[1] - before))
            steps = min(2 * steps, int(_SLICE / work.PARTITION_STEP.each))
            yield
        if outcome == PAUSED:
            return Choice(case, *table.largest())
        if outcome == FOUND:
            return Choice(case, -1, -1, table.allocation(list(_chosen(state))))
        return Listed(self.bundles)


def _chosen(state: Partition) -> Iterator[tuple[int, int]]:
    """Yield each player who gets something, with the mask of its units."""
    for player, depth in enumerate(state.holder.tolist()):
        if 0 <= depth <= state.counters[0]:
            yield player, int(state.mask[state.stack[state.place[depth]]])


class _Table:
    """A case in bits: unit j, by rising value, is bit j."""

    def __init__(self, case: Case) -> None:
        self._case, wants, stock = case, case.wants, case.stock
        lists, self._open = wants.lists, case.open_entries()
        self._buyer_of_entry = row_numbers(lists.start)
        wanted = np.bincount(lists.item[self._open], minlength=len(stock.due)) > 0
        self.is_stuck = bool((stock.due[~wanted] > 0).any())
        items = np.flatnonzero(wanted & (stock.value > 0))[::-1]
        self._item = items.repeat(stock.supply[items])
        self._worthless = np.flatnonzero(wanted & (stock.value == 0))
        self.worth: list[int] = stock.value[self._item].tolist()
        self._buyers = np.flatnonzero(wants.active)
        self._buyer = self._buyers.repeat(case.market.count[self._buyers]).tolist()
        total = sum(self.worth)
        most = [total] * len(wants.need) if wants.rules is None else wants.rules.most
        low = [max(0, int(wants.need[b])) for b in self._buyer]
        high = [min(total, int(most[b])) for b in self._buyer]
        spare, slack = total - sum(low), sum(high) - total
        self.ranges = [
            (max(a, b - slack), min(b, a + spare)) for a, b in zip(low, high, strict=True)
        ]

    def bundles(self, lane: Lane) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        """Return the masks, totals and takers of all bundles within range, unless too many."""
        if len(self.worth) > MAX_UNITS:
            return None
        lists = [self._list(buyer) for buyer in self._buyer]
        kinds: dict[tuple[int, int, int, int], int] = {}
        once = twice = 0
        for listed in lists:
            once, twice = once | listed, twice | once & listed
        for p, (listed, ends) in enumerate(zip(lists, self.ranges, strict=True)):
            key = (listed & twice, listed & ~twice, *ends)  # A sole taker must take.
            kinds[key] = kinds.get(key, 0) | 1 << p
        parts, room = [], _MAX_BUNDLES
        for (free, own, low, high), takers in kinds.items():
            numbers = [(value, 1 << j) for j, value in enumerate(self.worth) if free >> j & 1]
            held = sum(value for j, value in enumerate(self.worth) if own >> j & 1)
            one, two = half(numbers[::2], high - held), half(numbers[1::2], high - held)
            lane.charge(work.HALF_SUBSETS(sum(len(h.total) if h else 2**21 for h in (one, two))))
            found = one and two and between(one, two, low - held, high - held, room)
            if not found:
                return None
            room -= len(found.mask) // len(kinds)
            parts.append((found.mask | own, found.total + held, np.full_like(found.mask, takers)))
        mask, total, whose = map(np.concatenate, zip(*parts, strict=True))
        lane.charge(work.LISTED_BUNDLES(len(mask)))
        mask, first, number = np.unique(mask, return_index=True, return_inverse=True)
        np.bitwise_or.at(merged := np.zeros(len(mask), np.int64), number, whose)
        return mask, total[first], merged

    def _list(self, buyer: int) -> int:
        listed = self._case.wants.lists.item[self._open & (self._buyer_of_entry == buyer)]
        return sum(1 << j for j in np.flatnonzero(np.isin(self._item, listed)).tolist())

    def largest(self) -> tuple[int, int]:
        """Return the most valuable item, and the taker who has most use for it."""
        item = int(self._item[-1])
        takers = self._buyer_of_entry[self._open & (self._case.wants.lists.item == item)].tolist()
        return max(takers, key=lambda b: self.ranges[self._buyer.index(b)]), item

    def allocation(self, chosen: list[tuple[int, int]]) -> np.ndarray:
        case, lists = self._case, self._case.wants.lists
        players = [p for buyer in self._buyers for p in case.players[buyer]]
        pairs = list(case.given)
        for k, mask in chosen:
            pairs += [
                (players[k], item) for j, item in enumerate(self._item.tolist()) if mask >> j & 1
            ]
        for item in self._worthless.tolist():
            takers = self._buyer_of_entry[self._open & (lists.item == item)].tolist()
            everyone = [p for buyer in takers for p in case.players[buyer]]
            units = range(len(pairs), len(pairs) + int(case.stock.due[item]))
            pairs += [(everyone[k % len(everyone)], item) for k in units]
        return owners(case.problem.shape, *np.array(pairs, np.int64).reshape(-1, 2).T)
