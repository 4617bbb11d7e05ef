"""Each player's share, against the figures of the goal."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from .._data.numbers import Exact
from .._data.text import clipped, short_number
from ..result import Result
from .canvas import AS_TEXT, BLUE, GREEN, GREY, LIGHT, ORANGE, canvas, position
from .goals import by_share, figure_name
from .holdings import Holdings, times

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LABELLED, _DRAWN = 40, 1000  # players
_PIECES = 25  # of one bar, on each side of 0
_LETTERS = 85  # that fit across the plot


class _Piece(NamedTuple):
    start: float
    end: float
    colour: str
    name: str


def plot_bundles(holdings: Holdings) -> Figure:
    instance, shares = holdings.instance, holdings.shares
    players = by_share(instance, shares, list(shares))
    labelled = len(players) <= _LABELLED
    figure, axes = canvas(1.3 + 0.32 * len(players) if labelled else 4)
    bars = [list(_pieces(holdings, player)) for player in players] if labelled else []
    marks = _mark_goal(axes, holdings.result, shares)
    ends = [position(shares[player]) for player in players]
    reach = [*ends, *(x for bar in bars for piece in bar for x in piece[:2])]
    left, right = min(0, *reach, *marks), max(0, *reach, *marks)
    if instance.goal == "max-min" and left == 0:  # A few rich players must not squeeze the others.
        right = min(right, 2.5 * max(*marks, ends[len(ends) // 2]) or right)
    margin, edge = 0.04 * (right - left) or 1.0, max(0.6, len(players) / 100)
    axes.set(
        xlim=(left - margin * (left < 0), right + margin), ylim=(len(players) - 1 + edge, -edge)
    )
    axes.set_xlabel("share" + " (longer bars are cut off)" * (max(reach) > right + margin))
    if labelled:
        _draw_bars(axes, bars)
        axes.set_yticks(range(len(players)), [clipped(p, 28) for p in players], **AS_TEXT)
        if any(piece.start < 0 for bar in bars for piece in bar):
            axes.axvline(0, color="black", lw=0.8)
            style = {"color": "black", "mec": "white", "label": "share, with negative values"}
            axes.plot(ends, range(len(players)), "D", **style)
    else:
        places = [*range(0, len(players) - 1, -(-len(players) // _DRAWN)), len(players) - 1]
        axes.fill_betweenx(places, [ends[k] for k in places], step="mid", fc=LIGHT, ec=BLUE, lw=0.7)
        axes.set_ylabel("players, in the order of their shares")
    figure.legend(loc="outside upper center", ncols=3, frameon=False, fontsize=9)
    return figure


def _mark_goal(axes: Any, result: Result, shares: Mapping[Hashable, Exact]) -> list[float]:
    """Draw the shares that the goal is about, and return where they are."""
    instance, value, bound = result._known_instance(), result.value, result.bound
    reached, dashed = [value], [bound]
    label = f"bound: {short_number(bound, value)}"
    if instance.centre is not None:
        reached, dashed = [instance.centre - value, instance.centre + value], [instance.centre]
        label = f"centre: {short_number(instance.centre)}"
    elif instance.goal == "min-spread":
        reached, dashed = [min(shares.values()), max(shares.values())], []
    figure = f"{figure_name(instance)}: {short_number(value, bound)}"
    for k, share in enumerate(reached):
        axes.axvline(position(share), color=GREEN, lw=2, label=None if k else figure)
    for share in dashed:
        axes.axvline(position(share), color=ORANGE, lw=2, ls=(0, (3, 3)), label=label)
    return [position(share) for share in (*reached, *dashed)]


def _draw_bars(axes: Any, bars: list[list[_Piece]]) -> None:
    from matplotlib.collections import PolyCollection

    (left, right), boxes, colours = axes.get_xlim(), [], []
    for y, bar in enumerate(bars):
        for start, end, colour, name in (piece for piece in bar if piece.start < right):
            end = min(end, right)
            boxes.append([(start, y - 0.38), (end, y - 0.38), (end, y + 0.38), (start, y + 0.38)])
            colours.append(colour)
            if (room := int(_LETTERS * (end - start) / (right - left))) >= min(len(name) + 1, 6):
                ink = "white" if colour == BLUE else "black"
                style = {"ha": "center", "va": "center", "size": 8, "color": ink, **AS_TEXT}
                axes.text((start + end) / 2, y, clipped(name, room), **style)
    axes.add_collection(PolyCollection(boxes, facecolors=colours, edgecolors="white"))


def _pieces(holdings: Holdings, player: Hashable) -> Iterator[_Piece]:
    """Stack what adds to a share rightwards from 0, and what lowers it leftwards, largest first."""
    instance = holdings.instance
    values, held = instance._values_of(player), holdings.of(player)
    weight, endowment = instance.weights.get(player, 1), instance.endowments.get(player, 0)
    for sign in (1, -1):
        sizes = {r: size for r, k in held.items() if (size := sign * values[r] * k) > 0}
        order = sorted(sizes, key=sizes.__getitem__, reverse=True)
        parts = [(sizes[r], times(r, held[r])) for r in order[:_PIECES]]
        if rest := order[_PIECES:]:
            parts.append((sum(map(sizes.__getitem__, rest)), f"{len(rest):,} more"))
        coloured = [(size, (BLUE, LIGHT)[k % 2], name) for k, (size, name) in enumerate(parts)]
        total: Exact = 0
        for size, colour, name in [(endowment * (sign > 0), GREY, "endowment"), *coloured]:
            if size:
                edges = (position(Fraction(sign * x, weight)) for x in (total, total + size))
                start, end = sorted(edges)
                yield _Piece(start, end, colour, name)
                total += size
