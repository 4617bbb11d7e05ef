"""The ranges of shares that the proof of a spread rules out, one below the other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._data.text import about
from ..evidence import Window
from ..result import Result
from .canvas import GREEN, ORANGE, add_legend, add_title, canvas, position

if TYPE_CHECKING:
    from .picture import Picture

_DRAWN = 40  # windows
_LINE_HEIGHT, _FRAME_HEIGHT = 0.16, 1.9  # inches
_MARGIN = 0.2  # of the range of shares: room for the two windows that are open on one side
_FINEST = 1e-9  # range, as a part of its end, that floats can still show


def plot_windows(result: Result, windows: Sequence[Window], width: float) -> Picture:
    drawn = list(windows)
    label = "cannot hold all shares"
    if len(windows) > _DRAWN:
        drawn = [*windows[: _DRAWN - 1], windows[-1]]
        label += f" ({_DRAWN} of {len(windows):,})"
    shares = result.shares.values()
    least, most = position(min(shares)), position(max(shares))

    ends = [position(end) for w in drawn for end in (w.above, w.below) if end is not None]
    low, high = min(least, *ends), max(most, *ends)
    margin = _MARGIN * max(high - low, _FINEST * abs(high)) or 1.0
    left, right = low - margin, high + margin
    starts = [left if window.above is None else position(window.above) for window in drawn]
    stops = [right if window.below is None else position(window.below) for window in drawn]

    figure, axes = canvas(_FRAME_HEIGHT + _LINE_HEIGHT * len(drawn), width)
    axes.hlines(range(len(drawn)), starts, stops, color=ORANGE, lw=5, label=label)
    axes.hlines(len(drawn), least, most, color=GREEN, lw=5, label="this allocation's shares")
    axes.set(xlim=(left, right), ylim=(len(drawn) + 0.8, -0.8), xlabel="share", yticks=[])
    axes.spines["left"].set_visible(False)
    add_title(axes, f"Why no spread is below {about(result.bound)}")
    add_legend(figure, below=True)
    return figure
