"""Depth-first search in one window: an allocation within it, or the proof that there is none.

Each branch asks whether a buyer's first player takes one more unit of an item, or none of its
players does. The players of a buyer are identical, so these two cases leave out no allocation but
by symmetry. The nodes, in the order of the search, are the proof that the checker replays.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers
from ..bound.levels import WarmStart
from ..problem.problem import Problem, Window
from ..runtime.board import Closed, Listed, Nodes
from ..runtime.lanes import Job, Lane
from .case import Case
from .parts import Part, everything, parts

# Larger trees prove more, and take more memory, room in a saved result and time to check.
MAX_NODES = 200_000
MAX_PRICES = 5_000_000  # in all the leaves of a proof
MAX_OPEN = 50_000_000  # numbers in the cases that wait, 8 bytes each

NO_CHOICE = -1  # in place of a buyer and an item


class TooLarge(Exception):
    """A tree would exceed a size limit."""


class Choice(NamedTuple):
    """Branch on whether the buyer takes the item, unless `owner` serves everyone already."""

    case: Case
    buyer: int  # `NO_CHOICE` if nothing is left to choose
    item: int
    owner: np.ndarray | None = None


Outcome = Closed | Listed | Choice


class Method(NamedTuple):
    """How cases are settled, and in parts of up to how many rows. With None, only all at once."""

    settle: Callable[[Lane, Case], Job[Outcome]]
    warm: WarmStart
    most_rows: float | None = math.inf


class _Waiting(NamedTuple):
    """A case on the stack. It is only made when its turn comes, and till then keeps its parent."""

    make: Callable[[], Case]
    held: int  # numbers in its ancestors


class _Judge:
    """Tells whom an allocation serves within a window, in exact numbers."""

    def __init__(self, problem: Problem, window: Window) -> None:
        self._problem = problem
        self._wants = problem.of_players(window)
        self.market = problem.market(window)

    def faulty(self, owner: np.ndarray) -> np.ndarray:
        """Tell which buyers are not served, or could take an item that is lacking."""
        problem, wants = self._problem, self.market.wants
        is_faulty = np.bincount(problem.buyer_of, ~self._served(owner)) > 0
        if problem.ruled:
            lists = wants.lists
            is_lacking = problem.lacking(owner)[lists.item]
            lacking = np.bincount(row_numbers(lists.start), is_lacking, len(lists.start) - 1)
            is_faulty |= lacking[wants.list_of] > 0
        return is_faulty

    def serves(self, part: Part, owner: np.ndarray) -> bool:
        """A part that is not apart need not hand out what is due, since others could take it."""
        if part.apart:
            return not (self.faulty(owner) & part.buyers).any()
        is_inside = part.buyers[self._problem.buyer_of]
        return bool(self._served(owner)[is_inside].all())

    def _served(self, owner: np.ndarray) -> np.ndarray:
        return self._wants.admits(self._problem.held(owner))


def decide(lane: Lane, method: Method, window: Window) -> Job[np.ndarray | Nodes]:
    """Serve every component, or prove that some part of the instance cannot be served."""
    board, problem = lane.board, lane.board.problem
    owner = board.best.owner
    judge = _Judge(problem, window)
    if method.most_rows is None:
        to_search: Iterable[Part] = [everything(judge.market)]
    else:
        is_priced = board.unsigned.y[problem.leader] > 0
        to_search = parts(judge.market, short=judge.faulty(owner), bottleneck=is_priced)

    for part in to_search:
        if method.most_rows is not None and part.rows > method.most_rows:
            raise TooLarge
        root = Case.root(problem, window, part, method.warm)
        found = yield from _search(lane, method, root, partial(judge.serves, part))
        if isinstance(found, list):
            return found
        if part.apart:
            owner = np.where(part.items[problem.shape.item_of], found, owner)
    return owner


def _search(
    lane: Lane, method: Method, root: Case, serves: Callable[[np.ndarray], bool]
) -> Job[np.ndarray | Nodes]:
    """Return the first allocation that `serves`, or else the whole tree in preorder."""
    stack = [_Waiting(lambda: root, held=0)]
    nodes: Nodes = []
    prices = 0
    while stack:
        waiting = stack.pop()
        if len(nodes) >= MAX_NODES or prices >= MAX_PRICES or waiting.held >= MAX_OPEN:
            raise TooLarge
        outcome = yield from method.settle(lane, waiting.make())
        if isinstance(outcome, Choice):
            case, buyer, item, owner = outcome
            if owner is not None and serves(owner):
                return owner
            if buyer == NO_CHOICE:  # Only rounding errors or a stop can leave such a case open.
                raise TooLarge
            split = case.split(buyer, item)
            nodes.append(split)
            held = waiting.held + case.numbers
            if not split.forced:
                stack.append(_Waiting(partial(case.refuse, buyer, item), held))
            stack.append(_Waiting(partial(case.take, buyer, item), held))
        else:
            nodes.append(outcome)
            if isinstance(outcome, Closed):
                prices += len(outcome.y) + len(outcome.z)
        yield
    return nodes
