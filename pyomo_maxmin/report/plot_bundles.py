"""Each player's share, against the figures of the goal."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import cycle
from typing import TYPE_CHECKING, Any, NamedTuple

from .._data.numbers import Exact
from .._data.text import clipped, short_number
from .canvas import AS_TEXT, BLUE, GREEN, GREY, LIGHT, ORANGE, WIDE, add_legend, canvas, position
from .goals import by_share, figure_name
from .holdings import Holdings, times

if TYPE_CHECKING:
    from .picture import Picture

_LABELLED = 40  # players, up to which each has a bar with its name
_DRAWN = 1000  # steps in the outline of more players than that
_PIECES = 25  # of one bar, on each side of 0
_RICH = 2.5  # times the typical share, beyond which a bar is cut off so as not to squeeze the rest
_MARGIN = 0.04  # of the range of shares
_BAR_HEIGHT, _FRAME_HEIGHT, _OUTLINE_HEIGHT = 0.32, 1.3, 4  # inches
_HALF_BAR = 0.38  # of the distance between two bars
_NAME_LETTERS = 3.75  # of a player's name, for each inch of the figure's width
_PIECE_LETTERS = 14  # that fit into an inch of a bar
_LABEL_LETTER, _PADDING = 0.085, 0.4  # inches beside the bars: for a letter of a name, and else
_FEWEST_LETTERS = 6  # to which a piece's name may be clipped and still say something


class _Piece(NamedTuple):
    start: float
    end: float
    colour: str
    name: str


def plot_bundles(holdings: Holdings, width: float = WIDE) -> Picture:
    """Draw a bar for each player in their own order, or for many the outline of their shares."""
    count = len(holdings.shares)
    if count <= _LABELLED:
        figure, axes = canvas(_FRAME_HEIGHT + _BAR_HEIGHT * count, width)
        _draw_bars(axes, holdings)
    else:
        figure, axes = canvas(_OUTLINE_HEIGHT, width)
        _draw_outline(axes, holdings)
    add_legend(figure)
    return figure


def _draw_bars(axes: Any, holdings: Holdings) -> None:
    players = list(holdings.instance.eligible)
    bars = [list(_pieces(holdings, player)) for player in players]
    edges = [x for bar in bars for piece in bar for x in (piece.start, piece.end)]
    _set_scene(axes, holdings, edges)

    width = axes.figure.get_figwidth()
    names = [holdings.terms.player_name(player, int(_NAME_LETTERS * width)) for player in players]
    axes.set_yticks(range(len(players)), names, **AS_TEXT)
    inches = width - _PADDING - _LABEL_LETTER * max(map(len, names))
    _draw_pieces(axes, bars, letters=_PIECE_LETTERS * inches)

    if min(edges, default=0) < 0:  # No bar ends at its share then, so that needs a mark.
        shares = [position(holdings.shares[player]) for player in players]
        axes.axvline(0, color="black", lw=0.8)
        label = "share, with negative values"
        axes.plot(shares, range(len(players)), "D", color="black", mec="white", label=label)


def _draw_outline(axes: Any, holdings: Holdings) -> None:
    players = by_share(holdings.instance, holdings.shares)
    _set_scene(axes, holdings, edges=[])
    last = len(players) - 1
    places = [*range(0, last, math.ceil(len(players) / _DRAWN)), last]
    shares = [position(holdings.shares[players[place]]) for place in places]
    axes.fill_betweenx(places, shares, step="mid", fc=LIGHT, ec=BLUE, lw=0.7)
    axes.set_ylabel(f"{holdings.terms.player.many}, in the order of their shares", **AS_TEXT)


def _set_scene(axes: Any, holdings: Holdings, edges: list[float]) -> None:
    """Mark the goal, and bring it into view with the shares and the `edges` of their pieces."""
    marks = _mark_goal(axes, holdings)
    shares = [position(share) for share in holdings.shares.values()]
    reach = [0, *shares, *edges, *marks]
    left, right = min(reach), max(reach)
    if holdings.instance._goal.direction > 0 and left == 0:
        typical = max(*marks, position(holdings.median()))
        if typical:
            right = min(right, _RICH * typical)
    margin = _MARGIN * (right - left) or 1.0
    axes.set_xlim(left - margin if left < 0 else 0, right + margin)
    axes.set_xlabel("share (longer bars are cut off)" if max(reach) > right + margin else "share")
    rim = max(0.6, len(shares) / 100)
    axes.set_ylim(len(shares) - 1 + rim, -rim)


def _mark_goal(axes: Any, holdings: Holdings) -> list[float]:
    """Draw the shares that the goal is about, and return where they are."""
    instance = holdings.instance
    shares = holdings.shares.values()
    value, bound, centre = holdings.result.value, holdings.result.bound, instance.centre
    if centre is not None:
        reached = [centre - value, centre + value]
        dashed = {centre: f"centre: {short_number(centre)}"}
    elif instance._goal.direction:
        reached = [value]
        dashed = {bound: f"bound: {short_number(bound, value)}"}
    else:
        reached = [min(shares), max(shares)]
        dashed = {}
    lines = [axes.axvline(position(share), color=GREEN, lw=2) for share in reached]
    lines[0].set_label(f"{figure_name(instance)}: {short_number(value, bound)}")
    for share, label in dashed.items():
        axes.axvline(position(share), color=ORANGE, lw=2, ls=(0, (3, 3)), label=label)
    return [position(share) for share in (*reached, *dashed)]


def _draw_pieces(axes: Any, bars: list[list[_Piece]], letters: float) -> None:
    """Draw the boxes, and name those with room for it. So many `letters` fit across the axes."""
    from matplotlib.collections import PolyCollection

    left, right = axes.get_xlim()
    boxes, colours = [], []
    for y, bar in enumerate(bars):
        top, bottom = y - _HALF_BAR, y + _HALF_BAR
        for start, end, colour, name in bar:
            if start >= right:
                continue
            end = min(end, right)
            boxes.append([(start, top), (end, top), (end, bottom), (start, bottom)])
            colours.append(colour)
            room = int(letters * ((end - start) / (right - left)))
            if room >= min(len(name) + 1, _FEWEST_LETTERS):
                ink = "white" if colour == BLUE else "black"
                style = {"ha": "center", "va": "center", "size": 8, "color": ink, **AS_TEXT}
                axes.text((start + end) / 2, y, clipped(name, room), **style)
    axes.add_collection(PolyCollection(boxes, facecolors=colours, edgecolors="white"))


def _pieces(holdings: Holdings, player: Hashable) -> Iterator[_Piece]:
    """Stack what adds to a share rightwards from 0, and what lowers it leftwards."""
    weight = holdings.instance.weights.get(player, 1)
    for sign in (1, -1):
        total: Exact = 0
        for size, colour, name in _parts(holdings, player, sign):
            near = position(Fraction(sign * total, weight))
            total += size
            far = position(Fraction(sign * total, weight))
            yield _Piece(min(near, far), max(near, far), colour, name)


def _parts(holdings: Holdings, player: Hashable, sign: int) -> Iterator[tuple[Exact, str, str]]:
    """Yield the size, colour and name of each part of one sign, the largest resource first."""
    instance = holdings.instance
    held = holdings.of(player)
    if sign > 0 and instance.endowments.get(player):
        yield instance.endowments[player], GREY, "endowment"
    values = instance._values_of(player)
    sizes = {r: sign * values[r] * copies for r, copies in held.items() if sign * values[r] > 0}
    order = sorted(sizes, key=sizes.__getitem__, reverse=True)
    colours = cycle((BLUE, LIGHT))
    for resource in order[:_PIECES]:
        yield sizes[resource], next(colours), times(resource, held[resource])
    if rest := order[_PIECES:]:
        yield sum(sizes[resource] for resource in rest), next(colours), f"{len(rest):,} more"
