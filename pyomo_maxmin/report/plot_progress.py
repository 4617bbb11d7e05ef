"""The value and the bound over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._data.numbers import as_float
from ..result import Result
from .canvas import GREEN, ORANGE, canvas

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_progress(result: Result) -> Figure:
    figure, axes = canvas(3.2)
    points = [(entry.seconds, entry.value, entry.bound) for entry in result.history]
    points.append((result.seconds, result.value, result.bound))
    # Counted from the first entry, because loading the kernels is not part of the search.
    seconds = [point[0] - points[0][0] + 1e-3 for point in points]
    values = [min(as_float(value), 1e300) for _, value, _ in points]
    bounds = [min(as_float(bound), 1e300) for _, _, bound in points]
    axes.fill_between(seconds, values, bounds, step="post", color="#f1f2f4")
    axes.step(seconds, bounds, where="post", color=ORANGE, label="bound")
    axes.step(seconds, values, where="post", color=GREEN, label="smallest share")
    axes.plot(seconds[-1:] * 2, [values[-1], bounds[-1]], "o", color="black", ms=3)
    # The first bounds are far off, and would flatten everything else.
    first = next((value for value in values if value), 0.0)
    margin = max(bounds[-1] - first, 0.05 * bounds[-1]) or 1.0
    axes.set_ylim(max(0.0, bounds[-1] - 1.15 * margin), bounds[-1] + 0.6 * margin)
    axes.set(
        xlabel="seconds of search",
        ylabel="share",
        xscale="log" if seconds[-1] > 30 * seconds[0] else "linear",
    )
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure
