"""Tables as people keep them. What could mean two things gets a warning or an error."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._data.text import suggestion
from ...errors import InvalidInstanceError
from ...instance import Instance
from .grid import Grid
from .notes import Notes
from .roles import is_mentioned
from .sheets import read_sheets
from .writing import allocation_rows

__all__ = ["allocation_rows", "instance"]


def instance(
    grids: Sequence[Grid],
    notes: Notes,
    rules: dict[str, Any],
    chosen: Sequence[str] = (),
    of_players: Grid | None = None,
) -> Instance:
    """Read tables. `rules` are further keywords of the instance, and win over the tables'."""
    settings = grids[0].settings
    headers = [str(name) for grid in grids for name in grid.header[:50] if name is not None]
    _check_named(grids, headers, after=False)
    draft = read_sheets(grids, chosen, of_players, notes)
    _check_named(grids, headers, after=True)
    made = Instance(**draft.fields(settings.players, notes.remarks().skipped) | rules)
    made._remarks = notes.remarks()
    return made


def _check_named(grids: Sequence[Grid], headers: list[str], after: bool) -> None:
    """Refuse an entry of `columns` that names nothing, before it causes a less helpful error."""
    for role, names in grids[0].settings.columns.items():
        for name in names:
            used = any(entry[:2] == (role, name) for entry in grids[0].settings.used)
            if not (used if after else any(is_mentioned(grid, name) for grid in grids)):
                raise InvalidInstanceError(
                    f"There is no column {name!r} to read as {role}. {suggestion(name, headers)}"
                )
