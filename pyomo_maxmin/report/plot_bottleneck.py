"""The bottleneck's players on the left, and the resources they compete for on the right."""

from __future__ import annotations

from statistics import fmean
from typing import TYPE_CHECKING

from .._data.text import short_number
from .bottleneck import Bottleneck
from .canvas import AS_TEXT, BLUE, GREY, ORANGE, canvas, caption

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLAYERS, _RESOURCES = 12, 30


def plot_bottleneck(group: Bottleneck) -> Figure:
    values = group.instance.values
    players = sorted(group.y, key=group.y.__getitem__, reverse=True)[:_PLAYERS]
    takers: dict[object, list[int]] = {}
    for place, player in enumerate(players):
        for resource in filter(group.supply.__contains__, group.options(player)):
            takers.setdefault(resource, []).append(place)
    resources = sorted(takers, key=lambda r: (len(takers[r]), values[r]), reverse=True)[:_RESOURCES]
    resources.sort(key=lambda r: fmean(takers[r]))
    figure, axes = canvas(1 + 0.26 * max(len(players), len(resources), 2))
    left = [(k + 0.5) / len(players) for k in range(len(players))]
    for y, player in zip(left, players, strict=True):
        axes.plot(0, y, "o", color=ORANGE, ms=9, zorder=3)
        axes.text(-0.04, y, caption(player), ha="right", va="center", size=9, **AS_TEXT)
    for place, resource in enumerate(resources):
        y, copies = (place + 0.5) / len(resources), group.supply[resource]
        for taker in takers[resource]:
            axes.plot([0, 1], [left[taker], y], color=GREY, lw=0.8)
        axes.plot(1, y, "s", color=BLUE, ms=8, zorder=3)
        text = f"{caption(resource)}: {short_number(values[resource])}" + f" × {copies}" * (
            copies > 1
        )
        axes.text(1.04, y, text, va="center", size=9, **AS_TEXT)
    title = f"The bottleneck: these players cannot all get more than {short_number(group.bound)}"
    if len(players) < len(group.y) or len(resources) < len(group.supply):
        title = (
            f"Part of the bottleneck: {len(players)} of its {len(group.y):,} players, "
            f"{len(resources)} of its {len(group.supply):,} resources"
        )
    axes.set_title(title, size=11)
    axes.set(xlim=(-0.8, 2.0), ylim=(1, 0))
    axes.set_axis_off()
    return figure
