"""Which options could do more for the players who do not decide the value.

Nothing is solved here, so a hint says "may". It is left out where a simple bound proves that the
option can gain nothing, and where the user has chosen already what comes after the goal.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property

from .._data.fields import copy_limit
from .._data.numbers import Exact
from .._data.text import about
from .holdings import Holdings

_MAX_PAIRS = 30_000  # that are sorted for a bound; more would make a summary take a second
_Offer = tuple[Exact, int]  # what one copy gains, and how many copies there are at that gain


def hints(holdings: Holdings) -> list[str]:
    """Return a clause for each option that is worth trying."""
    result, sign = holdings.result, holdings.instance._goal.direction
    then = result._asked.then
    has_other_aim = then == "fewest-changes" or result.target_feasible is not None
    if not sign or has_other_aim or result.levels_proved is not None:
        return []
    room = _Room(holdings, sign)
    verb, worst = ("raise", "smallest") if sign > 0 else ("lower", "largest")
    found = []
    if not room.is_leximin_settled():
        gain = f"{verb} the next {worst} shares"
        if holdings.terms.shares_are_choices:
            gain = f"leave fewer {holdings.terms.player.many} with a late choice"
        found.append(f"leximin=True (--leximin) may {gain}")
    if then != "total" and not room.is_total_best:
        gain = f"{verb} the total"
        if room.best_total is not None:
            gain += f", to {about(sign * room.best_total, holdings.total)} at best"
        found.append(f'then="total" (--then total) may {gain}')
    return found


class _Room:
    """Bounds on what any allocation could gain. A gain is a value times the goal's `sign`.

    Each bound drops rules, which can only raise it.
    """

    def __init__(self, holdings: Holdings, sign: int) -> None:
        self._holdings = holdings
        self._instance = holdings.instance
        self._sign = sign
        self._total = sign * holdings.total

    @property
    def is_total_best(self) -> bool:
        return self.best_total is not None and self._total >= self.best_total

    @cached_property
    def best_total(self) -> Exact | None:
        """The smaller of two bounds: each resource picks its players, or each player its bundle.

        It is None where they would take too long.
        """
        if not self._instance.valuations and self._total >= self._common_total():
            return self._total
        if not self._is_small:
            return None
        by_resource = sum(map(self._best_use, self._instance.values))
        return min(by_resource, self._best_bundles)

    def is_leximin_settled(self) -> bool:
        """Whether no allocation can have better sorted shares.

        That holds where every player has its best bundle. It also holds where the total is the
        best and is spread as evenly as can be, since a gain for one is then a loss for another.
        """
        instance, holdings = self._instance, self._holdings
        shares = sorted(self._sign * share for share in holdings.shares.values())
        if holdings.result.status == "optimal":
            shares = shares[1:]  # The worst one cannot improve.
        if not shares:
            return True
        if not instance.weights and self.is_total_best:
            spread = shares[-1] - shares[0]
            if spread == 0 or (spread == 1 and self._are_shares_whole()):
                return True
        return self._is_small and self._total >= self._best_bundles

    def _common_total(self) -> Exact:
        """Where all agree on the values, it is best to hand out all, or only what is due."""
        instance = self._instance
        if self._sign > 0:
            return sum(value * instance.copies.get(r, 1) for r, value in instance.values.items())
        return -sum(value * instance._least_copies(r) for r, value in instance.values.items())

    @cached_property
    def _is_small(self) -> bool:
        eligible = self._instance.eligible
        return sum(len(eligible[player]) for player in self._distinct_players) <= _MAX_PAIRS

    def _are_shares_whole(self) -> bool:
        instance = self._instance
        tables = [*(instance.valuations.values() or [instance.values]), instance.endowments]
        return all(number.denominator == 1 for table in tables for number in table.values())

    def _best_use(self, resource: Hashable) -> Exact:
        instance = self._instance
        least = instance._least_copies(resource)
        most = instance.copies.get(resource, 1)
        return _best_sum(self._offers.get(resource, ()), least, most)

    @cached_property
    def _offers(self) -> dict[Hashable, list[_Offer]]:
        """For each resource, what the eligible players would gain from it."""
        offers: dict[Hashable, list[_Offer]] = {}
        for player, count in self._distinct_players.items():
            for resource, (gain, copies) in self._options(player):
                offers.setdefault(resource, []).append((gain, copies * count))
        return offers

    @cached_property
    def _best_bundles(self) -> Exact:
        """What the players would gain together if none had a rival."""
        instance = self._instance
        total: Exact = 0
        for player, count in self._distinct_players.items():
            offers = [offer for _, offer in self._options(player)]
            least = instance.min_items.get(player, 0)
            most = instance.max_items.get(player, sum(copies for _, copies in offers))
            total += count * _best_sum(offers, least, most)
        return total

    def _options(self, player: Hashable) -> Iterator[tuple[Hashable, _Offer]]:
        instance = self._instance
        values = instance._values_of(player)
        for resource in instance.eligible[player]:
            limit = copy_limit(instance.max_copies, player, resource)
            copies = min(limit, instance.copies.get(resource, 1))
            yield resource, (self._sign * values[resource], copies)

    @cached_property
    def _distinct_players(self) -> Counter[Hashable]:
        """One of each kind of player, and how many there are. Thousands may share one list."""
        instance = self._instance
        special = {p for k in instance.max_copies.values() if isinstance(k, dict) for p in k}
        first_of_kind: dict[object, Hashable] = {}
        counts: Counter[Hashable] = Counter()
        for player, listed in instance.eligible.items():
            kind = (
                id(listed),
                id(instance._values_of(player)),
                instance.min_items.get(player),
                instance.max_items.get(player),
            )
            first = player if player in special else first_of_kind.setdefault(kind, player)
            counts[first] += 1
        return counts


def _best_sum(offers: Iterable[_Offer], least: int, most: int) -> Exact:
    """Take from `least` to `most` copies, the best first, and a loss only where it is forced."""
    total: Exact = 0
    taken = 0
    for gain, copies in sorted(offers, reverse=True):
        wanted = most if gain > 0 else least
        if taken >= wanted:
            break
        count = min(copies, wanted - taken)
        total += gain * count
        taken += count
    return total
