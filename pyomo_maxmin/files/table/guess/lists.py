"""Several names in one cell. A cell is split where its parts are players elsewhere."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from ...settings import as_meaning
from ..grid import Grid, Several, raw
from ..notes import settled_by
from .names import outline
from .words import fold

_SURE = (";", "|", "\n")
# These also occur inside one name, as in "Smith, Jo".
_UNSURE = (", and ", ", or ", ",", "，", "、", "/", " & ", "+", " and ", " or ", " und ", " et ")
_PRINTED = re.compile(r"[\[{]['\"\d].*[\]}]")  # a list, as a program shows it


def parts(text: str, separators: Iterable[str] = (*_SURE, *_UNSURE)) -> tuple[str, ...]:
    if _PRINTED.fullmatch(text):
        text = re.sub(r"""(^.|,)\s*['"]|['"]\s*(?=,|.$)""", r"\1", text)[1:-1]
    pieces = re.split("|".join(map(re.escape, separators)), text)
    return tuple(filter(None, (" ".join(piece.split()).lstrip("•· ") for piece in pieces)))


def separators(grid: Grid) -> list[str]:
    """Return the separators that the user has given, or else those that stand inside no name."""
    given = grid.settings.cells.get("separator", ())
    return [str(text).replace("\\n", "\n") for text in given if text] or list(_SURE)


class Directory:
    """Known labels, to be found again in cells that name some of them in any case."""

    def __init__(self, grid: Grid, labels: Iterable[Any]) -> None:
        self._grid = grid
        self._exact = {str(label): label for label in labels}
        self._outlines = _unambiguous((outline(t), label) for t, label in self._exact.items())

    def find(self, text: Any) -> Any:
        return self._exact.get(str(text), self._outlines.get(outline(text)))

    def by_first_name(self, text: str) -> Any:
        return self._first_names.get(fold(text))

    @cached_property
    def _first_names(self) -> dict[str, Any]:
        names = ((text.split(), label) for text, label in self._exact.items())
        return _unambiguous((fold(words[0]), label) for words, label in names if len(words) > 1)

    def split(self, cell: Any) -> tuple[list[Any], list[str]]:
        """Return the labels that a cell names, and its other parts."""
        cell = raw(cell)
        if isinstance(cell, Several):
            texts = list(map(str, cell))
        elif self.find(self._grid.label(cell)) is not None:
            texts = [self._grid.label(cell)]
        else:
            pieces = parts(str(cell), separators(self._grid))
            texts = [text for piece in pieces for text in self._names_in(piece)]
        known = [label for text in texts if (label := self.find(text)) is not None]
        return known, [text for text in texts if self.find(text) is None]

    def _names_in(self, piece: str) -> Iterable[str]:
        """A comma may stand inside a name, so it parts names only where one of them is known."""
        if self.find(piece) is not None or "separator" in self._grid.settings.cells:
            return [piece]
        texts = parts(piece)
        is_list = any(self.find(t) is not None or self.by_first_name(t) is not None for t in texts)
        return texts if is_list else [piece]


def _unambiguous(entries: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Return a mapping in which a key that came with several labels has None."""
    found: dict[str, Any] = {}
    for text, label in entries:
        found[text] = None if text in found else label
    return found


def lists_among(grid: Grid, labels: Iterable[Any], known: set[Any]) -> list[str]:
    """Return the labels that are a list with a known label in it."""
    texts = (label for label in labels if isinstance(label, str) and re.search("[,;|]", label))
    return [
        text
        for text in texts
        if len(listed := parts(text, ",;|")) > 1
        and known.intersection(listed)
        and not grid.settings.means("name", text)
    ]


class Lists:
    """The cells of the players' columns, each with its column.

    With `one_row_each`, no resource has a second row, so lists are the only way to name several.
    """

    def __init__(
        self, grid: Grid, places: dict[Any, int], listed: Iterable[Any], one_row_each: bool
    ) -> None:
        self._grid = grid
        self._places = places
        self._one_row_each = one_row_each
        self._listed = {grid.label(cell) for cell in listed}
        self._known = {fold(grid.label(cell)) for cell in (*places, *self._listed)}
        self._split: dict[Any, tuple[str, ...]] = {}
        self._open: dict[Any, tuple[str, ...]] = {}  # texts that were not split, and their parts
        self._given = separators(grid) if any(grid.settings.cells.get("separator", ())) else []
        texts = [cell for cell in places if isinstance(cell, str) and not self._is_name(cell)]
        if self._given:
            self._split = {text: parts(text, self._given) for text in texts}
            return
        self._try(texts, _SURE)
        pieces = (piece for text in texts for piece in self._split.get(text, (text,)))
        self._try([piece for piece in pieces if not self._is_name(piece)], _UNSURE)

    def _is_name(self, text: str) -> bool:
        label = self._grid.label(text)
        is_wrapped = label != text and label in self._places  # here, and not in another row
        return is_wrapped or label in self._listed or self._grid.settings.means("name", label)

    def _try(self, texts: list[str], separators: tuple[str, ...]) -> None:
        """Split what is a list. Its parts are then known, and may show more lists to be such."""
        pattern = re.compile("|".join([*map(re.escape, separators), r"^\['"]))
        lists = {t: found for t in texts if pattern.search(t) and (found := parts(t, separators))}
        is_sure = separators is _SURE
        in_use = False
        if is_sure:
            lists = {t: found for t, found in lists.items() if not _PRINTED.fullmatch(t)}
            self._known.update(fold(found[0]) for t, found in lists.items() if len(found) == 1)
        hinted = self._hinted(lists, is_sure) if self._one_row_each else set()

        def is_list(text: str, found: tuple[str, ...]) -> bool:
            known = [fold(part) in self._known for part in found]
            if all(known) or text in hinted or _PRINTED.fullmatch(text):
                return True
            if is_sure:
                return any(known) or (in_use and "\n" not in text)
            return any(known) and (in_use or len(found) > 2)

        while ready := [text for text, found in lists.items() if is_list(text, found)]:
            in_use = True
            for text in ready:
                self._split[text] = lists.pop(text)
                self._known.update(map(fold, self._split[text]))
        self._open |= {text: found for text, found in lists.items() if len(found) > 1}

    @staticmethod
    def _hinted(lists: dict[str, tuple[str, ...]], is_sure: bool) -> set[str]:
        """Return the texts that share parts as lists do, and as surnames or first names do not."""
        folded = {text: [*map(fold, found)] for text, found in lists.items() if len(found) > 1}
        counts = Counter(part for found in folded.values() for part in found)
        both_ends = {f[0] for f in folded.values()} & {f[-1] for f in folded.values()}
        return {
            text
            for text, found in folded.items()
            if both_ends.intersection(found)
            or ((is_sure or len(found) > 2) and any(counts[part] > 1 for part in found))
            or (";" in text and is_sure and len(folded) > 1)
        }

    def names(self, cell: Any) -> tuple[Any, ...]:
        grid = self._grid
        label = self._grid.label(cell)
        pieces = self._split.get(cell, (cell,))
        if self._given:
            return tuple(map(grid.label, pieces))
        names = tuple(grid.label(n) for piece in pieces for n in self._split.get(piece, (piece,)))
        if len(names) > 1:
            kind = "list"
            what = f"{label!r:.60} was read as {len(names)} players"
        elif self._may_be_a_list(cell):
            kind = "no list"
            what = f"{label!r:.60} was read as one player, but could be several"
        else:
            return names
        marks = [s for s in (*_SURE, *_UNSURE[2:], " ") if s in cell]
        splitting = [as_meaning("separator", s.replace("\n", "\\n")) for s in marks[:1]]
        ways = settled_by(*splitting, as_meaning("name", label))
        grid.doubt_cell(kind, self._places[cell], cell, what, *ways)
        return names

    def _may_be_a_list(self, cell: Any) -> bool:
        if not isinstance(cell, str) or self._is_name(cell):
            return False
        if cell not in self._open:
            ends = re.fullmatch(r"(\d+)[-–](\d+)", cell)
            return (
                any(map(self._known.__contains__, ends.groups()))
                if ends
                else self._joins_names(cell)
            )
        if any(fold(part) in self._known for part in self._open[cell]):
            return True
        if any(separator in cell for separator in _SURE):
            return True
        # Where semicolons part the names, a comma is inside one.
        return self._one_row_each and not any(";" in text for text in self._split)

    def _joins_names(self, text: str) -> bool:
        """The text is two or more known names, whatever stands between them."""
        words = _words(text)
        reached = {0}
        if 1 < len(words) < 30:
            for end in range(1, len(words) + 1):
                pieces = (words[start:end] for start in reached)
                if any(piece != words and piece in self._phrases for piece in pieces):
                    reached.add(end)
        return len(words) > 1 and len(words) in reached

    @cached_property
    def _phrases(self) -> set[tuple[str, ...]]:
        return {*map(_words, self._known)}


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", fold(text)))
