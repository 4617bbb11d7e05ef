"""A goal over a shape: the exact value of an allocation, and what it takes to beat a level."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from ..._data.goals import GOALS
from ..arrays import distinct, group, row_sums, up_to
from ..pricing.market import Market
from .acceptable import OPEN, Acceptable, Bundles, Rules
from .claims import Claim, Side
from .grid import MAX_TOTAL, Grid
from .shape import Shape, best_first, listed_units, reach, top_values

Window = tuple[Fraction, ...]  # for each side, the level that its smallest share must exceed


class Problem:
    """A higher *value* is always better: for the goals that minimise, it is minus their figure.

    A *level* is a value that is to be exceeded: to beat an allocation, or to prove a bound. An
    allocation is an array with the owner of each unit, or −1. One that breaks a rule has the value
    `bottom`, which any other exceeds.

    Attributes
    ----------
    exact, shape
        The same shape twice: in exact numbers, and on the kernels' `grid`.
    sides
        The smallest share, the largest, or both: whichever the goal is about.
    ruled, common
        Whether there are `Rules`, and whether each item is worth the same to all who may take it.
    reach, ceiling
        The best total that each player could get by itself, and the bound that follows from that.
    leader, buyer_of
        The first of each set of identical players, and the number of each player's set.
    entries, rows
        The sizes of all lists, and of the configuration LP.
    """

    def __init__(self, exact: Shape, claims: Sequence[Claim], claim_of: np.ndarray, goal: str):
        self.exact = exact = _roomy(exact)
        self.claims = claims
        self.claim_of = claim_of
        self.goal = goal
        wants, stock = exact.wants, exact.stock
        self.players = len(claim_of)
        self.units = len(exact.item_of)
        self.entries = len(wants.lists.item)
        self.ruled = wants.rules is not None
        self.common = bool((wants.lists.value == stock.value[wants.lists.item]).all())
        self.is_spread = GOALS[goal].is_spread

        self.sides = [self._side(sign) for sign in GOALS[goal].ends]
        self._steps = [_spreads(self.sides)] if self.is_spread else self.sides  # of the value
        self.bottom = min(side.bottom for side in self._steps)
        self.reach = reach(exact, self.sides[0].sign)
        self.ceiling = self.sides[0].smallest(self.reach) if len(self.sides) == 1 else Fraction(0)

        self.grid = self._grid()
        on_grid = self.grid(wants)
        if stock.value.dtype == object:
            stock = stock._replace(value=top_values(on_grid.lists, len(stock.value)))
        self.shape = exact._replace(wants=on_grid, stock=stock)

        self.leader, self.buyer_of = distinct(*_traits(wants), claim_of)
        self._buyers = wants.of(self.leader)
        self._players_of_buyer = np.bincount(self.buyer_of)
        self.rows = len(self.leader) + len(stock.supply)

    def _side(self, sign: int) -> Side:
        lowest = 0
        if self.ruled:  # A player may have to take all that is bad for it.
            lists = self.exact.wants.lists
            losses = np.minimum(sign * lists.value, 0) * lists.limit
            lowest = int(row_sums(lists.start, losses).min())
        claims = [claim._replace(base=sign * claim.base) for claim in self.claims]
        return Side(sign, claims, self.claim_of, lowest)

    def _grid(self) -> Grid:
        wants, size = self.exact.wants, self.exact.stock.value
        if size.dtype != object:
            return Grid(wants, total=0, useful=None)
        useful = None
        if self.ruled:
            size = np.maximum(size, -top_values(wants.lists, len(size), sign=-1))
        else:  # Value beyond the largest need is of no use, and cutting it keeps the grid fine.
            useful = max(self.sides[0].needs(self.ceiling))
            size = size.clip(0, np.array(useful, object))
        return Grid(wants, total=int(size @ _most_units(self.exact)), useful=useful)

    @cached_property
    def pairs(self) -> int:
        """The units on all players' lists."""
        return int(listed_units(self.exact).sum())

    @property
    def rule_rows(self) -> int:
        """The rows of all players: their rules beyond values and counts."""
        rules = self.exact.wants.rules
        return 0 if rules is None else len(rules.low)

    @cached_property
    def best_first(self) -> np.ndarray:
        """The entries of each list, in the order of the first side's liking."""
        return best_first(self.shape.wants.lists, self.sides[0].sign)

    def window(self, level: Fraction) -> Window:
        """Return what exceeds a level. A spread can be anywhere, unless all is allowed."""
        if level <= self.bottom:
            return tuple(side.bottom for side in self.sides)
        assert not self.is_spread
        return (level,) * len(self.sides)

    def _within(self, wants: Acceptable, claim_of: np.ndarray, window: Window) -> Acceptable:
        for side, level in zip(self.sides, window, strict=True):
            ends = side.needs(level)
            if wants.lists.value.dtype != object:
                ends = ends.clip(-OPEN, OPEN).astype(np.int64)
            wants = wants.with_floor(side.sign, ends[claim_of])
        return wants

    def of_players(self, window: Window) -> Acceptable:
        """Return exactly what each player accepts."""
        return self._within(self.exact.wants, self.claim_of, window)

    def of_buyers(self, window: Window) -> Acceptable:
        """The same, with identical players as one buyer."""
        return self._within(self._buyers, self.claim_of[self.leader], window)

    def market(self, level: Fraction | Window) -> Market:
        """Return the configuration LP above a level, or within a window."""
        window = level if isinstance(level, tuple) else self.window(level)
        return Market(self.grid(self.of_buyers(window)), self.shape.stock, self._players_of_buyer)

    def aimed(self, window: Window) -> Shape:
        """Return the shape for a search. A coarse grid asks for a little more, to be safe."""
        wants = self.grid(self.of_players(window))
        if self.grid.step > 1:
            loose = self.grid(self.of_players(self.window(self.bottom)))
            margin = 2 * listed_units(self.shape)  # only on the ends that the window has moved
            need = np.where(wants.need > loose.need, wants.need + margin, wants.need)
            wants = wants._replace(need=need)
            if (rules := wants.rules) is not None and loose.rules is not None:
                most = np.where(rules.most < loose.rules.most, rules.most - margin, rules.most)
                wants = wants._replace(rules=rules._replace(most=most))
        return self.shape._replace(wants=wants)

    def held(self, owner: np.ndarray) -> Bundles:
        """Return each player's bundle."""
        start, units = group(owner + 1, self.players + 1)  # Row 0 is what nobody holds.
        items = self.shape.item_of[units[start[1] :]]
        return Bundles(up_to(self.players), start[1:] - start[1], items)

    def bundles(self, owner: np.ndarray) -> Bundles:
        """Return each player's bundle, as a purchase of its buyer."""
        return self.held(owner)._replace(buyer=self.buyer_of)

    def totals(self, owner: np.ndarray) -> np.ndarray:
        """Return the exact worth of each player's bundle."""
        if not self.common:
            return self.exact.wants.totals(self.held(owner))
        worth = self.exact.stock.value
        totals = np.zeros(self.players + 1, worth.dtype)  # The last is for the owner −1.
        np.add.at(totals, owner, worth[self.shape.item_of])
        return totals[:-1]

    def shares(self, owner: np.ndarray) -> list[Fraction]:
        """Return the first side's shares."""
        return self.sides[0].shares(self.sides[0].sign * self.totals(owner))

    def lacking(self, owner: np.ndarray) -> np.ndarray:
        """Tell of which items too few are handed out."""
        due = self.shape.stock.due
        return np.bincount(self.shape.item_of[owner >= 0], minlength=len(due)) < due

    def value(self, owner: np.ndarray) -> Fraction:
        """Return the exact value of an allocation."""
        if self.ruled and not self._obeys_rules(owner):
            return self.bottom
        return self.value_of_totals(self.totals(owner))

    def _obeys_rules(self, owner: np.ndarray) -> bool:
        if self.lacking(owner).any():
            return False
        return bool(self.exact.wants.admits(self.held(owner)).all())

    def value_of_totals(self, totals: np.ndarray) -> Fraction:
        if not all(side.keeps_floors(side.sign * totals) for side in self.sides):
            return self.bottom
        ends = self.extremes(totals)
        return ends[0] + ends[1] if self.is_spread else min(ends)

    def value_of_columns(self, bundles: Bundles) -> Fraction:
        """Return the value if each buyer got its worst bundle. One that has none needs none."""
        wants = self._buyers
        if self.grid.is_coarse and not wants.admits(bundles).all():
            return self.bottom
        totals = wants.totals(bundles)
        ends = []
        for side in self.sides:
            worst = np.zeros(len(self.leader), totals.dtype)
            worst[bundles.buyer] = side.sign * totals
            np.minimum.at(worst, bundles.buyer, side.sign * totals)
            of_player = worst[self.buyer_of]
            if not side.keeps_floors(of_player):
                return self.bottom
            ends.append(side.smallest(of_player))
        return min(ends)

    def extremes(self, totals: np.ndarray) -> Window:
        """Return each side's smallest share."""
        return tuple(side.smallest(side.sign * totals) for side in self.sides)

    def round_down(self, level: Fraction, players: np.ndarray | None = None) -> Fraction:
        """Return the largest possible value, of any of `players`, that is at most `level`.

        None of them can tell the two levels apart. It is `bottom` if all start above `level`.
        """
        players = None if self.is_spread else players
        shares = chain.from_iterable(side.at_most(level, players) for side in self._steps)
        return max(shares, default=self.bottom)

    def just_below(self, value: Fraction) -> Fraction:
        """Return the level at which exceeding means reaching `value`."""
        # No other possible value is as close to it as this.
        hair = Fraction(1, 2 * self._steps[0].finest * value.denominator)
        return self.round_down(value - hair)

    def just_above(self, level: Fraction) -> Fraction:
        """Return the smallest possible value above `level`."""
        return min(chain.from_iterable(side.above(level) for side in self._steps))

    def between(self, low: Fraction, high: Fraction, part: float) -> Fraction:
        """Return a level from `low` up to but excluding `high`, about `part` of the way."""
        level = self.round_down(low + (high - low) * Fraction(part))
        return max(low, level if level < high else self.just_below(high))

    def with_goal(self, goal: str) -> Problem:
        """Return the same players and rules with another goal. It always has `Rules`."""
        wants = self.exact.wants
        if wants.rules is None:
            wants = with_rules(wants, Rules.none(self.players))
        return Problem(self.exact._replace(wants=wants), self.claims, self.claim_of, goal)

    def without_dues(self) -> Problem:
        """Return the relaxation in which nothing has to be handed out."""
        stock = self.exact.stock._replace(due=np.zeros_like(self.exact.stock.due))
        return Problem(self.exact._replace(stock=stock), self.claims, self.claim_of, self.goal)

    def with_floors(self, floors: Mapping[int, Fraction]) -> Problem:
        """Return the problem in which these players only have to reach the given shares."""
        side = self.sides[0]
        numbers: dict[Claim, int] = {}
        claim_of = []
        for player, k in enumerate(self.claim_of.tolist()):
            claim = self.claims[k]
            if player in floors:
                total = (floors[player] * claim.divisor - side.claims[k].base) / claim.step
                claim = claim._replace(floor=max(side.lowest, math.ceil(total)))
            claim_of.append(numbers.setdefault(claim, len(numbers)))
        return Problem(self.exact, list(numbers), np.array(claim_of, np.int64), self.goal)


def with_rules(wants: Acceptable, rules: Rules) -> Acceptable:
    """Return the lists under these rules, with no end on the value."""
    most, lists = rules.most, wants.lists
    if lists.value.dtype == object:
        most = row_sums(lists.start, abs(lists.value) * lists.limit)[wants.list_of]
    return wants._replace(need=-most, rules=rules._replace(most=most))


def _most_units(shape: Shape) -> np.ndarray:
    """Return the units of each item, or its largest limit in a list if that is more."""
    units = np.diff(shape.first_unit)
    np.maximum.at(units, shape.wants.lists.item, shape.wants.lists.limit)
    return units


def _roomy(shape: Shape) -> Shape:
    """Hold the values as Python's integers if their sums could overflow."""
    wants, stock = shape.wants, shape.stock
    if (value := wants.lists.value).dtype != object:
        largest = np.maximum(stock.value, -top_values(wants.lists, len(stock.value), -1))
        if largest.astype(float) @ _most_units(shape) < MAX_TOTAL:
            return shape
    lists = wants.lists._replace(value=value.astype(object))
    wants = wants._replace(lists=lists, need=wants.need.astype(object))
    if wants.rules is not None:
        wants = with_rules(wants, wants.rules)
    return shape._replace(wants=wants, stock=stock._replace(value=stock.value.astype(object)))


def _traits(wants: Acceptable) -> list[np.ndarray]:
    """Return columns in which identical players agree."""
    if (rules := wants.rules) is None:
        return [wants.list_of, wants.room]
    seen: dict[tuple[tuple[int, int], ...], int] = {}
    ends = list(zip(rules.low.tolist(), rules.high.tolist(), strict=True))
    rows = [seen.setdefault(tuple(ends[a:b]), len(seen)) for a, b in pairwise(rules.first_row)]
    return [wants.list_of, wants.room, rules.fewest, np.array(rows)]


def _spreads(sides: list[Side]) -> Side:
    """Return the steps of which every difference between two shares is a multiple."""
    claims = sides[0].claims
    divisor = math.lcm(*(claim.divisor for claim in claims))
    origin = claims[0].base * (divisor // claims[0].divisor)
    common = 0
    for claim in claims:
        factor = divisor // claim.divisor
        common = math.gcd(common, claim.step * factor, claim.base * factor - origin)
    steps = Claim(base=0, step=common, divisor=divisor)
    lowest = steps.need(sides[0].bottom + sides[1].bottom)
    return Side(1, [steps], np.zeros(1, np.int64), lowest)
