"""What the reader skipped, and where it had to choose between two meanings."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable

from ..._data.description import Remarks

_DOUBTS_OF_A_KIND = 3
_SAID_ONCE = ("list", "no list", "repeat", "ditto")  # kinds of which the first shows all
_SKIPPED = 12


class Notes:
    def __init__(self) -> None:
        self._skipped: dict[str, None] = {}
        self._doubts: dict[str, list[str]] = {}
        self._counts: Counter[str] = Counter()

    def skip(self, what: str) -> None:
        self._skipped[what] = None

    def doubt(self, kind: str, message: str | Callable[[], str]) -> None:
        """Keep the first few messages of each kind, and count the rest."""
        self._counts[kind] += 1
        if self._counts[kind] <= (1 if kind in _SAID_ONCE else _DOUBTS_OF_A_KIND):
            text = message if isinstance(message, str) else message()
            self._doubts.setdefault(kind, []).append(text)

    def adopt(self, other: Notes) -> None:
        self._skipped |= other._skipped
        self._counts += other._counts
        for kind, messages in other._doubts.items():
            self._doubts.setdefault(kind, []).extend(messages)

    def remarks(self) -> Remarks:
        skipped = list(self._skipped)
        if len(skipped) > _SKIPPED:
            skipped[_SKIPPED:] = [f"and {len(skipped) - _SKIPPED:,} more"]
        doubts = []
        for kind, messages in self._doubts.items():
            more = self._counts[kind] - len(messages)
            doubts += [
                *messages[:-1],
                messages[-1] + f" Cases like it: {more:,} more." * (more > 0),
            ]
        return Remarks(tuple(skipped), tuple(doubts))


def announce(remarks: Remarks, stacklevel: int) -> None:
    for doubt in remarks.doubts:
        warnings.warn(doubt, stacklevel=stacklevel + 1)
