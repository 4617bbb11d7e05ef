"""The mean gap over time, for each solver."""

from pathlib import Path
from statistics import fmean

import numpy as np

from ..runs import ALL, OURS, Record
from .contests import contests
from .versus import TITLES

_COLOURS = ("#2b8a5b", "#3b6ea5", "#d9661f")
_SMALLEST = 0.01  # per cent; a logarithmic axis cannot show 0


def plot(records: list[Record], path: Path) -> None:
    """Without a case that all three solvers have run, the picture stays as it is."""
    from matplotlib.figure import Figure

    panels = {
        title: cases
        for name, title in TITLES.items()
        if (cases := [c for c in contests(records, name) if c.is_full and not c.is_spread])
    }
    if not panels:
        return
    figure, times = Figure(figsize=(8, 3.4), layout="constrained"), np.geomspace(0.01, 10, 100)
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (title, cases) in zip(row, panels.items(), strict=True):
        for solver, colour in zip(ALL, _COLOURS, strict=True):
            gaps = [100 * fmean(c.runs[solver].gap(seconds) for c in cases) for seconds in times]
            label = "pyomo-maxmin" if solver == OURS else solver
            axes.loglog(times, np.maximum(gaps, _SMALLEST), color=colour, lw=2, label=label)
        axes.set_title(title, fontsize=11)
        axes.set_xlabel("seconds")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}%")
        axes.yaxis.set_minor_formatter("")
        axes.grid(color="#e4e7eb")
        axes.spines[["top", "right"]].set_visible(False)
    row[0].set_ylabel("mean gap between value and bound")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.legends[0].set_frame_on(False)
    figure.savefig(path, dpi=130)
