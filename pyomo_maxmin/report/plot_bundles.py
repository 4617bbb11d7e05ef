"""Each player's bundle, stacked against the value and the bound."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

from .._data.numbers import as_float
from .._data.text import short_number
from ..result import Result
from .canvas import AS_TEXT, BLUE, GREEN, GREY, LIGHT, ORANGE, canvas, caption

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LABELLED, _DRAWN = 40, 1000  # players


def plot_bundles(result: Result) -> Figure:
    shares = result.shares
    players = sorted(shares, key=shares.__getitem__)
    step = -(-len(players) // _DRAWN)
    drawn, labelled = players[::step], len(players) <= _LABELLED
    figure, axes = canvas(1.3 + 0.32 * len(drawn) if labelled else 5)
    from matplotlib.collections import PolyCollection

    # A few very rich players must not squeeze the others.
    richest, bound = as_float(shares[players[-1]]), as_float(result.bound)
    typical = max(bound, as_float(shares[players[len(players) // 2]]))
    most = max(as_float(shares[players[int(0.98 * len(players))]]), bound)
    right = min(1.08 * min(most, 2.5 * typical or richest) or 1.0, 1e300)
    boxes, colours, half = [], [], 0.38 if labelled else step / 2
    for place, player in enumerate(drawn):
        y = place * step
        for start, end, colour, name in _pieces(result, player):
            end = min(end, right)
            if start < right:
                boxes.append(
                    [(start, y - half), (end, y - half), (end, y + half), (start, y + half)]
                )
                colours.append(colour)
                if labelled and (room := int(95 * (end - start) / right)) >= min(len(name) + 1, 6):
                    ink = "white" if colour == BLUE else "black"
                    axes.text(
                        (start + end) / 2,
                        y,
                        caption(name, room),
                        ha="center",
                        va="center",
                        size=8,
                        color=ink,
                        **AS_TEXT,
                    )
    style: dict[str, Any] = (
        {"edgecolors": "white"}
        if labelled
        else {"linewidths": 0, "rasterized": True, "antialiased": False}
    )
    axes.add_collection(PolyCollection(boxes, facecolors=colours, **style))
    axes.axvline(
        as_float(result.value),
        color=GREEN,
        lw=2,
        label=f"smallest share: {short_number(result.value)}",
    )
    axes.axvline(
        bound, color=ORANGE, lw=2, ls=(0, (3, 3)), label=f"bound: {short_number(result.bound)}"
    )
    axes.set(xlim=(0, right), ylim=(len(players) - 0.4, -0.6))
    axes.set_xlabel("share" + " (longer bars are cut off)" * (richest > right))
    if labelled:
        axes.set_yticks(range(len(drawn)), [caption(player) for player in drawn], **AS_TEXT)
    else:
        axes.set_ylabel("players, poorest first" + f" (one in {step} is drawn)" * (step > 1))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


def _pieces(result: Result, player: Hashable) -> Iterator[tuple[float, float, str, str]]:
    """Yield the start, end, colour and name of each part of a player's share, largest first."""
    instance = result._known_instance()
    weight, start = instance.weights.get(player, 1), 0.0
    bundle = sorted(result.allocation[player], key=instance.values.__getitem__, reverse=True)
    parts = [(instance.values[r], (BLUE, LIGHT)[k % 2], str(r)) for k, r in enumerate(bundle)]
    for amount, colour, name in [(instance.endowments.get(player, 0), GREY, "endowment"), *parts]:
        if amount:
            end = start + as_float(amount) / as_float(weight)
            yield start, end, colour, name
            start = end
