"""Doubts that show only once the tables have been read, and the user's words for the instance."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from ...._data.nouns import header_noun
from ...._data.wording import Wording
from ....instance import Instance
from ...settings import GROUPINGS, Option, Settings, as_meaning
from ..grid import HEADER, Grid
from ..layout import Shape, Table
from ..notes import Doubt, way
from ..read.draft import Draft
from . import ranks
from .words import choice_place, word


def review(tables: Sequence[Table], draft: Draft, instance: Instance, settings: Settings) -> None:
    main = tables[-1]
    for table in tables:
        _doubt_spare_copies(table, instance)
        if table.layout.shape is Shape.PLAYERS:
            _compare_players(table, draft)
    if main.layout.own and main.layout.shape is not Shape.CHOICES:
        ranks.doubt(main, instance.valuations)
    if main.layout.choices:
        _doubt_seats(main.grid, instance)
    for name in settings.counts:
        if draft.rules[name] and draft.rules[name] != getattr(instance, name):
            message = f"The table gives {name} too, and the option has replaced it."
            main.grid.notes.doubt("replaced", partial(Doubt, message))


def _doubt_spare_copies(table: Table, instance: Instance) -> None:
    """Few expect that 400 crates for 3 players leave 397 over."""
    grid, layout = table
    settings = grid.settings
    column = layout.one("copies")
    is_meant = "copies" in settings.columns or settings.copies is not None or settings.literal
    if column is None or is_meant or layout.one("max_copies") or layout.shape is Shape.RESOURCES:
        return
    if all(count <= 1 for count in instance.copies.values()):
        return
    takers: Counter[Any] = Counter()
    lists = {id(listed): listed for listed in instance.eligible.values()}
    for identity, players in Counter(map(id, instance.eligible.values())).items():
        takers.update(dict.fromkeys(lists[identity], players))
    for label in grid.distinct(layout.labels):
        if (count := instance.copies.get(label, 1)) > takers[label] > 0:
            what = (
                f"a player takes at most one copy, so of the {count:,} of {label!r:.60} only "
                f"{takers[label]:,} can be handed out"
            )
            j = column.place
            several = grid.as_role("copies", j), grid.as_role("max_copies", j)
            i = grid.columns[layout.labels].index(label)
            grid.doubt("spare", i, j, what, way("a player may take several", *several))
            return


def _compare_players(roster: Table, draft: Draft) -> None:
    """A name that is on one sheet only may be misspelt."""
    grid, j = roster.grid, roster.layout.labels
    named: Any = draft.eligible if draft.valuations is None else draft.valuations
    if named is None:
        return
    for player in draft.listed:
        if not named.get(player):
            what = f"{player!r:.60} is listed, but is eligible for nothing"
            same = way("it is spelt otherwise elsewhere", as_meaning("spelling", player))
            grid.doubt_cell("unknown player", j, player, what, same)
    listed = {*draft.listed}
    for player in (player for player in named if player not in listed):
        what = f"{player!r:.60} is not among the players listed here, and has no rules"
        grid.doubt("unlisted player", HEADER, j, what, "Add it, or check its spelling.")


def _doubt_seats(grid: Grid, instance: Instance) -> None:
    """Whoever collects choices for projects seldom means each to take one student."""
    wanted = sum(instance.min_items.values())
    resources = len(instance.values)
    if instance.copies or wanted <= resources:
        return
    seats = math.ceil(wanted / resources)
    message = (
        f"There is one of each of the {resources:,} resources, and the players need {wanted:,}."
    )
    proposal = way(f"each has {seats} seats (put in your number)", Option("copies", seats))
    grid.notes.doubt("seats", lambda: Doubt(message, [proposal]))


def wording(tables: Sequence[Table], settings: Settings) -> Wording:
    """Take the nouns from the headers above the labels."""
    headers: dict[str, str | None] = {"player": None, "resource": None}
    for table in tables:
        headers |= {side: name for side, name in _headers(table).items() if isinstance(name, str)}
    layout = tables[-1].layout
    is_grouped = settings.equal_sizes or any(map(layout.every, GROUPINGS))
    words = {number: next(filter(None, texts), "") for number, texts in settings.numbered.items()}
    return Wording.of_table(
        headers["player"],
        headers["resource"],
        choices=int(layout.choices),
        value_words={} if layout.choices else {n: str(text) for n, text in words.items() if text},
        roster=bool(is_grouped) and settings.players is not None,
    )


def _headers(table: Table) -> dict[str, Any]:
    grid, layout = table
    if grid.headless:
        return {}
    if grid.turned:
        return {"player": grid.corner}
    down = "player" if layout.shape in (Shape.CHOICES, Shape.PLAYERS) else "resource"
    headers = {down: grid.header[layout.labels]}
    if (column := layout.one("player")) is not None:
        headers["player"] = grid.header[column.place]
    if chosen := [grid.header[column.place] for column in layout.every("choice")]:
        headers["resource"] = chosen[0] if _say_what_is_chosen(chosen) else None
    return headers


def _say_what_is_chosen(headers: Sequence[Any]) -> bool:
    """As "Topic 1" and "Topic 2" do, and neither "Top pick" and "Fallback" nor "Wish 1"."""
    noun, *others = {header_noun(str(name)) for name in headers}
    if noun is None or others or choice_place(f"first {noun.one}"):
        return False
    return len(headers) > 1 or word(noun.one).role == "resource"
