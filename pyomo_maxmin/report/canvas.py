"""What the plots share. They use no global state of matplotlib, and no screen."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

from .._data.numbers import Exact, as_float
from ..errors import MissingExtraError

if TYPE_CHECKING:
    from .picture import Picture

BLUE, LIGHT, ORANGE, GREEN, GREY = "#3b6ea5", "#a9c5e4", "#d9661f", "#2b8a5b", "#8a8f98"
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}  # for all of a user's words
WIDE, NARROW = 7.5, 3.7  # inches: a page, and a phone at 96 pixels to the inch
_TITLE_LETTERS = 11  # that fit into an inch of a title
_LARGEST = 1e300  # coordinate that leaves matplotlib room for its own arithmetic


def canvas(height: float, width: float = WIDE) -> tuple[Picture, Any]:
    """Return a figure of so many inches, and its axes."""
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError:
        raise MissingExtraError(
            "Plots and reports need matplotlib. Run: pip install matplotlib"
        ) from None
    from .picture import Picture

    figure = Picture(figsize=(width, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def add_title(axes: Any, title: str) -> None:
    """Break the lines here: matplotlib's own wrapping would read dollar signs as a formula."""
    letters = int(_TITLE_LETTERS * axes.figure.get_figwidth())
    axes.set_title(textwrap.fill(title, letters), size=11, **AS_TEXT)


def add_legend(figure: Picture, below: bool = False) -> None:
    """Put the entries side by side, or on a narrow figure below each other."""
    columns = 3 if figure.get_figwidth() >= WIDE else 1
    place: Any = "outside lower center" if below else "outside upper center"
    figure.legend(loc=place, ncols=columns, frameon=False, fontsize=9)


def position(number: Exact) -> float:
    """Return the coordinate for a number, however large that is."""
    return max(-_LARGEST, min(as_float(number), _LARGEST))
