"""What the reader skipped, doubted or refused, and the options that might settle it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from ...errors import InvalidInstanceError
from ..settings import Option

_DOUBTS_OF_A_KIND = 3
_SAID_ONCE = ("list", "no list", "repeat", "ditto")  # kinds of which the first shows all
_SKIPPED = 12  # things that are named; the rest are counted


class Way(NamedTuple):
    """A proposal to read the table with more options. `advice.py` tries it before it is shown."""

    when: str  # a clause that says what it assumes, such as "it is a name"; or none
    options: tuple[Option, ...]
    is_sure: bool = False  # If it works, no later proposal is worth showing.


def way(when: str, *options: Option) -> Way:
    return Way(when, options)


def settled_by(*options: Option) -> list[Way]:
    """Return a way for each option, where the options speak for themselves."""
    return [way("", option) for option in options]


class Refusal(InvalidInstanceError):
    """A table cannot be read as it was asked for. This never leaves the package."""

    def __init__(self, message: str, ways: Sequence[Way] = (), first_rows: str = "") -> None:
        super().__init__(message)
        self.ways = list(ways)
        self.first_rows = first_rows


class Doubt(NamedTuple):
    message: str
    ways: Sequence[Way] = ()


class Notes:
    def __init__(self) -> None:
        self.used: set[tuple[str, Any]] = set()  # the entries of `columns` that were found
        self._skipped: dict[str, None] = {}
        self._doubts: dict[str, list[Doubt]] = {}
        self._counts: Counter[str] = Counter()

    def skip(self, what: str) -> None:
        self._skipped[what] = None

    def doubt(self, kind: str, doubt: Callable[[], Doubt]) -> None:
        """Keep the first few doubts of each kind. The rest are counted, and never worded."""
        self._counts[kind] += 1
        if self._counts[kind] <= (1 if kind in _SAID_ONCE else _DOUBTS_OF_A_KIND):
            self._doubts.setdefault(kind, []).append(doubt())

    def has(self, kind: str) -> bool:
        return kind in self._doubts

    def adopt(self, other: Notes) -> None:
        self._skipped |= other._skipped
        self._counts += other._counts
        for kind, doubts in other._doubts.items():
            self._doubts.setdefault(kind, []).extend(doubts)

    def skipped(self) -> tuple[str, ...]:
        skipped = list(self._skipped)
        if len(skipped) > _SKIPPED:
            skipped[_SKIPPED:] = [f"and {len(skipped) - _SKIPPED:,} more"]
        return tuple(skipped)

    def worded(self, advice: Callable[[Sequence[Way]], str] = lambda _: "") -> Iterator[str]:
        """Yield each doubt with its advice. The last of a kind says how many more there are."""
        for kind, doubts in self._doubts.items():
            more = self._counts[kind] - len(doubts)
            for doubt in doubts:
                sentences = [doubt.message]
                if more and doubt is doubts[-1]:
                    sentences.append(f"Cases like it: {more:,} more.")
                sentences.append(advice(doubt.ways))
                yield " ".join(filter(None, sentences))
