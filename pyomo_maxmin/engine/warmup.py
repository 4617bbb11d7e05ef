"""Load or compile every kernel, so that no search waits for the compiler."""

from fractions import Fraction
from functools import cache

import numpy as np

from .allocate.beliefs import Beliefs
from .allocate.handout import hand_out
from .allocate.levelling import even_out
from .allocate.negotiation import Negotiation, Terms
from .allocate.swaps import Swaps
from .bound.certify import THOROUGH
from .bound.market import Shop, quote
from .compiled import mark_compiled, random_state
from .problem import Claim, Problem
from .shape import NO_CAP, Lists, merge


@cache
def warm_up() -> None:
    """Call each kernel once, on a problem with one player and one resource."""
    zero, one = np.zeros(1, np.int64), np.ones(1, np.int64)
    shape, _ = merge(one, one, Lists(np.arange(2), zero, one), zero, one * NO_CAP)
    problem = Problem(shape, one, [Claim(0, 1, 1)], zero)
    shop, random = Shop.of(shape, zero.copy()), random_state(0, 0)
    owner = even_out(problem, hand_out(problem), shop.stop)
    quote(problem.market(Fraction(0)), one, shop, THOROUGH)
    Swaps(shape, owner, random).run(shop, 0.0)
    Negotiation(shape, random).run(Terms(1.0, 1.0), shop, 0.0)
    Beliefs(shape, one, random).sweep(0.0, shop)
    mark_compiled()
