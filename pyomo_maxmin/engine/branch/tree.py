"""Depth-first search in one window: an allocation within it, or the proof that there is none."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers
from ..bound.levels import WarmStart
from ..problem.problem import Window
from ..runtime.board import Closed, Listed, Nodes
from ..runtime.lanes import Job, Lane
from .case import Case
from .parts import Part, everything, parts

MAX_NODES = 200_000
MAX_PRICES = 5_000_000  # in all the leaves of a proof
MAX_OPEN = 50_000_000  # numbers in the cases that wait, 8 bytes each


class TooLarge(Exception):
    """A tree would exceed a size limit."""


class Choice(NamedTuple):
    """Branch on whether the buyer takes the item, unless `owner` serves everyone already."""

    case: Case
    buyer: int  # −1 if nothing is left to choose
    item: int
    owner: np.ndarray | None = None


Outcome = Closed | Listed | Choice


class Method(NamedTuple):
    """How cases are settled, and in parts of up to how many rows. With None, only all at once."""

    settle: Callable[[Lane, Case], Job[Outcome]]
    warm: WarmStart
    most_rows: float | None = math.inf


def decide(lane: Lane, method: Method, window: Window) -> Job[np.ndarray | Nodes]:
    """Serve every component, or prove that some part of the instance cannot be served."""
    problem, owner = lane.board.problem, lane.board.best.owner
    market, wants = problem.market(window), problem.of_players(window)

    def faulty(owner: np.ndarray) -> np.ndarray:
        """Tell which buyers are not served, or could take an item that is lacking."""
        short = np.bincount(problem.buyer_of, ~wants.admits(problem.held(owner))) > 0
        if problem.ruled:
            lists = market.wants.lists
            lacking = problem.lacking(owner)[lists.item]
            rows = np.bincount(row_numbers(lists.start), lacking, len(lists.start) - 1)
            short |= rows[market.wants.list_of] > 0
        return short

    def serves(part: Part, owner: np.ndarray) -> bool:
        if part.apart:
            return not (faulty(owner) & part.buyers).any()
        return bool(wants.admits(problem.held(owner))[part.buyers[problem.buyer_of]].all())

    priced = lane.board.unsigned.y[problem.leader] > 0
    whole = method.most_rows is None
    for part in [everything(market)] if whole else parts(market, faulty(owner), priced):
        if part.rows > (method.most_rows or math.inf):
            raise TooLarge
        root = Case.root(problem, window, part, method.warm)
        found = yield from _search(lane, method, root, partial(serves, part))
        if isinstance(found, list):
            return found
        if part.apart:
            owner = np.where(part.items[problem.shape.item_of], found, owner)
    return owner


def _search(
    lane: Lane, method: Method, root: Case, serves: Callable[[np.ndarray], bool]
) -> Job[np.ndarray | Nodes]:
    waiting: list[tuple[Callable[[], Case], int]] = [(lambda: root, 0)]
    nodes: Nodes = []
    prices = 0
    while waiting:
        make, held = waiting.pop()
        if len(nodes) >= MAX_NODES or prices >= MAX_PRICES or held >= MAX_OPEN:
            raise TooLarge
        outcome = yield from method.settle(lane, make())
        if isinstance(outcome, Choice):
            case, buyer, item, owner = outcome
            if owner is not None and serves(owner):
                return owner
            if buyer < 0:  # Only rounding errors or a stop can leave such a case open.
                raise TooLarge
            nodes.append(split := case.split(buyer, item))
            held += 4 * len(case.wants.lists.item) + 2 * len(case.warm.pool.item)
            held += 4 * len(case.stock.due)
            if not split.forced:
                waiting.append((partial(case.refuse, buyer, item), held))
            waiting.append((partial(case.take, buyer, item), held))
        else:
            nodes.append(outcome)
            prices += len(outcome.y) + len(outcome.z) if isinstance(outcome, Closed) else 0
        yield
    return nodes
