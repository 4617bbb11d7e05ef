"""The bottleneck's players on the left, and their resources on the right."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from heapq import nsmallest
from itertools import chain, islice
from statistics import fmean
from typing import TYPE_CHECKING

from .._data.text import clipped, counted, short_number
from ..result import Result
from .argument import within
from .bottleneck import Bottleneck, bottleneck
from .canvas import AS_TEXT, BLUE, GREY, ORANGE, canvas
from .plot_windows import plot_windows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLAYERS, _RESOURCES = 12, 30
_CANDIDATES = 1000  # players, among whom those to draw are chosen


def plot_bottleneck(result: Result) -> Figure:
    if result.proof is not None and result.proof.windows:
        return plot_windows(result, result.proof.windows)
    group = bottleneck(result)
    players, resources = _excerpt(group)
    lists = [set(group.instance.eligible[player]) for player in players]
    takers = {r: [k for k, listed in enumerate(lists) if r in listed] for r in resources}
    resources.sort(key=lambda r: fmean(takers[r]))
    figure, axes = canvas(1 + 0.26 * max(len(players), len(resources), 2))
    left = [(k + 0.5) / len(players) for k in range(len(players))]
    for y, player in zip(left, players, strict=True):
        axes.plot(0, y, "o", color=ORANGE, ms=9, zorder=3)
        axes.text(-0.04, y, clipped(player, 24), ha="right", va="center", size=9, **AS_TEXT)
    for place, resource in enumerate(resources):
        y = (place + 0.5) / len(resources)
        for taker in takers[resource]:
            axes.plot([0, 1], [left[taker], y], color=GREY, lw=0.8)
        axes.plot(1, y, "s", color=BLUE, ms=8, zorder=3)
        axes.text(1.04, y, _caption(group, resource), va="center", size=9, **AS_TEXT)
    axes.set_title(_title(group, len(players), len(resources)), size=11)
    axes.set(xlim=(-0.8, 2.2), ylim=(1, 0))
    axes.set_axis_off()
    return figure


def _excerpt(group: Bottleneck) -> tuple[list[Hashable], list[Hashable]]:
    """Choose players who are each other's rivals, and some resources for every one of them."""
    rank, eligible = {r: k for k, r in enumerate(group.contested)}, group.instance.eligible
    candidates = list(islice(group.y, _CANDIDATES))
    lists = {id(eligible[p]): eligible[p] for p in candidates}
    first = {
        key: nsmallest(_RESOURCES, filter(rank.__contains__, listed), key=rank.__getitem__)
        for key, listed in lists.items()
    }
    wants = {p: first[id(eligible[p])] for p in candidates}
    chosen: dict[Hashable, list[Hashable]] = {}
    seen: set[Hashable] = set()
    while wants and len(chosen) < _PLAYERS:
        rival = max(wants, key=lambda p: (len(seen.intersection(wants[p])), bool(wants[p])))
        chosen[rival] = wants.pop(rival)
        seen.update(chosen[rival])
    takers = Counter(chain.from_iterable(chosen.values()))
    # Each player's most contested resource comes first, then each one's second, and so on.
    turns = [sorted(listed, key=takers.__getitem__, reverse=True) for listed in chosen.values()]
    in_turn = (listed[k] for k in range(_RESOURCES) for listed in turns if k < len(listed))
    return list(chosen), list(dict.fromkeys(in_turn))[:_RESOURCES]


def _caption(group: Bottleneck, resource: Hashable) -> str:
    text, value = group.name(resource, 22), group.instance.values[resource]
    return text if value is None else f"{text} (value {short_number(value)})"


def _title(group: Bottleneck, players: int, resources: int) -> str:
    if not group.y:
        return "There is no bottleneck: the certificate has no prices"
    subject = "this player cannot" if len(group.y) == 1 else "these players cannot all"
    if players == len(group.y) and resources == len(group.contested):
        return f"The bottleneck: {subject} get a share {within(group.above, group.below)}"
    return (
        f"Part of the bottleneck: {players} of its {counted(len(group.y), 'player')}, "
        f"{resources} of its {counted(len(group.contested), 'resource')}"
    )
