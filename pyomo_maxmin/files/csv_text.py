"""Tables as delimited text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice
from typing import Any

from .._data.numbers import Exact, as_float, show
from ..errors import InvalidInstanceError
from . import oversize
from .settings import Settings
from .table.grid import Grid, Memo, clean
from .table.guess import header

_DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_BLOCK = 2**22  # characters
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
# What a spreadsheet would run as a formula, or turn into another number, a date or a truth value.
_NOT_KEPT = re.compile(
    r"\s*[-=+@']|[\t\r]|\s*(?:0\d+|\d{16,}|true|false|#\S+[!?]|#n/a"
    r"|(?![1-9]\d*$|0$)[$€£¥(]* ?[.,]?\d+(?:(?:[-/:., ]+|e[-+]?|t)\d+)*\.? ?(?:[%$€£)]|[ap]m?)?"
    rf"|(?:\d+[-/. ]*)?{_MONTH}[-/., ]*\d[-/., \d]*|\d+[-/. ]*{_MONTH})\s*$",
    re.IGNORECASE,
)
# What a spreadsheet would run, also behind apostrophes, so that each label has its own spelling.
_FORMULA = re.compile(r"'*\s*(?!-\d+$)[-=+@].", re.DOTALL)
_OUR_HEADERS = (["resource", "value", "player"], ["resource", "valuation", "player"])


def parse(text: str, settings: Settings) -> Grid:
    titles = [match[0] for match in islice(_LINE.finditer(text), header.TITLE_ROWS + 5)]
    cleaned = Memo(clean)
    (above, delimiter), _ = header.best(_candidates(titles, cleaned), settings)
    start = sum(map(len, titles[:above]))
    rows = _rows(text, start, delimiter, above + 1)
    grid = Grid(
        [cleaned[cell] for cell in next(rows)], settings, "text", above + 1, delimiter == ","
    )
    oversize.check_table(text, start, delimiter, grid)
    split = (line.replace('"', "").split(delimiter) for line in titles[:above])
    header.skip_titles(grid, [[cleaned[cell] for cell in cells] for cells in split])
    grid.fill(rows, cleaned.__getitem__, empty="")
    if grid.header[:3] in _OUR_HEADERS and "'" in text:
        grid.relabel(0, _unguarded)
        grid.relabel(2, _unguarded)
    return grid


def _unguarded(cell: str) -> str | None:
    """Take off the apostrophe that `dump` puts before a formula."""
    return clean(cell[1:]) if cell.startswith("'") and _FORMULA.match(cell) else cell


def _candidates(lines: list[str], cleaned: Memo) -> Iterator[tuple[tuple[int, str], list[Any]]]:
    """Yield each line as a header, under each delimiter. A quoted cell may run over a few lines."""
    filled = [at for at, line in enumerate(lines[: header.TITLE_ROWS + 1]) if not line.isspace()]
    for at in filled:
        text = "".join(lines[at : at + 1 + lines[at].count('"') % 2])
        for delimiter in [d for d in _DELIMITERS if d in text] or ",":
            with suppress(csv.Error):
                cells = next(_reader(lines[at : at + 5], delimiter))
                yield (at, delimiter), [cleaned[cell] for cell in cells]
    yield (filled[0] if filled else 0, ","), []  # Reading it then names what is wrong.


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _lines(text: str, start: int) -> Iterator[Iterable[str]]:
    """Block by block, for a `StringIO` of it all would take four times the text's memory."""
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        yield io.StringIO(text[start:end], newline="")
        start = end


def _rows(text: str, start: int, delimiter: str, number: int) -> Iterator[list[str]]:
    try:
        for cells in _reader(chain.from_iterable(_lines(text, start)), delimiter):
            yield cells or [""]
            number += 1
    except csv.Error as error:
        raise InvalidInstanceError(f"Row {number}: {error}. Check its quotation marks.") from None


def spelt(number: Exact) -> str:
    text = show(number) if "/" not in show(number) else repr(as_float(number))
    # A further zero keeps 1.234 from looking like a thousand and more.
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text


def dump(
    names: Sequence[str], rows: Iterable[Sequence[Any]], extension: str, for_spreadsheet: bool
) -> str:
    """Write the long layout. An apostrophe keeps a label from being run as a formula.

    `for_spreadsheet` also guards those that would become numbers or dates. `parse` leaves that
    apostrophe, which it cannot tell from the one of '90.
    """

    def label(cell: Any) -> str:
        text = "" if cell is None else str(cell)
        is_risky = _FORMULA.match(text) or (for_spreadsheet and _NOT_KEPT.match(text))
        return f"'{text}" if is_risky else text

    def figure(cell: Any) -> Any:
        return spelt(cell) if isinstance(cell, Fraction) else cell

    labels = Memo(label)
    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t" if extension == ".tsv" else ",")
    writer.writerow(names)
    writer.writerows(
        (labels[r], figure(v), labels[p], *map(figure, more)) for r, v, p, *more in rows
    )
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to see UTF-8.
