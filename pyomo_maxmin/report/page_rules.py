"""The part of the report that shows how each rule stands for each player."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from .._data.text import capital, clipped, counted, listed, short_number
from .goals import excerpt
from .holdings import Holdings
from .markup import MAX_ROWS, heading, long_table, note, paragraph, scrolling, text
from .standing import Standing, limit_rows, standings

_MAX_CELLS = 20_000  # of the table of sums, so that a page stays near a megabyte
_NAMED = 12  # labels in one cell of a table of groups


class _Rule(NamedTuple):
    """A rule's name, the ends that all players share, and a cell of HTML for each player.

    Where the ends differ, `ends` is empty and each cell gives its own.
    """

    name: str
    ends: str
    cells: list[str]

    @property
    def title(self) -> str:
        return f"{text(self.name)}<br>{note(self.ends)}" if self.ends else text(self.name)


def how_rules_stand(holdings: Holdings) -> Iterator[str]:
    instance = holdings.instance
    parts = [
        *_sums(holdings),
        *_groups(holdings, "Kept together", instance.together),
        *_groups(holdings, "Kept apart", instance.apart),
    ]
    if parts:
        yield heading("How the rules stand")
        yield from parts


def _sums(holdings: Holdings) -> Iterator[str]:
    instance, noun = holdings.instance, holdings.terms.player
    players, hidden = excerpt(instance, holdings.shares, MAX_ROWS)
    limits = limit_rows(instance)
    shown = limits[: min(MAX_ROWS, _MAX_CELLS // len(players))]
    rules = [_rule(name, entries) for name, entries in standings(holdings, players, shown)]
    if not rules:
        return
    if len(players) > 1 and all(len(set(rule.cells)) == 1 for rule in rules):
        whom = f"Each {noun.one} shown" if hidden else f"Every {noun.one}"
        rows = [(text(rule.name), rule.ends, rule.cells[0]) for rule in rules]
        yield long_table("standing", ("Rule", "Allowed", text(whom)), rows)
    else:
        names = [holdings.terms.player_name(player) for player in players]
        yield scrolling(_grid(capital(noun.one), names, rules))
    if hidden:
        yield paragraph(f"Not shown: {noun.counted(len(hidden))}.")
    if len(shown) < len(limits):
        yield paragraph(f"Not shown: {counted(len(limits) - len(shown), 'more limit')}.")


def _rule(name: str, entries: list[Standing]) -> _Rule:
    ends = {entry.allowed for entry in entries}
    common = ends.pop() if len(ends) == 1 else ""
    cells = []
    for entry in entries:
        cell = short_number(entry.amount)
        if not entry.is_met:  # A result that was loaded or edited has not been verified.
            cell = f'<b class="broken">{cell}, not met</b>'
        if not common:
            cell += " " + note(f"({entry.allowed})")
        cells.append(cell)
    return _Rule(name, common, cells)


def _grid(corner: str, names: Sequence[str], rules: Sequence[_Rule]) -> str:
    """Put those along the top whose names take less room, so that the table seldom scrolls."""
    padding = 2  # letters between two columns
    for_players = sum(len(name) + padding for name in names)
    for_rules = sum(len(rule.name) + padding for rule in rules)
    if for_players < for_rules:
        rows = [(rule.title, *rule.cells) for rule in rules]
        return long_table("standing", (text(corner), *map(text, names)), rows)
    rows = [(text(name), *(rule.cells[k] for rule in rules)) for k, name in enumerate(names)]
    return long_table("standing", (text(corner), *(rule.title for rule in rules)), rows)


def _groups(holdings: Holdings, title: str, groups: list[list[Hashable]]) -> Iterator[str]:
    """List each group of resources with the players who hold any of it."""
    rows = []
    for group in groups[:MAX_ROWS]:
        holders = [player for resource in group for player in holdings.holders.get(resource, ())]
        names = [holdings.terms.player_name(player) for player in dict.fromkeys(holders)]
        rows.append((_names(group), _names(names) or note("none")))
    if rows:
        yield long_table("groups", (title, text(capital(holdings.terms.player.many))), rows)
    if len(groups) > MAX_ROWS:
        yield paragraph(f"Not shown: {counted(len(groups) - MAX_ROWS, 'more group')}.")


def _names(labels: Sequence[Hashable]) -> str:
    return listed((text(clipped(label)) for label in labels), len(labels), _NAMED)
