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
from .bound.market import Workspace, price_all
from .problem import Claim, Problem
from .runtime.compiled import mark_compiled, random_state
from .shape import NO_CAP, Lists, merge


@cache
def warm_up() -> None:
    """Call each kernel once, on a problem with one player and one resource."""
    zero, one = np.zeros(1, np.int64), np.ones(1, np.int64)
    shape, _ = merge(one, one, Lists(np.arange(2), zero, one), zero, one * NO_CAP)
    problem = Problem(shape, one, [Claim(0, 1, 1)], zero)
    workspace, random = Workspace.of(shape, zero.copy()), random_state(0, 0)
    owner = even_out(problem, hand_out(problem), workspace.stop)
    price_all(problem.market(Fraction(0)), one, workspace, THOROUGH)
    Swaps(shape, owner, random).run(workspace, 0.0)
    Negotiation(shape, random).run(Terms(1.0, 1.0), workspace, 0.0)
    Beliefs(shape, one, random).sweep(0.0, workspace)
    mark_compiled()
