"""Reading obeys a layout, and guesses nothing. It refuses only rows that contradict each other."""

from __future__ import annotations

from collections.abc import Sequence

from ..layout import Shape, Table
from . import facts
from .choices import read_choices
from .draft import Draft
from .groups import read_groups
from .long import read_long
from .matrix import read_matrix


def draft_of(tables: Sequence[Table]) -> Draft:
    """Read the tables in order. A later one may rely on the values of an earlier one."""
    draft = Draft()
    for grid, layout in tables:
        labels = grid.distinct(layout.labels)
        if layout.shape is Shape.LONG:
            read_long(grid, layout, draft)
        elif layout.shape is Shape.MATRIX:
            read_matrix(grid, layout, draft)
        elif layout.shape is Shape.CHOICES:
            read_choices(grid, layout, draft)
        elif layout.shape is Shape.RESOURCES:
            draft.values |= dict.fromkeys(labels)
        else:
            draft.listed = labels
        if layout.shape in (Shape.CHOICES, Shape.PLAYERS):
            facts.read_player_rules(grid, layout, draft)
        else:
            facts.read_resource_rules(grid, layout, draft)
            read_groups(grid, layout, draft)
        draft.has_choices |= bool(layout.choices)
    return draft
