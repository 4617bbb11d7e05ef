"""Compile every kernel now, so that no search has to wait for the compiler."""

import numpy as np

from .allocate.beliefs import Beliefs
from .allocate.costs import Costs
from .allocate.fits.graph import Graph
from .allocate.fits.job import Fits
from .allocate.handout import hand_out
from .allocate.negotiation import Negotiation, Terms
from .allocate.swaps import Swaps
from .allocate.tight.exchanges import Exchanges
from .allocate.trading import Aim, Trading
from .bound.certify import THOROUGH
from .few.partition import new_partition, search
from .finish.oscillation import Oscillation
from .pricing.market import Workspace, price_all
from .problem.acceptable import NO_CAP, Acceptable, Lists
from .problem.claims import Claim
from .problem.problem import Problem
from .problem.shape import merge
from .runtime.chance import random_state
from .runtime.compiled import eagerly


def _tiny_problem() -> Problem:
    """Return one player with a good and a chore, and no rules."""
    zero, zeros, ones = np.zeros(1, np.int64), np.zeros(2, np.int64), np.ones(2, np.int64)
    lists = Lists(
        start=np.array([0, 2], np.int64),
        item=np.array([0, 1], np.int64),
        limit=ones,
        value=np.array([1, -1], np.int64),
        column=zeros,
    )
    wants = Acceptable(lists, list_of=zero, need=zero, room=zero + NO_CAP, rules=None)
    shape, _ = merge(wants, supply=ones, due=zeros)
    return Problem(shape, [Claim(base=0, step=1, divisor=1)], claim_of=zero, goal="max-min")


def warm_up() -> None:
    """Call each kernel on a tiny problem, without rules and with them."""
    plain = _tiny_problem()
    ruled = plain.with_goal(plain.goal)
    ones = np.ones(2, np.int64)
    random = random_state(0, 0)
    with eagerly(True):
        for problem in (plain, ruled):
            shape = problem.shape
            workspace = Workspace.of(shape, stop=np.zeros(1, np.int64))
            owner = hand_out(problem, np.full(2, -1, np.int64))
            trading = Trading(problem, shape, owner, Costs.of_values(problem), workspace.stop)
            trading.run(Aim.FAIRER, go_on=lambda: True)
            price_all(problem.market(problem.ceiling), ones, workspace, THOROUGH)
            Swaps(shape, owner, random, workspace).run(0.0)
            Negotiation(shape, random).run(Terms(1.0, 1.0), workspace, 0.0)

        # These have one variant only.
        Oscillation(shape, owner, Costs.of_values(problem), 1.0, random, workspace).run(0.0, 0)
        exchanges = Exchanges(shape, random, workspace)
        exchanges.adopt(owner)
        exchanges.cool(0.0)
        exchanges.mend(0.0)
        search(new_partition((ones, ones, ones), [(1, 1)], [1], workspace.stop), 1)
        Beliefs(plain.aimed((plain.ceiling,)), random).sweep(0.0, workspace)
        Fits.of(Graph.of(plain.shape), random, workspace.stop).run(0.0)
