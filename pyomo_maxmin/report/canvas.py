"""What the plots share. They use no global state of matplotlib, and no screen."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._data.numbers import Exact, as_float
from ..errors import MissingExtraError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, LIGHT, ORANGE, GREEN, GREY = "#3b6ea5", "#a9c5e4", "#d9661f", "#2b8a5b", "#8a8f98"
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}  # for anything with a label in it


def canvas(height: float, width: float = 7.5) -> tuple[Figure, Any]:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise MissingExtraError(
            "Plots and reports need matplotlib. Run: pip install matplotlib"
        ) from None
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def position(number: Exact) -> float:
    """Return a coordinate that leaves matplotlib room for its own arithmetic."""
    return max(-1e300, min(as_float(number), 1e300))
