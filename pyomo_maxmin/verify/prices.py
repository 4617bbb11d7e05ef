"""Whether prices rule out a case: the two conditions of a certificate or a leaf.

1. Whatever is acceptable to a player costs at least that player's price y.
2. The players' prices add up to more than the resources cost.

The bundles of an allocation would cost at least the first sum of condition 2, and at most the
second. Condition 2 is arithmetic. Condition 1 is a question for each player, *does an acceptable
bundle undercut y?*, which goes to the plainest method that can afford it.
"""

from __future__ import annotations

from collections.abc import Container, Hashable, Mapping
from contextlib import suppress

from ..errors import VerificationError
from ..evidence import Certificate, Leaf
from . import plain, small_bundles
from .allowance import keep_time
from .case import Acceptable, Case
from .claims import TooMuchWork, require
from .rules import ByResource

_LARGEST_PRICE = 2**53 - 1  # The tables count on this to stay within 64 bits.


def is_signed(prices: Certificate | Leaf) -> bool:
    """Tell whether some resource has a negative price: a reward for taking it."""
    return any(type(z) is int and z < 0 for z in prices.resource_prices.values())


def check_prices(case: Case, prices: Certificate | Leaf, name: str, cells: int) -> None:
    """Confirm the two conditions. The players' questions share `cells` of the plain methods."""
    y, z = prices.player_prices, prices.resource_prices
    signed = is_signed(prices)
    _check_range(z, name, "resource", known=case.supply, may_be_negative=case.due)
    _check_range(y, name, "player", known=case.players, may_be_negative=y if signed else ())

    # The most that an allocation can cost: all that has a price, and only the rewards that are due.
    cost = sum(price * (case.due[r] if price < 0 else case.supply[r]) for r, price in z.items())
    demand = sum(y.values())
    require(
        demand > cost,
        f"{name} fails: the players' prices total {demand}, "
        f"which is not more than the resources' {cost}.",
    )

    # Without rewards, nothing undercuts a price of 0.
    asked = case.players if signed else [player for player, price in y.items() if price]
    questions: dict[Hashable, Hashable] = {}  # One player stands for all who are just like it.
    for player in asked:
        questions.setdefault((case.players[player].identity, y.get(player, 0)), player)
    for player in questions.values():
        keep_time()
        terms, options = case.players[player], case.options(player)
        price = y.get(player, 0)
        try:
            is_undercut = _by_trying_all(terms, options, z, price, cells // len(questions))
            if is_undercut is None:
                is_undercut = _by_search(terms, options, z, price)
        except TooMuchWork:
            raise VerificationError(
                f"{name} cannot be confirmed in bounded work for player {player!r}."
            ) from None
        if is_undercut:
            raise VerificationError(
                f"{name} fails: player {player!r} can exceed the bound for less than "
                f"its price {price}."
            )


def _check_range(
    prices: Mapping[Hashable, int],
    name: str,
    noun: str,
    known: Container[Hashable],
    may_be_negative: Container[Hashable],
) -> None:
    for label, price in prices.items():
        if label not in known:
            raise VerificationError(f"{name} prices the unknown {noun} {label!r}.")
        lowest = -_LARGEST_PRICE if label in may_be_negative else 0
        if type(price) is int and lowest <= price <= _LARGEST_PRICE:
            continue
        message = (
            f"{name} prices {noun} {label!r} at {price!r}, which is not a whole number from "
            f"{'1 - 2**53' if lowest else 0} to 2**53 - 1."
        )
        if type(price) is int and price < 0 and lowest == 0:
            message += " Only copies that must be handed out can make a price negative."
        raise VerificationError(message)


def _by_trying_all(
    terms: Acceptable, options: ByResource, z: ByResource, budget: int, cells: int
) -> bool | None:
    """Tell whether an acceptable bundle costs less than `budget`; None if there are too many."""
    if not small_bundles.applies(terms, options):
        return plain.undercuts(terms, options, z, budget, cells)
    if not plain.are_too_many(options, cells):
        answer = plain.undercuts(terms, options, z, budget, cells)
        if answer is not None:
            return answer
    return small_bundles.undercuts(terms, options, z, budget)


def _by_search(terms: Acceptable, options: ByResource, z: ByResource, budget: int) -> bool:
    """Tell whether an acceptable bundle costs less than `budget`, or raise `TooMuchWork`."""
    from . import bundles, knapsack  # Imported here, so that the smallest solves start sooner.

    if terms.is_cover and all(z.get(resource, 0) >= 0 for resource in options):
        if budget <= 0:
            return False
        # A cover gains nothing by a copy that has no value and no reward.
        values = terms.worth.amounts
        offers = [(values[r], z.get(r, 0), most) for r, most in options.items() if values[r] > 0]
        with suppress(TooMuchWork):
            return knapsack.undercuts(offers, terms.worth.low or 0, terms.room, budget)
    return bundles.undercuts(terms, options, z, budget)
