"""The list of resources that goes with a table of choices, such as projects with their seats.

It may be on a sheet of its own, or beside the choices, as it must be in a CSV file. The user names
its numbers. Its labels are known by the choices, whatever their header.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...settings import GROUPINGS, OF_A_RESOURCE
from ..grid import Grid
from .choices import choice_columns
from .names import outline
from .roles import given_columns, meaning

_RULES = (*OF_A_RESOURCE, "pinned")


def split_off_seats(grids: Sequence[Grid]) -> tuple[list[Grid], Grid | None]:
    """Return what is left of the sheets, and the list if there is one."""
    forms = [grid for grid in grids if choice_columns(grid)]
    if len(forms) == 1:
        for grid in grids:
            counts = _given(grid, OF_A_RESOURCE)
            if not counts or (j := _labels(grid, forms[0], counts)) is None:
                continue
            is_alone = grid is not forms[0]
            places = {j, *counts, *(k for k in grid.filled() if meaning(grid, k).role in _RULES)}
            if is_alone:
                places.update(_given(grid, ("pinned", *GROUPINGS, "skip")))
            settings = grid.settings.adding([grid.as_role("resource", j)])
            seats = grid.split_beside(sorted(places))
            seats.settings = settings
            if not is_alone:
                return list(grids), seats
            seats.notes = grid.notes
            for k in grid.filled():
                grid.skip_column(k)
            return [other for other in grids if other is not grid], seats
    return list(grids), None


def _given(grid: Grid, roles: Sequence[str]) -> list[int]:
    return [j for role in roles for j in given_columns(grid, role)]


def _labels(grid: Grid, form: Grid, counts: Sequence[int]) -> int | None:
    """Return the column that the user names, or else the one with most of what was chosen."""
    choices = choice_columns(form)
    taken = {*counts, *(choices if grid is form else ())}
    chosen = set(map(outline, form.homes(choices)))

    def fitness(j: int) -> tuple[int, int, int]:
        # Where numbers name the resources, the rows' own numbers fit too, but go on further.
        cells = set(map(outline, grid.distinct(j)))
        return len(cells & chosen), -len(cells - chosen), -abs(j - counts[0])

    free = [j for j in given_columns(grid, "resource") or grid.filled() if j not in taken]
    best = max(free, key=fitness, default=None)
    return best if best is not None and fitness(best)[0] else None
