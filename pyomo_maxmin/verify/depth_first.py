"""The branching of `bundles`: each copy in a line is first taken, and then left out.

A bundle is only reported after its true cost and all its totals are tested. A branch is only cut
for one of three reasons:

- *Twins.* Copies of one offer are alike, so who leaves one out leaves out the later ones too.
- *Bands.* A rule's total is so far off that the later copies cannot mend it.
- *Bounds.* The later copies cannot meet the value and the count cheaply: see `_may_go_on`.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import accumulate
from operator import add
from typing import NamedTuple

from .allowance import keep_time
from .completions import Completions
from .offers import COUNT, FIRST_RULE, VALUE, Offer, Question

_BETWEEN_LOOKS = 1024  # nodes, between two looks at the time

# A rule's number, a copy's amount in it, and the least and the most total that later copies mend.
_Band = tuple[int, int, int, int]


class Reduced(NamedTuple):
    """An offer with its reduced price."""

    offer: Offer
    price: int
    copies: int


class DepthFirst:
    """One search. `is_ascending` promises that the line is in the order of reduced prices."""

    def __init__(
        self, question: Question, line: list[Reduced], allowance: int, is_ascending: bool
    ) -> None:
        self._low, self._high = question.low, question.high
        self._budget, self._allowance = question.budget, allowance
        self._is_ascending = is_ascending
        self._table: Completions | None = None

        # For each copy in the line.
        self._offers: list[Offer] = []
        self._reduced: list[int] = []
        self._after_twins: list[int] = []  # the first place with another offer
        for offer, price, copies in line:
            self._offers += [offer] * copies
            self._reduced += [price] * copies
            self._after_twins += [len(self._offers)] * copies

        # For each place, of the copies from there on.
        values = [offer.value for offer in self._offers]
        self._largest = _from_the_end(values, max)
        self._smallest = _from_the_end(values, min)
        self._gains = _from_the_end([max(0, value) for value in values])
        self._losses = _from_the_end([min(0, value) for value in values])
        self._rewards = _from_the_end([min(0, offer.price) for offer in self._offers])
        negative = [price if price < 0 else 0 for price in self._reduced]
        self._reduced_rewards = _from_the_end(negative)

        self._reduced_before = list(accumulate(self._reduced, initial=0))
        self._negatives = len(negative) - negative.count(0)

        # The bundle so far.
        self._taken: list[int] = []  # places, ascending
        self._cost = self._reduced_cost = self._worth = 0
        self._totals = [0] * len(self._low)  # of the rules
        self._broken = _broken_by_nothing(self._low, self._high)  # how many of them

    def add_table(self, value_multiplier: int) -> None:
        """Cut more branches, at the price of filling a table first."""
        values = [offer.value for offer in self._offers]
        ends = self._low[VALUE], self._high[VALUE]
        self._table = Completions(values, self._reduced, value_multiplier, ends)

    def run(self, nodes: int) -> bool | None:
        """Tell whether an acceptable bundle is within the budget; None if the nodes run out."""
        bands = self._bands()
        if bands is None:
            return False
        place, end = 0, len(self._offers)  # All copies before `place` are decided.
        for node in range(nodes):
            if not node % _BETWEEN_LOOKS:
                keep_time()
            if self._cost < self._budget and self._is_acceptable():
                return True
            if place < end and self._may_go_on(place):
                if self._is_within(bands[place], copies=1):
                    self._taken.append(place)
                    self._add(place, copies=1)
                    place += 1
                    continue
            elif self._taken:
                place = self._taken.pop()
                self._add(place, copies=-1)
            else:
                return False
            # Leave out this copy and its later twins, unless a rule cannot do without them.
            place = self._after_twins[place]
            if not self._is_within(bands[place - 1], copies=0):
                place = end
        return None

    def _is_acceptable(self) -> bool:
        """The high end of the count holds, since `_may_go_on` lets nothing in beyond it."""
        return (
            not self._broken
            and self._low[VALUE] <= self._worth <= self._high[VALUE]
            and len(self._taken) >= self._low[COUNT]
        )

    def _may_go_on(self, place: int) -> bool:
        """Tell whether one or more copies from this place on might complete a cheap bundle."""
        if self._cost + self._rewards[place] >= self._budget:
            return False
        lacking = self._low[VALUE] - self._worth
        spare = self._high[VALUE] - self._worth
        if self._gains[place] < lacking or self._losses[place] > spare:
            return False

        # How many more copies can it be? k of them add from k · smallest to k · largest.
        held = len(self._taken)
        fewest = max(1, self._low[COUNT] - held)
        most = min(self._high[COUNT] - held, len(self._offers) - place)
        for needed, each in ((lacking, self._largest[place]), (-spare, -self._smallest[place])):
            if each > 0:  # Solve k · each ≥ needed.
                fewest = max(fewest, -(-needed // each))
            elif each < 0:
                most = min(most, needed // each)
        if fewest > most:
            return False

        # What do their reduced prices add at least?
        if self._is_ascending:  # The next copies are the cheapest, and the negative ones help.
            count = max(fewest, min(most, self._negatives - place))
            least = self._reduced_before[place + count] - self._reduced_before[place]
        else:
            least = self._reduced_rewards[place]
        left = self._allowance - self._reduced_cost
        if least > left:
            return False
        return self._table is None or self._table.allows(place, self._worth, left)

    def _add(self, place: int, copies: int) -> None:
        """Add the copy at this place to the sums, or with −1 copies, take it out again."""
        price, value, in_rules = self._offers[place]
        self._cost += copies * price
        self._worth += copies * value
        self._reduced_cost += copies * self._reduced[place]
        low, high, totals = self._low, self._high, self._totals
        for rule, amount in in_rules:
            if low[rule] <= totals[rule] <= high[rule]:
                self._broken += 1
            totals[rule] += copies * amount
            if low[rule] <= totals[rule] <= high[rule]:
                self._broken -= 1

    def _is_within(self, bands: list[_Band], copies: int) -> bool:
        """Tell whether a copy's rules could still be mended, with that copy or without it."""
        for rule, amount, low, high in bands:
            if not low <= self._totals[rule] + copies * amount <= high:
                return False
        return True

    def _bands(self) -> list[list[_Band]] | None:
        """Return the bands of each copy, or None if all copies together cannot mend some rule.

        After the last copy, a band is the rule's own range. Going back, each positive amount
        lowers its low end, and each negative one raises its high end.
        """
        low, high = list(self._low), list(self._high)
        bands = []
        for offer in reversed(self._offers):
            bands.append([(k, amount, low[k], high[k]) for k, amount in offer.in_rules])
            for rule, amount in offer.in_rules:
                if amount > 0:
                    low[rule] -= amount
                else:
                    high[rule] -= amount
        return None if _broken_by_nothing(low, high) else bands[::-1]


def _broken_by_nothing(low: list[int], high: list[int]) -> int:
    """Count the rules for which a total of 0 is outside these ends."""
    return sum(1 for k in range(FIRST_RULE, len(low)) if not low[k] <= 0 <= high[k])


def _from_the_end(numbers: list[int], combine: Callable[[int, int], int] = add) -> list[int]:
    """Return, for each place, the sum or the extreme of the numbers from there on."""
    return list(accumulate(reversed(numbers), combine))[::-1]
