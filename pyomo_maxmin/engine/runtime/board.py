"""The best that is known about a problem. Every job reads it, and posts what it finds."""

from __future__ import annotations

import threading
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..bound.certify import Ray, has_rewards
from ..problem.acceptable import Bundles
from ..problem.problem import Problem, Window


class Incumbent(NamedTuple):
    """An allocation, and the `phase` of the search that found it."""

    value: Fraction
    owner: np.ndarray
    phase: str


class Prices(NamedTuple):
    """A certificate: `y` for each player and `z` for each item."""

    bound: Fraction
    y: np.ndarray
    z: np.ndarray
    phase: str

    def closed(self) -> Closed:
        return Closed(_not_zero(self.y), _not_zero(self.z), taken={})


def _not_zero(prices: np.ndarray) -> dict[int, int]:
    return {k: int(prices[k]) for k in np.flatnonzero(prices).tolist()}


class Split(NamedTuple):
    """A branch: `players[0]` takes a unit of `item`, of which `taken` are gone, or none does."""

    players: tuple[int, ...]
    item: int
    taken: int
    forced: bool


class Closed(NamedTuple):
    """A leaf: the prices that are not 0, by player and by item."""

    y: dict[int, int]
    z: dict[int, int]
    taken: dict[int, int]  # the units that are gone, of each item with a negative price

    def prices(self, problem: Problem, level: Fraction) -> Prices:
        y = np.zeros(problem.players, np.int64)
        y[list(self.y)] = list(self.y.values())
        z = np.zeros_like(problem.shape.stock.due)
        z[list(self.z)] = list(self.z.values())
        return Prices(level, y, z, "columns")


class Listed(NamedTuple):
    """A leaf at which that many bundles were listed, and none fit together."""

    bundles: int


Nodes = list[Split | Closed | Listed]


class Tree(NamedTuple):
    """A proof in preorder, or for a spread, one for each window."""

    bound: Fraction
    nodes: Nodes
    phase: str = "branch"
    windows: tuple[tuple[Window, Nodes], ...] = ()


class Fractional(NamedTuple):
    """A solution of the configuration LP whose bundles all give at least `share`."""

    share: Fraction
    bundles: Bundles
    amount: np.ndarray


Listener = Callable[[Fraction, Fraction, str], None]


class Board:
    """Each entry is replaced whole, so a reader on another thread needs no lock."""

    def __init__(self, problem: Problem, owner: np.ndarray, listener: Listener | None = None):
        self.problem = problem
        self.best = Incumbent(problem.value(owner), owner, "start")
        y = np.zeros(problem.players, np.int64)
        if len(problem.sides) == 1:  # At the ceiling, some player could not do better by itself.
            (side,) = problem.sides
            is_short = problem.reach < side.needs(problem.ceiling)[side.claim_of]
            y[is_short.argmax()] = 1
        self.prices = Prices(problem.ceiling, y, np.zeros_like(problem.shape.stock.due), "start")
        self.unsigned = self.prices  # the best certificate without a negative price
        self.tree: Tree | None = None
        self.fractional: Fractional | None = None
        self.guide: np.ndarray | None = None  # the latest prices, for rounding to follow
        self.extremes: Window | None = None  # for a spread: the bound on each side alone
        self._listener = listener
        self._lock = threading.Lock()
        self._announce("start")

    @property
    def value(self) -> Fraction:
        return self.best.value

    @property
    def has_allocation(self) -> bool:
        return self.value > self.problem.bottom

    @property
    def bound(self) -> Fraction:
        return self.evidence.bound

    @property
    def evidence(self) -> Prices | Tree:
        tree, prices = self.tree, self.prices
        return tree if tree is not None and tree.bound < prices.bound else prices

    def offer(self, owner: np.ndarray, phase: str) -> Fraction:
        """Post an allocation, and return its value."""
        value = self.problem.value(owner)
        self.post(Incumbent(value, owner, phase))
        return value

    def certify(self, ray: Ray, level: Fraction, phase: str) -> None:
        """Post a ray of the market above `level`, as a bound that is rounded down.

        The ray holds at any level that its own players cannot tell from this one. With rewards,
        every player is one of those.
        """
        y = ray.y[self.problem.buyer_of]
        players = None if has_rewards(ray.z) else np.flatnonzero(y)
        bound = self.problem.round_down(level, players)
        self.post(Prices(bound, y, ray.z, phase))

    def refute(self, level: Fraction, nodes: Nodes) -> None:
        """Post a tree. One that is a single leaf is a certificate."""
        if len(nodes) > 1 or not isinstance(leaf := nodes[0], Closed):
            self.post(Tree(level, nodes))
        else:
            self.post(leaf.prices(self.problem, level))

    def post(self, finding: Incumbent | Prices | Tree) -> None:
        """Keep a finding if it is better than the one of its kind."""
        with self._lock:
            before = self.value, self.bound
            if isinstance(finding, Incumbent):
                if finding.value > self.value:
                    self.best = finding
            elif isinstance(finding, Prices):
                if finding.bound < self.prices.bound:
                    self.prices = finding
                if finding.bound < self.unsigned.bound and not has_rewards(finding.z):
                    self.unsigned = finding
            elif finding.bound < self.bound:
                self.tree = finding
            if before != (self.value, self.bound):
                self._announce(finding.phase)

    def absorb(self, other: Board) -> None:
        """Take over whatever another board of the same problem knows better."""
        for finding in (other.best, other.prices, other.unsigned, other.tree):
            if finding is not None:
                self.post(finding)
        self.guide = self.guide if other.guide is None else other.guide
        self.extremes = other.extremes or self.extremes
        self.fractional = other.fractional or self.fractional

    def fork(self) -> Board:
        """Return a silent copy."""
        copy = object.__new__(Board)
        vars(copy).update(vars(self), _listener=None, _lock=threading.Lock())
        return copy

    def _announce(self, phase: str) -> None:
        if self._listener is not None and self.has_allocation:
            self._listener(self.value, self.bound, phase)
