"""Proposals for a refused table as a whole, wherever the guessing came to a halt.

They go by what the cells look like, and may be far-fetched, for each is tried before it is shown.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import Any, NamedTuple

from ...settings import Option, as_meaning
from ..grid import Grid, raw
from ..notes import Doubt, Refusal, Way, way
from . import conflicts, header
from .amounts import is_number, roughly
from .choices import choice_columns
from .lists import parts
from .marks import has_numbers, holds_marks, holds_numbers, is_no, mark
from .ranks import are_rankings
from .roles import given_columns, holds_text, may_label_rows, meaning, name_halves
from .words import MOST_WORDS, fold, is_conflict, mentions_conflict, mentions_rank, rank_of

_MOST_COLUMNS = 12  # among which the two that name a pair are sought
_SAMPLE = 200  # rows


class _Proposal(NamedTuple):
    ways: Sequence[Way] = ()
    cause: Doubt | None = None  # of the refusal, if truer than where the guessing halted


@contextmanager
def proposing(grid: Grid) -> Iterator[None]:
    """Put the proposals for the whole table before those that a refusal has of its own."""
    try:
        yield
    except Refusal as refusal:
        if len(grid.header) == 1 and grid.kind == "text" and _is_spaced(grid):
            raise grid.refusal(
                "No separator was found, so the table has one column. Separate its cells by "
                "commas, semicolons or tabs."
            ) from None
        if header.is_data(grid) and not grid.settings.columns:
            raise header.missing(grid) from None
        ways = [header.NO_HEADER] if header.is_data(grid) else []
        message = str(refusal)
        if not choice_columns(grid):
            _drop_counts(grid)
            columns = _Columns(grid)
            proposals = [columns.ranks(), columns.words(), columns.choices(), columns.pairs()]
            proposals.append(columns.halves())
            ways += [way for proposal in proposals for way in proposal.ways]
            message = next((p.cause.message for p in proposals if p.cause), message)
        raise Refusal(message, [*ways, *refusal.ways], grid.first_rows()) from None


def _is_spaced(grid: Grid) -> bool:
    cells = grid.distinct(0)[:_SAMPLE]
    return 2 * sum(bool(re.search(r"\S[ :=]+\S", str(cell))) for cell in cells) > len(cells)


def _drop_counts(grid: Grid) -> None:
    """A last or first row of numbers, such as the reviewers' caps, must not hide words as bids."""
    columns = grid.filled()[1:]
    if len(grid) > 2 and len(columns) > 1:
        for i in (len(grid) - 1, 0):
            figures = {cell for cell in grid.row(i, columns) if cell is not None}
            others = (cell for j in columns for cell in grid.distinct(j) if cell not in figures)
            if all(map(is_number, figures)) and not any(map(is_number, others)):
                grid.drop({i})
                return


class _Columns:
    """A table's columns, by the role that the user or their header gives them."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._sample = range(len(grid))[:_SAMPLE]
        found = {j: meaning(grid, j) for j in range(len(grid.header)) if grid.distinct(j)}
        self._role = {j: "" if word.stem else word.role for j, word in found.items()}
        self._role |= dict.fromkeys(conflicts.headed(grid), "conflict")
        for role in grid.settings.columns:
            self._role |= dict.fromkeys(given_columns(grid, role), role)
        self._unknown = self._with("")
        self._values = self._with("value", "valuation")
        self._has_values = any(has_numbers(grid, j) for j in self._values)

    def _with(self, *roles: str) -> list[int]:
        return [j for j, role in self._role.items() if role in roles and self._grid.distinct(j)]

    def ranks(self) -> _Proposal:
        """Propose ranks for a form whose questions speak of them, or whose answers count from 1."""
        grid = self._grid
        if grid.settings.ranks is not None or grid.settings.players is not None:
            return _Proposal()
        proposal = [Way("these are ranks, of which 1 is best", (Option("ranks", True),), True)]
        for j in self._role:
            cells = [cell for cell in grid.distinct(j)[:_SAMPLE] if not is_no(cell, grid.settings)]
            if j and cells and all(map(rank_of, cells)):
                what = f"{cells[0]!r:.40} is a word, not a number"
                return _Proposal(proposal, grid.say(grid.columns[j].index(cells[0]), j, what))
        numeric = [j for j in self._role if j and holds_numbers(grid, j)]
        is_said = sum(mentions_rank(grid.header[j]) for j in numeric) > 1
        rows = ([roughly(c) for c in grid.row(i, numeric) if is_number(c)] for i in self._sample)
        return _Proposal(proposal if is_said or are_rankings(rows, is_said) else ())

    def choices(self) -> _Proposal:
        columns = self._sharing_words()
        if not columns or not self._are_lists(columns):
            columns = [j for j in self._role if self._holds_orderings(j)][:1]
        if not columns:
            return _Proposal()
        options = (self._grid.as_role("choice", j) for j in columns)
        return _Proposal([way("each row names a player's choices, best first", *options)])

    def _holds_orderings(self, j: int) -> bool:
        """Each cell lists the same things, as a form's answers to "Put these in order" do."""
        cells = self._grid.distinct(j)[:_SAMPLE]
        lists = {frozenset(parts(str(cell), ";")) for cell in cells}
        return len(cells) > 1 and len(lists) == 1 and len(lists.pop()) > 1

    def halves(self) -> _Proposal:
        """Propose to join first and last names, where nothing else names the resources."""
        grid = self._grid
        if self._with("resource") or not (halves := name_halves(grid, list(self._role))):
            return _Proposal()
        when = f"{' and '.join(map(grid.called, halves))} name the resources"
        options = tuple(grid.as_role("resource", j) for j in halves)
        return _Proposal([Way(when, options, is_sure=True)])

    def words(self) -> _Proposal:
        """Propose numbers for the words in a column of bids, or in a matrix of them."""
        grid = self._grid
        options = []
        if self._has_values:
            return _Proposal()
        columns = self._values[:1] or self._sharing_words()
        if not columns and (columns := self._bids()):
            options.append(grid.as_role("valuation", columns[0]))
        is_listed = len(columns) > 1 and self._are_lists(columns)
        if not columns or is_listed or not (numbers := _numbers_for_words(grid, columns)):
            return _Proposal()
        when = "the words are worth these numbers (a guess: put in your own)"
        ways = [Way(when, (*options, *numbers), is_sure=True)]
        if not self._values and all(holds_marks(grid, j) for j in columns):
            return _Proposal(ways)
        j = columns[0]
        cell = grid.distinct(columns[0])[0]
        what = f"{cell!r:.40} is a word, not a number"
        question = "What is each word worth?"
        return _Proposal(ways, grid.say(grid.columns[j].index(cell), j, what, question))

    def _bids(self) -> list[int]:
        """Return the column of a few words that goes with each pair, if no numbers may be values.

        Numbers that go with one side of the pairs, such as a reviewer's cap, are no bids. Those
        that go with the resources may be its values, unless a word declares a conflict.
        """
        grid = self._grid
        texts = (j for j in self._with("", "name", "player", "resource") if holds_text(grid, j))
        is_roster = any(may_label_rows(grid, j) and not grid.has_repeats(j) for j in texts)
        if is_roster or grid.settings.players is not None:
            return []
        numeric = [j for j in self._unknown if j and has_numbers(grid, j)]
        for j in reversed(self._unknown[-_MOST_COLUMNS:]):
            words = grid.distinct(j)
            if j < 2 or j in numeric or len(words) > MOST_WORDS:
                continue
            has_conflicts = any(map(is_conflict, words))
            labels = [k for k in self._role if k < j and grid.has_repeats(k)][:_MOST_COLUMNS]
            for pair in combinations(labels, 2):
                sides = [k for k in pair if has_conflicts or self._role[k] != "resource"]
                others = (k for k in numeric if k not in pair)
                are_facts = all(any(grid.follows(k, side) for side in sides) for k in others)
                if are_facts and self._tell_rows_apart(*pair):
                    return [j]
        return []

    def _tell_rows_apart(self, j: int, k: int) -> bool:
        grid = self._grid
        return len(set(zip(grid.columns[j], grid.columns[k], strict=True))) == len(grid)

    def _sharing_words(self) -> list[int]:
        """Return the columns of text that draw on the same few words, if none may hold values."""
        grid = self._grid
        others = [j for j in self._unknown if j]  # The first may hold numbers as labels.
        if self._has_values:
            return []
        if numeric := [j for j in others if has_numbers(grid, j)]:
            others = [j for j in others if j not in numeric]
            cells = (cell for j in others for cell in grid.distinct(j)[:MOST_WORDS])
            if len(numeric) > 1 or not any(map(is_conflict, cells)):  # Else they are a count.
                return []
        homes: dict[str, set[int]] = {}
        for j in others:
            for cell in grid.distinct(j)[:_SAMPLE]:
                homes.setdefault(fold(cell), set()).add(j)
        sharing = {j for columns in homes.values() if len(columns) > 1 for j in columns}

        def belongs(j: int) -> bool:
            cells = grid.distinct(j)
            is_bid = any(mark(c, grid.settings) or is_conflict(c) for c in cells)
            return len(cells) <= MOST_WORDS and (is_bid or j > min(sharing))

        return [j for j in others if j in sharing or (sharing and belongs(j))]

    def _are_lists(self, columns: Sequence[int]) -> bool:
        """Few rows have a text twice and none has a mark, as with choices and unlike bids."""
        grid = self._grid
        rows = [[cell for cell in grid.row(i, columns) if cell is not None] for i in self._sample]
        cells = {cell for row in rows for cell in row if not is_no(cell, grid.settings)}
        if any(mark(cell, grid.settings) or is_conflict(cell) for cell in cells):
            return False
        return 4 * sum(len(set(row)) < len(row) for row in rows) <= len(rows)

    def pairs(self) -> _Proposal:
        """Propose the long shape, where two columns together tell the rows apart."""
        grid = self._grid
        resources, players = self._with("resource")[:1], self._with("player")[:1]
        marked = [j for j in self._unknown if holds_marks(grid, j)]
        if (resources and players) or grid.settings.players is not None or len(marked) > 1:
            return _Proposal()
        is_known = bool(resources or players)
        is_roster = not is_known and any(not grid.has_repeats(j) for j in self._with("name"))
        numeric = [j for j in self._unknown if holds_numbers(grid, j)]
        value = next(iter([*self._values, *reversed(numeric)]), None)
        if value is None or is_roster:
            return _Proposal()
        free = [j for j in self._with("", "other", "name", "id", "flag") if j != value]
        free = [j for j in free if j in self._unknown or not holds_marks(grid, j)][:_MOST_COLUMNS]
        if len(self._role) > 3 or (is_known and not self._values):
            free = [j for j in free if holds_text(grid, j)]  # Else it may be a matrix of numbers.
        candidates = [
            (player, resource)
            for player in players or free
            for resource in resources or free
            if player != resource and self._name_pairs(player, resource, value)
        ]
        if not candidates:
            return _Proposal()
        player, resource = max(candidates, key=lambda pair: self._fitness(pair[0], pair[1], value))
        ways = [self._long(player, resource, value)._replace(is_sure=is_known)]
        if not is_known:
            return _Proposal([*ways, self._long(resource, player, value)._replace(is_sure=True)])
        if players or marked:
            return _Proposal(ways)
        what = "resources have several rows each, but no header says which column has the players"
        return _Proposal(ways, grid.say(0, player, what))

    def _name_pairs(self, player: int, resource: int, value: int) -> bool:
        grid = self._grid
        if self._role[player] == "player":
            recur = grid.has_repeats(player)
        else:
            is_likely = grid.has_repeats(player) or grid.follows(value, resource)
            recur = grid.has_repeats(resource) and (is_likely or self._role[resource] == "resource")
        return recur and self._tell_rows_apart(player, resource)

    def _fitness(self, player: int, resource: int, value: int) -> tuple[int, ...]:
        """Labels recur, and a value goes with its resource. An address is surer than a name."""
        grid = self._grid
        recur = grid.has_repeats(player) and grid.has_repeats(resource)
        distinct = len(grid.distinct(player)) + len(grid.distinct(resource))
        is_address = "@" in str(grid.distinct(player)[0])
        return recur, grid.follows(value, resource), distinct, is_address

    def _long(self, player: int, resource: int, value: int) -> Way:
        grid = self._grid
        options = [grid.as_role("player", player)]
        when = f"{grid.called(player)} names the players"
        if self._role[player] == "player":
            options = []
            when = f"{grid.called(resource)} names the resources"
        if self._role[resource] != "resource":
            options.append(grid.as_role("resource", resource))
        if value not in self._values:
            role = "value" if grid.follows(value, resource) else "valuation"
            options.append(grid.as_role(role, value))
        return way(when, *options)


def _numbers_for_words(grid: Grid, columns: Sequence[int]) -> list[Option]:
    """Yes is worth most and no nothing. The other words lie between, in the order of the table."""
    rows = zip(*(grid.columns[j] for j in columns), strict=True)
    words: dict[str, Any] = {}
    for cell in dict.fromkeys(cell for row in rows for cell in row if cell is not None):
        words.setdefault(str(cell).casefold(), raw(cell))
    barring = [w for w in words.values() if mentions_conflict(w)]
    rest = [w for w in words.values() if w not in barring]
    marks = {w: found for w in rest if (found := mark(w, grid.settings))}
    top = [w for w, found in marks.items() if found.yes]
    barring += [w for w, found in marks.items() if not found.yes and found.style != "word"]
    bottom = [w for w in rest if w not in barring and re.match(r"not? ", f"{fold(w)} ")]
    bottom += [w for w in marks if w not in (*top, *barring, *bottom)]
    middle = [w for w in rest if w not in (*top, *barring, *bottom)]
    is_scale = bool(top) or (bool(middle) and len(words) > 1)  # A lone "TBD" is none.
    if len(words) > MOST_WORDS or not is_scale or any(map(_has_figure, middle)):
        return []
    options = [as_meaning(len(middle) + 1, w) for w in top]
    options += [as_meaning(len(middle) - k, w) for k, w in enumerate(middle)]
    options += [as_meaning(0, w) for w in bottom]
    options += [as_meaning("no", w) for w in barring]
    return options


def _has_figure(text: Any) -> bool:
    """Such as 1:30 or 4.2k, which are numbers gone wrong. So is the error of a formula."""
    return bool(re.search(r"\d|^#", str(text)))
