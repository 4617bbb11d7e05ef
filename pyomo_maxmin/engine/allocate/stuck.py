"""A stuck Build/Contract tree as a certificate: two duals for instances without side rules.

Active players and the tree's fat resources have price 1, and its thin ones a price that depends on
their value. Each blocker then costs at most its number of blocking edges, so the active players,
who are one more, outweigh all the resources.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Literal

Dual = Literal["23/6", "19/5"]
GUARANTEE = Fraction(6, 23)
ONE = 2**40  # the whole number that stands for price 1

# The sharper price is linear between these pairs of a size and a price.
_CORNERS = [
    (Fraction(u), Fraction(f))
    for u, f in zip(
        ("0", "1/60", "1/4", "4/15", "3/10", "1/3", "7/15", "1/2", "8/15", "11/20", "4/5", "1"),
        ("0", "1/126", "1/9", "5/42", "2/15", "1/7", "4/21", "1/5", "3/14", "2/9", "1/3", "1/3"),
        strict=True,
    )
]


def paper_price(size: Fraction) -> Fraction:
    """Cheng and Mao's price of a thin resource whose value is `size` · (threshold − 1)."""
    return min(2 * size / 5, Fraction(1, 3))


def sharper_price(size: Fraction) -> Fraction:
    """The price behind 19/5, which is computer-checked and not peer-reviewed."""
    (u0, f0), (u1, f1) = next(pair for pair in pairwise(_CORNERS) if size <= pair[1][0])
    return f0 + (f1 - f0) * (size - u0) / (u1 - u0)


THIN_PRICE: dict[Dual, Callable[[Fraction], Fraction]] = {
    "23/6": paper_price,
    "19/5": sharper_price,
}


def stuck_bound(threshold: int, dual: Dual) -> int:
    """Return the bound on T* that being stuck at a whole threshold proves."""
    return math.floor(Fraction(dual) * (threshold - 1))


def stuck_prices(worths: Iterable[int], threshold: int, dual: Dual) -> list[int]:
    """Price the tree's resources. Rounding up costs far less than the one spare player."""
    price = THIN_PRICE[dual]
    return [
        ONE if worth >= threshold else math.ceil(ONE * price(Fraction(worth, threshold - 1)))
        for worth in worths
    ]
