"""Which resources the cells of choices name.

People type these cells, and each stray spelling would be one more resource with seats of its own.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

from ...settings import as_meaning
from ..grid import Advice, Grid, Several
from ..notes import settled_by, way
from . import names
from .amounts import is_number
from .lists import parts, separators
from .marks import is_given_no
from .takers import is_nobody
from .words import fold

# A whole number as a program writes it once its column has a gap: 12.0, or 1.2E+01.
_WHOLE = re.compile(r"\d{1,15}\.0+|\d\.\d{1,15}[eE]\+?\d\d?|\d[eE]\+\d\d?")
_NO_NAME = re.compile(r"0|nan|null|no( .*)?|not .*")


def chosen_resources(
    grid: Grid, columns: Sequence[int], listed: Collection[Any]
) -> dict[Any, tuple[Any, ...]]:
    """Return the resources of each distinct cell. `listed` has those of a sheet of resources."""
    return _Cells(grid, columns, listed).resources()


class _Cells:
    def __init__(self, grid: Grid, columns: Sequence[int], listed: Collection[Any]) -> None:
        self._grid, self._columns = grid, columns
        self._listed = dict.fromkeys(listed)
        self._respelt = names.respelt(grid)
        for j in columns:
            names.refuse_errors(grid, j)
        self._places = grid.homes(columns)
        self._named = {cell: self._labels(cell) for cell in self._places}
        self._first: dict[Any, Any] = {}  # the first cell that has each label
        for cell, labels in self._named.items():
            self._first |= {label: cell for label in labels if label not in self._first}

    def resources(self) -> dict[Any, tuple[Any, ...]]:
        spelling = self._spellings()
        self._doubt_strays([label for label in self._first if spelling[label] == label])
        return {cell: tuple(map(spelling.get, labels)) for cell, labels in self._named.items()}

    def _doubt(self, kind: str, cell: Any, what: str, *advice: Advice) -> None:
        self._grid.doubt_cell(kind, self._places[cell], cell, what, *advice)

    def _labels(self, cell: Any) -> tuple[Any, ...]:
        """A cell names one resource. Only a lone column, or a given separator, makes it a list."""
        settings = self._grid.settings
        if isinstance(cell, Several):
            return tuple(cell)
        if settings.means("name", cell) or self._grid.label(cell) in self._listed:
            return (self._respelt(cell),)
        if settings.means("nobody", cell) or is_given_no(cell, settings):
            return ()
        ways = settled_by(as_meaning("nobody", cell), as_meaning("name", cell))
        if is_nobody(cell):
            if any(map(str.isalpha, cell)):
                self._doubt("no choice", cell, f"{cell!r} was read as no choice", *ways)
            return ()
        if names.is_everyone(cell) or _NO_NAME.fullmatch(fold(cell)):
            self._doubt("odd name", cell, f"{cell!r:.60} was read as a resource's name", *ways)
        if isinstance(cell, str) and (len(self._columns) == 1 or "separator" in settings.cells):
            return tuple(map(self._label, self._parts(cell)))
        return (self._label(cell),)

    def _parts(self, text: str) -> tuple[str, ...]:
        found = parts(text, separators(self._grid))
        if len(found) == 1 and "," in text and "separator" not in self._grid.settings.cells:
            what = f"{text!r:.60} was read as one resource, though it could be several"
            ways = settled_by(as_meaning("separator", ","), as_meaning("name", text))
            self._doubt("no list", text, what, *ways)
        return found

    def _label(self, cell: Any) -> Any:
        if isinstance(cell, float) and cell.is_integer():
            return self._respelt(int(cell))
        if isinstance(cell, str) and _WHOLE.fullmatch(cell):
            number = Decimal(cell)
            cell = str(int(number)) if number == int(number) else cell
        return self._respelt(cell)

    def _spellings(self) -> dict[Any, Any]:
        """Labels that differ only in case or the like are one: as listed, or as most spell it."""
        grid = self._grid
        cells = (cell for j in self._columns for cell in grid.columns[j] if cell is not None)
        counts = Counter(label for cell in cells for label in self._named[cell])
        usual: dict[str, Any] = {}
        spelling = {}
        for label in (*self._listed, *(label for label, _ in counts.most_common())):
            if grid.settings.means("name", label):
                spelling[label] = label
                continue
            meant = usual.setdefault(names.outline(label), label)
            spelling[label] = label if label in self._listed else meant
            if spelling[label] != label:
                what = f"{label!r:.60} was read as {meant!r:.60}"
                other = way("it is another", as_meaning("name", label))
                same = way("", as_meaning("spelling", meant))
                self._doubt("near resource", self._first[label], what, other, same)
        return spelling

    def _doubt_strays(self, labels: Sequence[Any]) -> None:
        are_numbered = 2 * sum(map(is_number, labels)) > len(labels)
        for label in labels:
            if label in self._listed:
                continue
            if self._listed:
                what = f"{label!r:.60} is not on the sheet of resources, so there is one of it"
                self._doubt("unlisted", self._first[label], what, "Add it, or check its spelling.")
            elif are_numbered and not is_number(label):
                ways = settled_by(as_meaning("nobody", label), as_meaning("name", label))
                if not self._grid.settings.means("name", label):
                    what = f"{label!r:.60} was read as a resource, though the others are numbers"
                    self._doubt("odd name", self._first[label], what, *ways)
