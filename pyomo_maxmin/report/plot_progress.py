"""The value and the bound over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..result import Result
from .canvas import GREEN, ORANGE, WIDE, add_legend, canvas, position
from .goals import figure_name

if TYPE_CHECKING:
    from .picture import Picture

_HEIGHT = 3.2  # inches
_POINTS = 1000  # of the history that are drawn
_FIRST_MOMENT = 1e-3  # seconds, since a logarithmic axis has no 0
_LOGARITHMIC = 30  # times the first moment, beyond which the axis is logarithmic
_MARGIN = 0.4  # above and below, as a part of the way that the value went
_SHORTEST_WAY = 0.05  # as a part of the value, so that a flat line still has a margin


def plot_progress(result: Result, width: float = WIDE) -> Picture:
    figure, axes = canvas(_HEIGHT, width)
    stride = 1 + len(result.history) // _POINTS
    moments = [(entry.seconds, entry.value, entry.bound) for entry in result.history[::stride]]
    moments.append((result.seconds, result.value, result.bound))
    # Counted from the first entry, because loading the kernels is not part of the search.
    began = moments[0][0]
    seconds = [time - began + _FIRST_MOMENT for time, _, _ in moments]
    values = [position(value) for _, value, _ in moments]
    bounds = [position(bound) for _, _, bound in moments]

    name = figure_name(result.instance) if result.instance else "value"
    axes.fill_between(seconds, values, bounds, step="post", color="#f1f2f4")
    axes.step(seconds, bounds, where="post", color=ORANGE, label="bound")
    axes.step(seconds, values, where="post", color=GREEN, label=name)
    axes.plot([seconds[-1], seconds[-1]], [values[-1], bounds[-1]], "o", color="black", ms=3)
    axes.set(xlabel="seconds of search", ylim=_view(values, bounds))
    if seconds[-1] > _LOGARITHMIC * _FIRST_MOMENT:
        axes.set_xscale("log")
    else:
        axes.set_xlim(left=0)
        axes.locator_params(axis="x", nbins=int(width))
    add_legend(figure)
    return figure


def _view(values: list[float], bounds: list[float]) -> tuple[float, float]:
    """Show the way of the value. The first bounds are far off, and would flatten it."""
    first = next((value for value in values if value), 0.0)
    shown = (first, values[-1], bounds[-1])
    low, high = min(shown), max(shown)
    way = max(high - low, _SHORTEST_WAY * abs(high)) or 1.0
    margin = _MARGIN * way
    bottom = low - margin
    if low >= 0:  # Then the axis goes only just below 0.
        bottom = max(bottom, -margin / 10)
    return bottom, high + margin
