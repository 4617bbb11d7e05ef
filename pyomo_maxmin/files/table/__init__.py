"""Tables as people keep them.

A file or a frame is parsed into a `Grid` for each sheet. `guess/` proposes a `Layout` for each,
from what the user has said and what the cells suggest. `read/` obeys the layouts, and guesses
nothing. What could mean two things gets a doubt or a refusal, whose proposals `advice.py` tries.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..._data.description import Remarks
from ..settings import Settings
from . import guess, read
from .advice import Reading, advised
from .grid import Grid
from .notes import Notes, Refusal
from .writing import allocation_rows

__all__ = ["Reading", "advised", "allocation_rows", "reading"]


def reading(
    grids: Sequence[Grid],
    settings: Settings,
    notes: Notes,
    *,
    chosen: Sequence[str] = (),
    of_players: Grid | None = None,
    rules: Mapping[str, Any] | None = None,
) -> Reading:
    """Make one attempt at some grids, which it uses up.

    `chosen` has the sheets that the user named, and `of_players` lists the players if they are
    given apart. `rules` are further keywords of the instance, and win over the tables'.
    """
    try:
        tables = guess.propose(grids, settings, chosen, of_players)
        draft = read.draft_of(tables)
        instance = draft.instance(settings, rules or {})
    except Refusal as refusal:
        refusal.first_rows = refusal.first_rows or grids[0].first_rows()
        raise
    guess.review(tables, draft, instance, settings)
    guess.gather_notes(grids, tables, chosen, notes)
    instance._remarks = Remarks(notes.skipped(), wording=guess.wording(tables, settings))
    return Reading(instance, notes)
