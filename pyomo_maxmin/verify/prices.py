"""Whether prices rule out a case."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

from ..errors import VerificationError
from ..evidence import Certificate, Leaf
from . import plain, small_bundles
from .allowance import keep_time
from .case import Acceptable, Case
from .claims import TooMuchWork, require


def is_signed(prices: Certificate | Leaf) -> bool:
    return any(type(z) is int and z < 0 for z in prices.resource_prices.values())


def check_prices(case: Case, prices: Certificate | Leaf, name: str, cells: int) -> None:
    """Confirm the two conditions. The players' questions share `cells` of the plain methods."""
    y, z, signed = prices.player_prices, prices.resource_prices, is_signed(prices)
    _check_range(z, case.supply, case.due, f"{name} prices", "resource")
    _check_range(y, case.players, y if signed else {}, f"{name} prices", "player")
    demand = sum(y.values())
    cost = sum(price * (case.due if price < 0 else case.supply)[r] for r, price in z.items())
    require(
        demand > cost,
        f"{name} fails: the players' prices total {demand}, "
        f"which is not more than the resources' {cost}.",
    )
    questions: dict[Hashable, Hashable] = {}  # One player stands for all who are just like it.
    for player in case.players if signed else filter(y.get, y):
        questions.setdefault((case.players[player].identity, y.get(player, 0)), player)
    for player in questions.values():
        keep_time()
        terms, options, price = case.players[player], case.options(player), y.get(player, 0)
        try:
            cheaper = _by_trying_all(terms, options, z, price, cells // len(questions))
            if cheaper is None:
                cheaper = _by_search(terms, options, z, price)
        except TooMuchWork:
            raise VerificationError(
                f"{name} cannot be confirmed in bounded work for player {player!r}."
            ) from None
        if cheaper:
            raise VerificationError(
                f"{name} fails: player {player!r} can exceed the bound for less than "
                f"its price {price}."
            )


def _check_range(
    prices: Mapping[Hashable, int],
    known: Mapping[Hashable, object],
    may_be_negative: Mapping[Hashable, int],
    opening: str,
    noun: str,
) -> None:
    for label, price in prices.items():
        if label not in known:
            raise VerificationError(f"{opening} the unknown {noun} {label!r}.")
        lowest = 1 - 2**53 if label in may_be_negative else 0
        if type(price) is not int or not lowest <= price < 2**53:
            raise VerificationError(
                f"{opening} {noun} {label!r} at {price!r}, which is not a whole number from "
                f"{'1 - 2**53' if lowest else 0} to 2**53 - 1."
                + " Only copies that must be handed out can make a price negative."
                * (type(price) is int and price < 0 == lowest)
            )


def _by_trying_all(
    terms: Acceptable,
    options: Mapping[Hashable, int],
    z: Mapping[Hashable, int],
    budget: int,
    cells: int,
) -> bool | None:
    """Tell whether an acceptable bundle costs less than `budget`; None if there are too many."""
    if not small_bundles.applies(terms, options):
        return plain.undercuts(terms, options, z, budget, cells)
    cheaper = None
    if not plain.are_too_many(options, cells):
        cheaper = plain.undercuts(terms, options, z, budget, cells)
    return small_bundles.undercuts(terms, options, z, budget) if cheaper is None else cheaper


def _by_search(
    terms: Acceptable, options: Mapping[Hashable, int], z: Mapping[Hashable, int], budget: int
) -> bool:
    """Tell whether an acceptable bundle costs less than `budget`."""
    from . import bundles, knapsack  # Imported here, so that the smallest solves start sooner.

    values, need = terms.worth.amounts, terms.worth.low
    if terms.is_cover:
        offers = [(values[r], z.get(r, 0), copies) for r, copies in options.items()]
        if all(price >= 0 for _, price, _ in offers):
            useful = [offer for offer in offers if offer[0] > 0]
            try:
                return budget > 0 and knapsack.undercuts(useful, need or 0, terms.room, budget)
            except TooMuchWork:
                pass
    return bundles.undercuts(terms, options, z, budget)
