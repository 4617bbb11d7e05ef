"""Under any rules: is there an acceptable bundle that costs less than a budget?

This is branch and bound with a Lagrangian bound. Take any multiplier m for each sum, and call a
copy's price less Σ m · amount its *reduced price*. Then for every bundle,

    cost = its reduced prices + Σ m · total.

If the bundle is acceptable, m · total is at least m · end, with the sum's low end where m > 0 and
its high end where m < 0. So a cheap acceptable bundle has reduced prices of at most

    allowance = (budget − 1) − Σ m · end.

`depth_first` goes through the bundles within that allowance, in whole numbers. The multipliers,
the order and the limits on nodes chosen here decide how long that takes, and never its answer.
"""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction

from .blocks import as_blocks
from .case import Acceptable
from .claims import TooMuchWork
from .depth_first import DepthFirst, Reduced
from .multipliers import Multipliers, for_all_sums, for_some_sums
from .offers import COUNT, VALUE, Question, as_question
from .rules import ByResource

# Limits on nodes. Higher ones confirm more, and take longer to give up.
MAX_NODES = 5_000_000  # of the last attempt
_SHORT_CUT = 100_000  # of a way that mostly helps, before the ordinary one is taken
_BEFORE_THE_TABLE = 300  # Most questions need no more, and filling a table would take longer.
_FIRST_WITH_TABLE, _GROWTH = 10_000, 10  # the next attempt, and the factor from each to the next
# Sums that get a multiplier at first. More prune better, but the simplex tableau is dense.
_MOST_MULTIPLIERS = 64


def undercuts(terms: Acceptable, options: ByResource, z: ByResource, budget: int) -> bool:
    """Tell whether an acceptable bundle costs less than `budget`, or raise `TooMuchWork`."""
    if budget <= 0 and all(z.get(resource, 0) >= 0 for resource in options):
        return False
    if blocks := as_blocks(terms, options, z):
        with suppress(TooMuchWork):  # Blocks nearly always help, but they hide the count.
            question = as_question(blocks.terms, blocks.terms.copies, blocks.z, budget)
            return _answer(question, _SHORT_CUT)
    return _answer(as_question(terms, options, z, budget), MAX_NODES)


def _answer(question: Question | None, most_nodes: int) -> bool:
    if question is None:
        return False
    if not question.copies:  # Only the empty bundle is left.
        ends = zip(question.low, question.high, strict=True)
        return question.budget > 0 and all(low <= 0 <= high for low, high in ends)
    if _pays_by_value(question):
        return False
    some = for_some_sums(question, _MOST_MULTIPLIERS)
    if len(question.low) > _MOST_MULTIPLIERS:
        # Multipliers for all of many sums prune best, but only a hard question repays their time.
        with suppress(TooMuchWork):
            return _search(question, some, most_nodes=0)
        with suppress(TooMuchWork):
            return _search(question, for_all_sums(question), min(most_nodes, _SHORT_CUT))
    return _search(question, some, most_nodes)


def _pays_by_value(question: Question) -> bool:
    """Tell whether one multiplier, for the value alone, shows that no bundle is cheap.

    If no copy costs less than rate · value, then cost ≥ rate · worth ≥ rate · end ≥ budget. This
    rate is exact: where the prices are the values, one found in floats would be just too weak.
    """
    budget = question.budget
    for end, sign in ((question.low[VALUE], 1), (question.high[VALUE], -1)):
        rate = Fraction(budget, end) if end else Fraction(sign)
        if rate * sign < 0 or rate * end < budget:
            continue
        numerator, denominator = rate.as_integer_ratio()
        if all(offer.price * denominator >= offer.value * numerator for offer in question.copies):
            return True
    return False


def _search(question: Question, multipliers: Multipliers, most_nodes: int) -> bool:
    """Search briefly. Then, unless `most_nodes` is 0, try two orders in turn, ever longer."""
    offers, allowance = _reduce(question, multipliers)
    # Even beside all negative reduced prices, a copy must fit into the allowance.
    slack = allowance - sum(each.price * each.copies for each in offers if each.price < 0)
    if slack < 0:
        return False
    offers = [each for each in offers if each.price <= slack]
    if sum(each.copies for each in offers) > MAX_NODES:
        raise TooMuchWork

    cheapest_first = sorted(offers, key=lambda each: (each.price, -abs(each.offer.value)))
    answer = DepthFirst(question, cheapest_first, allowance, is_ascending=True).run(
        _BEFORE_THE_TABLE
    )
    if answer is not None:
        return answer
    if not most_nodes:
        raise TooMuchWork

    def weight(each: Reduced) -> tuple[int, int]:
        """Deciding on a copy with a large price or large amounts narrows the rest most."""
        price = each.offer.price * multipliers.denominator
        return abs(price) + abs(price - each.price), abs(each.offer.value)

    orders = [(cheapest_first, True), (sorted(offers, key=weight, reverse=True), False)]
    if not multipliers.numerators[COUNT]:  # Ascending prices help most where the count binds.
        orders.reverse()
    nodes = _FIRST_WITH_TABLE
    while True:
        for line, is_ascending in orders:
            search = DepthFirst(question, line, allowance, is_ascending)
            search.add_table(multipliers.numerators[VALUE])
            if (answer := search.run(nodes)) is not None:
                return answer
        if nodes >= most_nodes:
            raise TooMuchWork
        nodes = min(_GROWTH * nodes, most_nodes)


def _reduce(question: Question, multipliers: Multipliers) -> tuple[list[Reduced], int]:
    """Return the reduced prices and their allowance, all times the multipliers' denominator."""
    m, denominator = multipliers
    offers = []
    for offer, copies in question.copies.items():
        price = offer.price * denominator - sum(m[k] * amount for k, amount in offer.amounts())
        offers.append(Reduced(offer, price, min(copies, question.high[COUNT])))
    allowance = (question.budget - 1) * denominator
    for multiplier, low, high in zip(m, question.low, question.high, strict=True):
        allowance -= multiplier * (low if multiplier > 0 else high)
    return offers, allowance
