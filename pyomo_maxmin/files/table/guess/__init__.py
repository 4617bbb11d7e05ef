"""Guessing proposes a layout for each table. Whatever the user has said is never guessed.

On the way, it rids a grid of titles, totals and the like. Where it has to choose, it leaves a
doubt, and where it cannot, it refuses. Both come with proposals of options to settle the matter.
"""

from .groups import IDLE_MENTION
from .header import HEADER_IS_DATA
from .review import review, wording
from .sheets import gather_notes, propose

__all__ = ["HEADER_IS_DATA", "IDLE_MENTION", "gather_notes", "propose", "review", "wording"]
