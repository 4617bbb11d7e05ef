"""A table's cells below its header, column by column, and where each one came from."""

from __future__ import annotations

import unicodedata
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, islice, zip_longest
from typing import Any

from ..._data.numbers import Exact
from ..._data.text import clipped
from .. import sizes
from ..settings import Option, Settings, as_role
from .notes import Doubt, Notes, Refusal, Way

HEADER = -1  # as the index of a row
_PADDING = " \t\r\n\u00a0\u200b\u200e\u200f\u202f\u2060\ufeff"
_CHUNK = 200  # rows at a time; more would keep the garbage collector busy
_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_LENGTH = 5, 8, 18  # to show how a table was parsed
_NAME_LENGTH = 40  # characters of a header in a sentence

Advice = str | Way  # a sentence on how to mend the file, or a proposal of options


class Several(tuple[Any, ...]):
    """A list or a set in a data frame's cell. A plain tuple is one label."""


class Numeral(str):
    """A cell's text that the user lets stand for a number, as "maybe" may for 1."""

    raw: Any  # the cell as it was
    number: Exact

    @staticmethod
    def of(cell: Any, number: Exact) -> Numeral:
        numeral = Numeral(cell)
        numeral.raw, numeral.number = cell, number
        return numeral


def raw(cell: Any) -> Any:
    return cell.raw if type(cell) is Numeral else cell


class Memo(dict[Any, Any]):
    """A function's results. A table has many cells, but few distinct ones."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __missing__(self, key: Any) -> Any:
        found = self[key] = self._function(key)
        return found


def clean(text: str) -> str | None:
    """The same label must not differ by its spaces, or by how its accents are stored.

    Line breaks stay, for they may part several names.
    """
    if text.isascii() and text.isalnum():
        return text
    lines = (" ".join(line.split()) for line in text.strip(_PADDING).splitlines())
    text = "\n".join(filter(None, lines))
    return (text if text.isascii() else unicodedata.normalize("NFC", text)) or None


def quoted(name: Any) -> str:
    """Spell a header for a sentence. A form's question is cut short inside its quotation marks."""
    is_long = isinstance(name, str) and len(name) > _NAME_LENGTH
    return repr(name[: _NAME_LENGTH - 3].rstrip() + "..." if is_long else name)


def as_saved(label: Any) -> str:
    """Return the text that a label has once it was saved in a table, and read back."""
    return (clean(str(label)) or "").replace("\n", " ")


def letters(place: int) -> str:
    """Name a column as spreadsheets do, counting from 0."""
    return (letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


@dataclass
class Grid:
    """Empty cells are None, and empty rows are left out."""

    header: list[Any]
    settings: Settings
    kind: str  # "text", "workbook" or "frame"
    header_number: int = 0
    commas: bool = False  # separate the cells of the file
    sheet: str | None = None
    columns: list[list[Any]] = field(default_factory=list)
    numbers: Sequence[int] = ()  # of the rows in the source
    places: Sequence[int] = ()  # of the columns in the source
    turned: bool = False  # The source has our rows as its columns.
    corner: Any = None  # of a turned table: the header above the labels that now head the columns
    headless: bool = False  # The source has no header, and ours has the columns' letters.
    titles: Sequence[Sequence[Any]] = ()  # the rows above the header
    merged: set[tuple[int, int]] = field(default_factory=set)  # source cells that repeat another
    notes: Notes = field(default_factory=Notes)
    _opening: Sequence[tuple[int, list[Any]]] = ()  # the first rows as parsed, with their numbers
    _distinct: dict[int, list[Any]] = field(default_factory=dict, init=False)  # kept for speed

    def fill(
        self, rows: Iterator[Sequence[Any]], convert: Callable[[Any], Any], empty: Any = None
    ) -> None:
        """Take in the rows that follow the header. `empty` is an empty cell before `convert`."""
        self.columns, numbers, last = [[] for _ in self.header], array("q"), self.header_number
        while chunk := list(islice(rows, _CHUNK)):
            width = max(len(self.columns), *map(len, chunk))
            sizes.check_cells(len(numbers) + len(chunk), width)
            parts = [list(map(convert, part)) for part in zip_longest(*chunk, fillvalue=empty)]
            kept = [row.count(None) < len(row) for row in zip(*parts, strict=True)]
            self.columns += [[None] * len(numbers) for _ in range(len(self.columns), width)]
            for column, part in zip_longest(self.columns, parts, fillvalue=[None] * len(kept)):
                column.extend(compress(part, kept))
            numbers.extend(compress(range(last + 1, last + 1 + len(chunk)), kept))
            last += len(chunk)
        self.header += [None] * (len(self.columns) - len(self.header))
        self.numbers, self.places = numbers, range(len(self.columns))
        first = [(number, self.row(i)) for i, number in enumerate(numbers[: _SHOWN_ROWS - 1])]
        self._opening = [(self.header_number, list(self.header)), *first]

    def first_rows(self) -> str:
        """Show the table as it was parsed, with the letters by which columns can be named."""
        width = min(len(self._opening[0][1]), _SHOWN_COLUMNS)
        lines = [["", *map(letters, range(width))]]
        for number, cells in self._opening:
            texts = ("" if cell is None else clipped(cell, _SHOWN_LENGTH) for cell in cells[:width])
            lines.append([str(number or ""), *texts])
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        shown = ("  " + " | ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        where = "" if self.sheet is None else f" of sheet {self.sheet!r}"
        return "\n".join([f"The first rows{where} were parsed as:", *shown])

    def __len__(self) -> int:
        return len(self.numbers)

    def row(self, i: int, among: Iterable[int] | None = None) -> list[Any]:
        columns = self.columns if among is None else map(self.columns.__getitem__, among)
        return [column[i] for column in columns]

    def find(self, j: int, cells: Collection[Any]) -> list[int]:
        """Return the rows in which a column holds one of the cells."""
        return [i for i, cell in enumerate(self.columns[j]) if cell in cells] if cells else []

    def distinct(self, j: int) -> list[Any]:
        """Return a column's cells that are not empty, each once, in a list not to be changed."""
        if j not in self._distinct:
            cells = dict.fromkeys(self.columns[j])
            cells.pop(None, None)
            self._distinct[j] = list(cells)
        return self._distinct[j]

    def filled(self) -> list[int]:
        """Return the columns that have a header or a cell."""
        return [j for j, name in enumerate(self.header) if name is not None or self.distinct(j)]

    def homes(self, columns: Iterable[int]) -> dict[Any, int]:
        """Return the distinct cells of some columns, each with the first column that has it."""
        found: dict[Any, int] = {}
        for j in columns:
            found |= {cell: j for cell in self.distinct(j) if cell not in found}
        return found

    def has_repeats(self, j: int) -> bool:
        return len(self.distinct(j)) < len(self) - self.columns[j].count(None)

    def follows(self, j: int, k: int) -> bool:
        """Column `j` holds one thing for each label in column `k`."""
        pairs = set(zip(self.columns[k], self.columns[j], strict=True))
        labels = [label for label, cell in pairs if label is not None and cell is not None]
        return len(labels) == len(set(labels))

    def label(self, cell: Any) -> Any:
        """In a file, a label is always text, and on one line."""
        cell = raw(cell)
        return cell if cell is None or self.kind == "frame" else str(cell).replace("\n", " ")

    def put(self, i: int, j: int, cell: Any) -> None:
        self.columns[j][i] = cell
        self._distinct.pop(j, None)

    def relabel(self, j: int, labels: Callable[[Any], Any]) -> None:
        changes = {cell: new for cell in self.distinct(j) if (new := labels(cell)) is not cell}
        if changes:
            self.columns[j] = [changes.get(cell, cell) for cell in self.columns[j]]
            del self._distinct[j]

    def clear(self, j: int) -> None:
        """Empty a column, header and all. The others keep their places."""
        self.header[j], self.columns[j] = None, [None] * len(self)
        self._distinct.pop(j, None)

    def join(self, j: int, k: int) -> None:
        """Move the cells of column `k` behind those of `j`, as last names behind first names."""
        rows = zip(self.columns[j], self.columns[k], strict=True)
        self.columns[j] = [" ".join(str(c) for c in row if c is not None) or None for row in rows]
        self._distinct.pop(j, None)
        self.clear(k)

    def read_header_as_data(self) -> None:
        self.columns = [[a, *rest] for a, rest in zip(self.header, self.columns, strict=True)]
        self.numbers = [self.header_number, *self.numbers]
        self.header = [letters(place) for place in self.places]
        self.headless = True
        self._distinct.clear()

    def name(self, j: int) -> Any:
        """Return a column's header, or failing that what `columns=` knows it by."""
        return letters(self.places[j]) if self.header[j] is None else self.label(self.header[j])

    def called(self, j: int) -> str:
        """Return a column's name for a sentence."""
        if self.headless and not self.turned:
            return f"column {self.name(j)}"
        return quoted(self.name(j))

    def as_role(self, role: str, j: int) -> Option:
        """Return the option that gives a column a role: by its header, if that will do."""
        name = self.name(j)
        is_fit = self.header.count(self.header[j]) == 1 and str(name).isprintable()
        return as_role(role, name if is_fit or self.turned else letters(self.places[j]))

    def follows_gap(self, i: int) -> bool:
        return self.numbers[i] > (self.numbers[i - 1] if i else self.header_number) + 1

    def drop(self, rows: Collection[int]) -> None:
        if rows:
            kept = [i not in rows for i in range(len(self))]
            self.columns = [list(compress(column, kept)) for column in self.columns]
            self.numbers = array("q", compress(self.numbers, kept))
            self._distinct.clear()

    def split_off(self, rows: Sequence[int]) -> Grid:
        """Move some rows into a table of their own."""
        columns = [[column[i] for i in rows] for column in self.columns]
        part = replace(self, columns=columns, numbers=[self.numbers[i] for i in rows])
        self.drop({*rows})
        return part

    def split_beside(self, places: Sequence[int]) -> Grid:
        """Move some columns into a table of their own. Neither keeps a row that is then empty."""
        part = replace(
            self,
            header=[self.header[j] for j in places],
            columns=[self.columns[j] for j in places],
            places=[self.places[j] for j in places],
            notes=Notes(),
        )
        for j in places:
            self.clear(j)
        for grid in (self, part):
            grid.drop({i for i in range(len(grid)) if all(c is None for c in grid.row(i))})
        return part

    def turn(self, pivot: int) -> Grid:
        """Return the table the other way round, with one column as its header."""
        others = [j for j in self.filled() if j != pivot]
        rows = zip(*(self.columns[j] for j in others), strict=True)
        return replace(
            self,
            header=["resource", *self.columns[pivot]],
            columns=[[self.header[j] for j in others], *map(list, rows)],
            numbers=[self.places[j] for j in others],
            places=[self.header_number, *self.numbers],
            header_number=self.places[pivot],
            turned=True,
            corner=None if self.headless else self.header[pivot],
        )

    def source(self, i: int, j: int) -> tuple[int, int]:
        """Return a cell's row number and the place of its column, as the user sees them."""
        number = self.header_number if i == HEADER else self.numbers[i]
        return (self.places[j], number) if self.turned else (number, self.places[j])

    def merged_below(self, j: int | None) -> list[tuple[int, int]]:
        """Return the cells of a column that are merged with the one before."""
        rows = range(1, len(self)) if self.merged else ()
        return [(i, j) for i in rows if j is not None and self.source(i, j) in self.merged]

    def row_name(self, i: int) -> str:
        if not self.turned:
            return f"row {self.numbers[i]}"
        return f"column {self.numbers[i] + 1 if self.kind == 'frame' else letters(self.numbers[i])}"

    @property
    def column_noun(self) -> str:
        return "row" if self.turned else "column"

    def say(self, i: int, j: int, what: str, *advice: Advice) -> Doubt:
        number, place = self.source(i, j)
        cell = f"column {place + 1}" if self.kind == "frame" else f"cell {letters(place)}{number}"
        start = f"Row {number}" if number else "The header"
        cell += "" if self.sheet is None else f" of sheet {self.sheet!r}"
        remarks = [entry for entry in advice if isinstance(entry, str) and entry]
        ways = [entry for entry in advice if isinstance(entry, Way)]
        return Doubt(" ".join([f"{start}: {what} ({cell}).", *remarks]), ways)

    def refusal(self, message: str, ways: Iterable[Way] = ()) -> Refusal:
        """No way out of a refusal may be to skip a row of the source."""
        skips_a_row = ("columns" if self.turned else "cells", "skip")
        kept = [way for way in ways if all((o.name, o.key) != skips_a_row for o in way.options)]
        return Refusal(message, kept, self.first_rows())

    def error(self, i: int, j: int, what: str, *advice: Advice) -> Refusal:
        return self.refusal(*self.say(i, j, what, *advice))

    def error_at(self, j: int, cell: Any, what: str, *advice: Advice) -> Refusal:
        """Refuse the first cell of a column that holds this."""
        return self.error(self.columns[j].index(cell), j, what, *advice)

    def doubt(self, kind: str, i: int, j: int, what: str, *advice: Advice) -> None:
        self.notes.doubt(kind, lambda: self.say(i, j, what, *advice))

    def doubt_cell(self, kind: str, j: int, cell: Any, what: str, *advice: Advice) -> None:
        """Doubt the first cell of a column that holds this."""
        self.notes.doubt(kind, lambda: self.say(self.columns[j].index(cell), j, what, *advice))

    def doubt_role(self, j: int, role: str, reading: str) -> None:
        """Say how a column was read on a guess, and how to confirm that."""
        what = f"{self.name(j)!r} was read as {reading}"
        self.doubt("role", HEADER, j, what, Way("", (self.as_role(role, j),)))

    def skip_row(self, i: int, why: str) -> None:
        self.notes.skip(f"{self.row_name(i)} ({why})")

    def skip_column(self, j: int) -> None:
        self.notes.skip(f"{self.column_noun} {quoted(self.name(j))}")
