"""What calamine passes over in an .xlsx: errors, formulas without a result, and hidden rows.

It gives the first two as empty cells, which in a matrix would silently mean not eligible.
"""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from contextlib import suppress
from functools import cache
from xml.etree import ElementTree

from ..errors import InvalidInstanceError
from . import sizes, storage
from .table.names import NO_RESULT

_ERROR = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>/]*)>.*?<(?:\w+:)?v>([^<]*)')
_UNCALCULATED = re.compile(
    rb'<c ((?:(?!t="str")[^>])*)><f\b(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_HIDDEN = re.compile(rb'<row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_DAMAGE = (zipfile.BadZipFile, KeyError, ElementTree.ParseError, zlib.error, EOFError, RuntimeError)


class Flaws:
    """Other kinds of workbook show none, and damage is left for calamine to name."""

    def __init__(self, data: bytes) -> None:
        self._parts: dict[str, str] = {}
        self.hidden: set[int] = set()  # the numbers of rows, in the sheet scanned last
        with suppress(*_DAMAGE):
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in self._archive.infolist()) > storage.MAX_BYTES:
                raise InvalidInstanceError(
                    f"Unpacked, the workbook is beyond the limit of {storage.MAX_BYTES:,} bytes."
                )
            links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
            targets = {link.get("Id"): link.get("Target", "") for link in links}
            book = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
            for sheet in book.iterfind("{*}sheets/{*}sheet"):
                target = next(
                    targets[v] for k, v in [*sheet.items(), ("}id", "")] if k.endswith("}id")
                )
                self._parts[sheet.get("name", "")] = (
                    target[1:] if target[0] == "/" else f"xl/{target}"
                )

    def scan(self, sheet: str) -> dict[tuple[int, int], str]:
        """Return a text for each flawed cell, by its row and column from 0."""
        xml = b""
        with suppress(*_DAMAGE):
            xml = self._archive.read(self._parts[sheet]) if sheet in self._parts else b""
        _check_span(xml)
        self.hidden = {int(row) for row in _HIDDEN.findall(xml)} if b"hidden=" in xml else set()
        found = _ERROR.findall(xml) if b't="e"' in xml else []
        if b"<f" in xml:
            found += [(cell, NO_RESULT.encode()) for cell in _UNCALCULATED.findall(xml)]
        places = ((re.search(rb'\br="([A-Z]+)(\d+)"', cell), text) for cell, text in found)
        return {
            (int(at[2]) - 1, _column(at[1])): text.decode(errors="replace")
            for at, text in places
            if at
        }


def _check_span(xml: bytes) -> None:
    """calamine takes memory for every cell up to the farthest one that holds something."""
    span = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', xml[:4000])
    if span is None or int(span[2]) * _column(span[1]) > sizes.MAX_SHEET_CELLS:
        rows = columns = 0
        for cell in re.finditer(rb'<c r="([A-Z]+)(\d+)"[^>/]*>', xml):
            rows, columns = int(cell[2]), max(columns, _column(cell[1]) + 1)
        sizes.check_sheet(rows, columns)


@cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
