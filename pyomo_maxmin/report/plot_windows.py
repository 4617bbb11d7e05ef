"""The ranges of shares that the proof of a spread rules out, one below the other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._data.text import about
from ..evidence import Window
from ..result import Result
from .canvas import GREEN, ORANGE, canvas, position

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DRAWN = 40


def plot_windows(result: Result, windows: Sequence[Window]) -> Figure:
    drawn = [*windows[:-1][: _DRAWN - 1], windows[-1]]
    least, most = (position(pick(result.shares.values())) for pick in (min, max))
    ends = [position(end) for w in drawn for end in (w.above, w.below) if end is not None]
    low, high = min(least, *ends), max(most, *ends)
    margin = 0.2 * max(high - low, 1e-9 * abs(high)) or 1.0
    left, right = low - margin, high + margin
    figure, axes = canvas(1.7 + 0.16 * len(drawn))
    starts = [left if w.above is None else position(w.above) for w in drawn]
    stops = [right if w.below is None else position(w.below) for w in drawn]
    label = "cannot hold all shares" + f" ({_DRAWN} of {len(windows):,})" * (len(windows) > _DRAWN)
    axes.hlines(range(len(drawn)), starts, stops, color=ORANGE, lw=5, label=label)
    axes.hlines(len(drawn), least, most, color=GREEN, lw=5, label="this allocation's shares")
    axes.set_title(f"Why no spread is below {about(result.bound)}", size=11)
    axes.set(xlim=(left, right), ylim=(len(drawn) + 0.8, -0.8), xlabel="share", yticks=[])
    axes.spines["left"].set_visible(False)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    return figure
