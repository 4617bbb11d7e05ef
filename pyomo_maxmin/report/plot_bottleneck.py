"""The bottleneck's players on the left, and their resources on the right."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from heapq import nsmallest
from itertools import chain, islice
from statistics import fmean
from typing import TYPE_CHECKING

from .._data.text import short_number
from ..result import Result
from .bottleneck import Bottleneck, bottleneck
from .canvas import AS_TEXT, BLUE, GREY, ORANGE, WIDE, add_title, canvas
from .plot_windows import plot_windows

if TYPE_CHECKING:
    from .picture import Picture

_PLAYERS, _RESOURCES = 12, 30  # that are drawn
_CANDIDATES = 1000  # players, among whom those to draw are chosen
_LINE_HEIGHT, _FRAME_HEIGHT = 0.26, 1.2  # inches
_NAME_LETTERS = 3.2  # of a name, for each inch of the figure's width
_GAP = 0.08  # between a name and its dot, where the players stand at 0 and the resources at 1


def plot_bottleneck(result: Result, width: float = WIDE) -> Picture:
    """Draw the group that limits the bound, and who in it may take which resource."""
    if result.proof is not None and result.proof.windows:
        return plot_windows(result, result.proof.windows, width)
    group = bottleneck(result)
    players, resources = _excerpt(group)
    lists = [set(group.instance.eligible[player]) for player in players]
    takers = {r: [k for k, listed in enumerate(lists) if r in listed] for r in resources}
    resources.sort(key=lambda resource: fmean(takers[resource]))  # So that few edges cross.

    lines = max(len(players), len(resources), 2)
    figure, axes = canvas(_FRAME_HEIGHT + _LINE_HEIGHT * lines, width)
    letters = int(_NAME_LETTERS * width)
    style = {"va": "center", "size": 9, **AS_TEXT}
    heights = _evenly(len(players))
    for y, player in zip(heights, players, strict=True):
        axes.plot(0, y, "o", color=ORANGE, ms=9, zorder=3)
        axes.text(-_GAP, y, group.terms.player_name(player, letters), ha="right", **style)
    for y, resource in zip(_evenly(len(resources)), resources, strict=True):
        for taker in takers[resource]:
            axes.plot([0, 1], [heights[taker], y], color=GREY, lw=0.8)
        axes.plot(1, y, "s", color=BLUE, ms=8, zorder=3)
        caption = group.name(resource, letters)
        value = group.instance.values[resource]
        if value is not None and width >= WIDE and not group.terms.has_value_words:
            caption += f" (value {short_number(value)})"
        axes.text(1 + _GAP, y, caption, **style)
    add_title(axes, _title(group, len(players), len(resources)))
    axes.set(xlim=(-0.9, 2.2), ylim=(1, 0))
    axes.set_axis_off()
    return figure


def _evenly(count: int) -> list[float]:
    return [(place + 0.5) / count for place in range(count)]


def _excerpt(group: Bottleneck) -> tuple[list[Hashable], list[Hashable]]:
    """Choose players who are each other's rivals, and some resources for every one of them."""
    wants = _wants(group)
    chosen: dict[Hashable, list[Hashable]] = {}
    seen: set[Hashable] = set()
    while wants and len(chosen) < _PLAYERS:
        rival = max(wants, key=lambda p: (len(seen.intersection(wants[p])), bool(wants[p])))
        chosen[rival] = wants.pop(rival)
        seen.update(chosen[rival])
    # Each player's most contested resource comes first, then each one's second, and so on.
    takers = Counter(chain.from_iterable(chosen.values()))
    turns = [sorted(listed, key=takers.__getitem__, reverse=True) for listed in chosen.values()]
    in_turn = (listed[k] for k in range(_RESOURCES) for listed in turns if k < len(listed))
    return list(chosen), list(dict.fromkeys(in_turn))[:_RESOURCES]


def _wants(group: Bottleneck) -> dict[Hashable, list[Hashable]]:
    """Return each candidate's first contested resources. Players may share one long list."""
    rank = {resource: place for place, resource in enumerate(group.contested)}
    first: dict[int, list[Hashable]] = {}
    wants = {}
    for player in islice(group.y, _CANDIDATES):
        listed = group.instance.eligible[player]
        if id(listed) not in first:
            contested = (resource for resource in listed if resource in rank)
            first[id(listed)] = nsmallest(_RESOURCES, contested, key=rank.__getitem__)
        wants[player] = first[id(listed)]
    return wants


def _title(group: Bottleneck, players: int, resources: int) -> str:
    terms = group.terms
    if not group.y:
        return "The certificate names no bottleneck"
    if players < len(group.y) or resources < len(group.contested):
        return (
            f"Part of the bottleneck: {players} of its {terms.player.counted(len(group.y))}, "
            f"{resources} of its {terms.resource.counted(len(group.contested))}"
        )
    share = terms.share_within(group.above, group.below)
    if group.is_one:
        return f"The bottleneck: this {terms.player.one} cannot get {share}"
    return f"The bottleneck: these {terms.player.many} cannot all get {share}"
