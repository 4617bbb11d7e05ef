"""Tables as delimited text."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Iterator
from itertools import islice
from typing import Any

from .._data.numbers import Exact, as_float, show
from ..errors import FileError, InvalidInstanceError
from .table import Rows, column_name

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 100  # above the header
_PADDING = " \t\r\n\u00a0\u200b\u202f\ufeff"
# What a spreadsheet would run as a formula, or turn into another number or a date.
_NOT_KEPT = re.compile(r"\s*[-=+@]|[\t\r]|(0\d+|\d{16,}|\d+([-/:.,eE]\d+)+)$")


def parse(text: str) -> tuple[Rows, bool]:
    """Return the numbered rows from the header on, and whether commas separate the cells."""
    lines = io.StringIO(text, newline="")
    for number, line in enumerate(islice(lines, _TITLE_ROWS + 1), 1):
        for delimiter in _DELIMITERS:
            names = {column_name(cell.strip(_PADDING + '"')) for cell in line.split(delimiter)}
            if {"resource", "value"} <= names:
                rest = (more for part in ([line], lines) for more in part)
                return _rows(rest, delimiter, number), delimiter == ","
    raise InvalidInstanceError(
        "There is no header row with the columns resource and value. "
        f"The first row is {text.lstrip()[:200].splitlines()[0]!r:.80}."
    )


def _rows(lines: Iterable[str], delimiter: str, number: int) -> Iterator[tuple[int, list[Any]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield number, [_clean(cell) for cell in cells]
            number += 1
    except csv.Error as error:
        raise InvalidInstanceError(f"Row {number}: {error}. Check its quotation marks.") from None


def _clean(cell: str) -> str | None:
    """The same label must not differ by its spaces, or by how its accents are stored."""
    cell = " ".join(cell.strip(_PADDING).split())
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell)) or None


def check_distinct(labels: Collection[Hashable]) -> None:
    """Refuse labels that a table would not tell apart, such as 1 and "1"."""
    seen: dict[str | None, Hashable] = {None: ""}
    for label in labels:
        if (text := None if label is None else _clean(str(label))) in seen:
            raise FileError(
                f"A table cannot tell {label!r} from {seen[text]!r}. Save JSON instead."
            )
        seen[text] = label


def dump(
    rows: Iterable[tuple[Any, Exact | None, Any]], extension: str, for_spreadsheet: bool
) -> str:
    """Write the long layout. For a spreadsheet, an apostrophe keeps a risky label text."""

    def label(cell: Any) -> str:
        text = "" if cell is None else str(cell)
        return f"'{text}" if for_spreadsheet and _NOT_KEPT.match(text) else text

    def amount(number: Exact) -> str:
        text = show(number) if "/" not in show(number) else repr(as_float(number))
        # A further zero keeps 1.234 from looking like a thousand and more.
        return text + "0" * bool(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text))

    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t" if extension == ".tsv" else ",")
    writer.writerow(("resource", "value", "player"))
    writer.writerows((label(r), "" if v is None else amount(v), label(p)) for r, v, p in rows)
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to see UTF-8.
