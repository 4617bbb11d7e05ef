"""Leximin: help the worst-off, then the next, and so on.

Each further level is a max-min problem in which the players of the earlier levels only keep their
floors. Which players those are can be a tie, so a level is proved only when every *state*, a
choice of such players, is solved. Beyond that, the poorest are frozen as they stand. Where many
players tie, there are too many states, so `counting` goes first.
"""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .allocate.handout import hand_out
from .arrays import row_sums
from .few.handful import settle_handful
from .finish.counting import Counting, has_many_ties
from .finish.levelling import level
from .runtime import work
from .runtime.board import Board, Closed, Incumbent, Listed, Prices
from .search import Ending, Search

# Proving levels. Higher limits prove more of them, and take longer to give up.
MAX_STATES = 5000  # of one level
_BUDGET = 14.0  # seconds of work for the later levels, without a time limit
_AFTER_COUNTING = 2.0  # the same, where counting has left the shares unlikely to improve
# Parts of the time that is left. What one phase gets, the later ones lack.
_FOR_THE_FIRST_LEVEL = 0.6
_FOR_COUNTING = 0.8  # at most
_FOR_FREEZING = 1 / 3  # at least, which the proofs leave
# Freezing. More stages freeze fewer players at once, which is fairer, but each gets less time.
_STAGES = 60
_STAGES_AHEAD = 8  # that share the time. Most end early.
_MOST_FOR_FREEZING = 10 * _BUDGET  # seconds, since an exact search may have no end of its own

Floors = frozenset[tuple[int, Fraction]]  # a state: players, with the share that each must keep


class Outcome(NamedTuple):
    owner: np.ndarray
    levels_proved: int
    ending: Ending


class Leximin:
    """Keeps the fairest allocation seen. The board stays about the first level."""

    def __init__(self, search: Search, board: Board) -> None:
        self._search = search
        self._crew = search.crew
        self._board = board
        self._problem = board.problem
        self._owner = board.best.owner  # the fairest allocation
        self._shares = _ascending(self._problem.shares(self._owner))
        self._end = np.inf if self._crew.deadline is None else self._crew.deadline

    def run(self) -> Outcome:
        """Solve the first level, count if many tie, prove what can be, and freeze the rest."""
        board, crew = self._board, self._crew
        ending = self._search.auto(board, self._left() * _FOR_THE_FIRST_LEVEL)
        self._keep(board.best.owner)
        if crew.deadline is None and not self._search.exact:
            self._end = crew.clock + _BUDGET

        is_counted = has_many_ties(self._shares) and self._count()
        if is_counted and not self._search.exact:
            self._end = min(self._end, crew.clock + _AFTER_COUNTING)

        proved = self._prove() if board.value >= board.bound else 0
        if proved < self._problem.players:
            if not is_counted:
                self._freeze_poorest(max(proved, 1))
            if ending == "gap":
                ending = "completion"
        return Outcome(self._owner, proved, ending)

    def _left(self) -> float:
        return 0.0 if self._crew.stopped else self._end - self._crew.clock

    def _keep(self, owner: np.ndarray) -> None:
        """Keep an allocation, or its levelled form, if that obeys the rules and is the fairest."""
        owner = hand_out(self._problem, owner)
        for candidate in (owner, level(self._crew, self._problem, owner)):
            shares = _ascending(self._problem.shares(candidate))
            if shares > self._shares and self._problem.value(candidate) == shares[0]:
                self._owner, self._shares = candidate, shares
        self._board.post(Incumbent(self._shares[0], self._owner, "leximin"))
        self._crew.charge(work.LEXIMIN_STATE(self._problem.units))

    def _count(self) -> bool:
        """Returns True if counting has left nothing for the freezing to find."""
        crew, lane = self._crew, self._crew.lane(self._board)
        seconds = _FOR_COUNTING * (_BUDGET if crew.deadline is None else self._left())
        end = crew.clock + seconds

        def left() -> float:
            if crew.stopped:
                return 0.0
            return seconds - lane.clock if crew.deadline is None else end - crew.clock

        counting = Counting(lane, self._owner, left)
        is_done = counting.run()
        crew.charge(lane.clock)
        self._keep(counting.fairest)
        return is_done

    def _solve(self, floors: Floors, start: np.ndarray, rival: Fraction, seconds: float) -> Board:
        """Raise the players without a floor, but give up once they cannot match `rival`."""
        board = Board(self._problem.with_floors(dict(floors)), start)
        settle_handful(self._crew, board)
        search = Search(self._crew, enough=lambda _, bound: bound < rival, exact=self._search.exact)
        search.auto(board, seconds)
        self._keep(board.best.owner)
        return board

    def _prove(self) -> int:
        """Return how many levels could be proved.

        Before each level, every leximin allocation fits one of the solved states, up to renaming
        identical players. In it, one of that state's bottleneck stays at the state's value, so
        fixing each of them in turn loses none. A state is dropped once its bound is below the
        fairest allocation's share at that level.
        """
        solved: dict[Floors, Board] = {frozenset(): self._board}
        reserve = min(self._left() * _FOR_FREEZING, _BUDGET)
        for proved in range(1, self._problem.players):
            starts = {
                floors | {(player, board.value)}: board.best.owner
                for floors, board in solved.items()
                for player in _bottleneck(board)
            }
            if len(starts) > MAX_STATES:
                return proved
            solved = {}
            for floors, start in starts.items():
                seconds = self._left() - reserve
                if seconds <= 0:
                    return proved
                board = self._solve(floors, start, self._shares[proved], seconds)
                if board.value < board.bound and board.bound >= self._shares[proved]:
                    return proved  # This state is unsolved, and might be the best.
                solved[floors] = board
            best = self._shares[proved]
            solved = {floors: board for floors, board in solved.items() if board.value >= best}
        return self._problem.players

    def _freeze_poorest(self, frozen: int) -> None:
        """Let ever more of the poorest keep their shares, and raise the rest. This proves nothing.

        Among equals, those with the highest prices go first: they are the hardest to raise.
        """
        players, price = self._problem.players, self._board.prices.y
        for stages_left in range(_STAGES, 0, -1):
            if frozen >= players or self._left() <= 0:
                return
            shares = self._problem.shares(self._owner)
            poorest = sorted(range(players), key=lambda p: (shares[p], -price[p]))[:frozen]
            floors = frozenset((player, shares[player]) for player in poorest)
            sharing = min(stages_left, players - frozen, _STAGES_AHEAD)
            seconds = min(self._left(), _MOST_FOR_FREEZING) / sharing
            board = self._solve(floors, self._owner, self._problem.bottom, seconds)
            price = board.prices.y
            frozen += max(1, (players - frozen) // stages_left)


def _ascending(shares: list[Fraction]) -> list[Fraction]:
    """Sort the shares. Equal ones are mostly one object, which saves comparing fractions."""
    counts = Counter(map(id, shares))
    distinct = sorted({id(share): share for share in shares}.values())
    return [share for share in distinct for _ in range(counts[id(share)])]


def _bottleneck(board: Board) -> list[int]:
    """Return players of whom one must stay at the bound; of identical players, only the first.

    The evidence shows that the players whom it involves cannot all exceed the bound, whatever the
    others get.
    """
    evidence, problem = board.evidence, board.problem
    nodes = [evidence.closed()] if isinstance(evidence, Prices) else evidence.nodes
    involved: set[int] = set()
    rewarded = np.zeros(len(problem.shape.stock.due), np.int64)  # 1 for an item with a reward
    for node in nodes:
        if isinstance(node, Closed):
            involved.update(node.y)
            rewarded[[item for item, price in node.z.items() if price < 0]] = 1
        elif isinstance(node, Listed):
            involved.update(range(problem.players))
        else:
            involved.update(node.players)
    wants = problem.shape.wants  # A reward concerns everyone who could earn it.
    rewards_on_list = row_sums(wants.lists.start, rewarded[wants.lists.item])
    involved.update(np.flatnonzero(rewards_on_list[wants.list_of]).tolist())
    leaders = np.unique(problem.leader[problem.buyer_of[sorted(involved)]]).tolist()
    return [p for p in leaders if problem.claims[problem.claim_of[p]].floor is None]
