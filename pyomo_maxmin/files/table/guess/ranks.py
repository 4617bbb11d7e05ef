"""Numbers that are ranks, of which 1 is best. They are valued as choices are."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import Any

from ...._data.numbers import Exact, show
from ...settings import OF_A_PLAYER, Option, as_meaning, as_role
from ..grid import HEADER, Grid, Numeral, letters
from ..layout import Shape, Table
from ..notes import Refusal, way
from .choices import chooser_column
from .marks import holds_numbers
from .roles import holds_text, meaning, name_halves, taken_columns
from .words import mentions_rank, rank_of

_FORM = re.compile(r"(.*?) ?\[(.+)\]", re.DOTALL)  # "Rank the projects [Bridge]"
_SLACK = 3  # times the number of resources that a rank may be, as some may have been withdrawn
_SAMPLE = 200  # players or resources by which numbers are suspected to be ranks
_TIDY_SHARE = 0.75  # of them that must count from 1 without a gap; people make mistakes


def prepare(grid: Grid) -> None:
    """Let "2nd choice" stand for 2, and read a form of ranks or bids with a player in each row."""
    if grid.settings.ranks:
        for j in range(len(grid.header)):
            grid.relabel(j, _as_rank)
    elif not grid.settings.numbered:
        return
    taken = taken_columns(grid)
    free = [j for j in range(len(grid.header)) if j not in taken]
    unwrapping = _unwrap_form(grid, free)
    if not unwrapping and not grid.settings.ranks:
        return
    grid.settings = grid.settings.adding(unwrapping)
    suggested = {word.role for j in free if not (word := meaning(grid, j)).stem}
    if "resource" in suggested or grid.settings.columns.keys() & {"player", "resource"}:
        return
    texts = [j for j in free if holds_text(grid, j)]
    if halves := name_halves(grid, texts):
        grid.join(*halves)
    found = chooser_column(grid, halves[:1] or texts)
    if found and grid.header[found[0]] is not None:
        grid.settings = grid.settings.adding([grid.as_role("player", found[0])])


def _as_rank(cell: Any) -> Any:
    rank = rank_of(cell) if type(cell) is str else None
    return cell if rank is None else Numeral.of(cell, rank)


def _unwrap_form(grid: Grid, free: Sequence[int]) -> list[Option]:
    """Take the question out of a form's headers, and return the options that say what is left."""
    questions: dict[str, dict[int, str]] = {}
    for j in free:
        if match := _FORM.fullmatch(str(grid.header[j])):
            questions.setdefault(match[1], {})[j] = match[2].strip()
    asked = [resources for resources in questions.values() if len(resources) > 1]
    if len(asked) != 1:
        return []
    options = []
    for j in free:
        if j in asked[0]:
            grid.header[j] = asked[0][j]
            options.append(as_meaning("name", grid.header[j]))
        elif holds_numbers(grid, j) and meaning(grid, j).role not in ("player", *OF_A_PLAYER):
            _skip_answers(grid, j)
    return options


def _skip_answers(grid: Grid, j: int) -> None:
    """Another question's numbers would be read as one more resource."""
    what = f"column {grid.called(j)} was skipped"
    cap = way("it is the most that a player takes", grid.as_role("max_items", j))
    grid.doubt("answers", HEADER, j, what, cap, way("", grid.as_role("skip", j)))
    grid.skip_column(j)
    grid.clear(j)


def worths(
    grid: Grid, columns: Sequence[int], ranks: dict[Any, Exact], resources: int
) -> tuple[dict[Any, Exact], Exact]:
    """Return what each cell is worth, and the last rank k. Rank 1 is worth k, and rank k is 1."""
    for cell, rank in ranks.items():
        if not 1 <= rank <= _SLACK * resources or rank.denominator > 1:
            j = next(j for j in columns if cell in grid.distinct(j))
            unranked = way(f"{cell!r} means not eligible", as_meaning("no", cell))
            what = f"{show(rank)} is no rank, which is a whole number from 1 to {resources:,}"
            raise grid.error_at(j, cell, what, *([unranked] if rank <= 0 else []))
    last = max(ranks.values(), default=0)
    return {cell: last + 1 - rank for cell, rank in ranks.items()}, last


def none_found(grid: Grid, value: int | None) -> Refusal:
    ways = [way("the numbers are no ranks", Option("ranks", None))]
    if value is not None:
        when = f"{grid.called(value)} can be left out"
        ways.insert(0, way(when, grid.as_role("skip", value)))
    return grid.refusal("Ranks are each player's own numbers, and this table has none.", ways)


def doubt(table: Table, valuations: dict[Any, dict[Any, Exact]]) -> None:
    """Read as values, ranks give everyone the last choice. So doubt numbers that look like them."""
    grid, layout = table
    settings = grid.settings
    if settings.ranks is False or settings.numbered or settings.literal:
        return
    j = (layout.one("value") or layout.every("offer")[0]).place
    headers = grid.columns[layout.labels][:_SAMPLE] if grid.turned else [grid.header[j]]
    is_said = any(map(mentions_rank, headers))
    by_player = [own.values() for own in islice(valuations.values(), _SAMPLE)]
    other_way = way(
        "the resources have ranked the players", *_swapped(table), Option("ranks", True)
    )
    if settings.ranks:
        as_ranks = [[layout.choices + 1 - worth for worth in row] for row in by_player]
        turned = [[layout.choices + 1 - w for w in row] for row in _by_resource(table, valuations)]
        if not are_rankings(as_ranks, is_said) and are_rankings(turned, is_said):
            what = "the ranks count from 1 for each resource, and not for each player"
            grid.doubt("ranks", HEADER, j, what, other_way)
        return
    is_whole = all(n >= 1 and n.denominator == 1 for row in by_player for n in row)
    if are_rankings(by_player, is_said):
        proposal = way("1 is best", Option("ranks", True))
    elif are_rankings(_by_resource(table, valuations), is_said):
        proposal = other_way._replace(when="1 is best")
    elif is_said and is_whole:
        proposal = way("1 is best", Option("ranks", True))
    else:
        return
    what = "these numbers may be ranks, but were read as values, of which the highest is best"
    grid.doubt("ranks", 0, j, what, proposal, way("", Option("ranks", False)))


def _by_resource(table: Table, valuations: dict[Any, dict[Any, Exact]]) -> list[list[Exact]]:
    if len(valuations) > _SAMPLE:  # Nobody ranks so many.
        return []
    resources = table.grid.distinct(table.layout.labels)[:_SAMPLE]
    return [[own[r] for own in valuations.values() if r in own] for r in resources]


def are_rankings(rows: Iterable[Collection[Any]], is_said: bool) -> bool:
    """Two rows of 1 and 2 may be chance, unless a header speaks of ranks."""
    long = [sorted(row) for row in rows if len(row) > 1]
    tidy = [row for row in long if row == list(range(1, len(row) + 1))]
    is_enough = sum(map(len, tidy)) > 4 or (is_said and bool(tidy))
    return is_enough and len(tidy) >= max(2, _TIDY_SHARE * len(long))


def _swapped(table: Table) -> list[Option]:
    """Return the options by which the players and the resources change places."""
    grid, layout = table
    if grid.turned:
        return [as_role("resource", grid.corner or letters(grid.header_number))]
    swapped = [grid.as_role("player", layout.labels)]
    if layout.shape is Shape.LONG:
        swapped.append(grid.as_role("resource", layout.every("player")[0].place))
    return swapped
