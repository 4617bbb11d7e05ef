"""Figures as text, and text as Markdown tables."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from ..runs import Run

T = TypeVar("T")
BLANK = "–"


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """A table without rows is empty text."""
    if not (rows := list(rows)):
        return ""
    lines = (" | ".join(map(str, row)) for row in (header, ["---"] * len(header), *rows))
    return "".join(f"| {line} |\n" for line in lines)


def grouped(items: Iterable[T], key: Callable[[T], object]) -> dict[object, list[T]]:
    groups: dict[object, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def by_seed(columns: Mapping[object, T], rows: Mapping[str, Callable[[T], object]]) -> str:
    """Each row is a title, and a function that makes a cell from one seed's runs."""
    header = ["", *(f"seed {seed}" for seed in columns)]
    cells = ([title, *map(cell, columns.values())] for title, cell in rows.items())
    return table(header, cells) if columns else ""


def number(figure: float) -> str:
    """Adding 0.0 turns -0.0 into 0."""
    return f"{round(figure, 1) + 0.0:.15g}" if math.isfinite(figure) else "none"


def percent(part: float) -> str:
    """A gap that is open never reads as 0."""
    return "< 0.01%" if 0 < part < 1e-4 else f"{part:.2%}"


def result(run: Run | None) -> str:
    if run is None or run.failure:
        return "failed" if run else BLANK
    if run.proved:
        return f"**{number(run.value())}** in {run.seconds:.2f} s"
    return f"{number(run.value())} – {number(run.bound())}"


def tally(holds: Mapping[str, bool]) -> str:
    """Count the cases that pass, and name the others if they are few."""
    misses = [name for name, passed in holds.items() if not passed]
    text = f"{len(holds) - len(misses)} of {len(holds)}" if holds else BLANK
    return f"{text} (not {', '.join(misses)})" if 0 < len(misses) <= 3 else text


def largest(figures: Mapping[str, float], show: Callable[[float], str]) -> str:
    """Show the largest figure, with the case that it comes from."""
    if not figures:
        return BLANK
    name = max(figures, key=figures.__getitem__)
    return f"{show(figures[name])} ({name})" if figures[name] else show(0)
