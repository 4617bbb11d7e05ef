"""The value and the bound over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..result import Result
from .canvas import GREEN, ORANGE, canvas, position
from .goals import figure_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = 1000


def plot_progress(result: Result) -> Figure:
    figure, axes = canvas(3.2)
    history = result.history[:: 1 + len(result.history) // _POINTS]
    points = [(entry.seconds, entry.value, entry.bound) for entry in history]
    points.append((result.seconds, result.value, result.bound))
    # Counted from the first entry, because loading the kernels is not part of the search.
    seconds = [point[0] - points[0][0] + 1e-3 for point in points]
    values = [position(value) for _, value, _ in points]
    bounds = [position(bound) for _, _, bound in points]
    name = figure_name(result.instance) if result.instance else "value"
    axes.fill_between(seconds, values, bounds, step="post", color="#f1f2f4")
    axes.step(seconds, bounds, where="post", color=ORANGE, label="bound")
    axes.step(seconds, values, where="post", color=GREEN, label=name)
    axes.plot(seconds[-1:] * 2, [values[-1], bounds[-1]], "o", color="black", ms=3)
    axes.set(
        xlabel="seconds of search",
        xscale="log" if seconds[-1] > 30 * seconds[0] else "linear",
        ylim=_view(values, bounds),
    )
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


def _view(values: list[float], bounds: list[float]) -> tuple[float, float]:
    """Show the way of the value. The first bounds are far off, and would flatten it."""
    first = next((value for value in values if value), 0.0)
    low, high = (pick(first, values[-1], bounds[-1]) for pick in (min, max))
    margin = 0.4 * (max(high - low, 0.05 * abs(high)) or 1.0)
    return (low - margin if low < 0 else max(low - margin, -0.1 * margin)), high + margin
