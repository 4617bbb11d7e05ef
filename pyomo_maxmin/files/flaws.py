"""What calamine passes over in a workbook: errors, missing results, hidden rows and passwords.

It gives an error or a formula without a result as an empty cell, which in a matrix would silently
mean not eligible. So the XML of .xlsx and .ods is searched for them here, and xlrd finds the errors
of .xls.
"""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from xml.etree import ElementTree
from xml.parsers import expat

from ..errors import InvalidInstanceError
from . import sizes, storage
from .table.guess.names import NO_RESULT

Place = tuple[int, int]  # a cell's row and column, from 0

_ERROR = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>/]*)>.*?<(?:\w+:)?v>([^<]*)')
_FORMULA = re.compile(  # but for those that give text, whose result may well be empty
    rb'<c ((?:(?!t="str")[^>])*)><f\b(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v>([^<]*)</v>)?</c>'
)
_HIDDEN = re.compile(rb'<row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_LEFT_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"|calcOnSave="(?:0|false)"')
_ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_ODS_CELLS = ("table:table-cell", "table:covered-table-cell")
_OLE = b"\xd0\xcf\x11\xe0"
# The stream of an encrypted .xlsx, or the record that follows the first one of an encrypted .xls.
_OLE_PASSWORD = re.compile(
    "EncryptedPackage".encode("utf-16-le")
    + rb"|\x09\x08\x10\x00\x00\x06\x05\x00.{12}(?:\x86\x00\x00\x00)?\x2f\x00",
    re.DOTALL,
)
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
    *(KeyError, ValueError, ElementTree.ParseError, expat.ExpatError),
)


@dataclass
class Flaws:
    """The flaws of one sheet."""

    texts: dict[Place, str] = field(default_factory=dict)  # to put in place of what calamine gives
    zeros: list[Place] = field(default_factory=list)  # results that may only be placeholders
    hidden: set[int] = field(default_factory=set)  # the numbers of rows


class Package:
    """A workbook's parts. Damage is left for calamine to name."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._archive: zipfile.ZipFile | None = None
        with suppress(*_DAMAGE):
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._members = self._archive.infolist() if self._archive else []
        if sum(member.file_size for member in self._members) > storage.MAX_BYTES:
            raise InvalidInstanceError(
                f"Unpacked, the workbook is beyond the limit of {storage.MAX_BYTES:,} bytes."
            )

    def has_password(self) -> bool:
        """calamine tells so only if it has a path to go by."""
        if self._data.startswith(_OLE):
            return bool(_OLE_PASSWORD.search(self._data))
        is_encrypted = any(member.flag_bits & 1 for member in self._members)
        return is_encrypted or b"encryption-data" in self._read("META-INF/manifest.xml")

    def flaws(self, sheet: str) -> Flaws:
        if self._data.startswith(_OLE):
            return Flaws(self._xls_errors.get(sheet, {}))
        if sheet not in self._xlsx_parts:
            return Flaws(self._ods_errors.get(sheet, {}))
        is_uncalculated = bool(_LEFT_TO_CALCULATE.search(self._read("xl/workbook.xml")))
        return _xlsx_flaws(self._read(self._xlsx_parts[sheet]), is_uncalculated)

    def _read(self, name: str) -> bytes:
        with suppress(*_DAMAGE):
            return self._archive.read(name) if self._archive else b""
        return b""

    @cached_property
    def _xlsx_parts(self) -> dict[str, str]:
        """The name of each sheet's XML."""
        parts = {}
        with suppress(*_DAMAGE):
            links = ElementTree.fromstring(self._read("xl/_rels/workbook.xml.rels"))
            targets = {link.get("Id"): link.get("Target", "") for link in links}
            book = ElementTree.fromstring(self._read("xl/workbook.xml"))
            for sheet in book.iterfind("{*}sheets/{*}sheet"):
                link = next((entry for key, entry in sheet.items() if key.endswith("}id")), "")
                target = targets[link]
                is_absolute = target.startswith("/")
                parts[sheet.get("name", "")] = target[1:] if is_absolute else f"xl/{target}"
        return parts

    @cached_property
    def _xls_errors(self) -> dict[str, dict[Place, str]]:
        import xlrd

        try:
            book = xlrd.open_workbook(
                file_contents=self._data, logfile=io.StringIO(), ragged_rows=True
            )
        except Exception as error:  # Damage raises anything in xlrd, even AssertionError.
            raise InvalidInstanceError(
                f"This .xls cannot be searched for the errors of formulas ({error!s:.100}). "
                "Save it as .xlsx or CSV."
            ) from None
        return {
            sheet.name: {
                (i, j): xlrd.error_text_from_code.get(sheet.cell_value(i, j), "#VALUE!")
                for i in range(sheet.nrows)
                for j, kind in enumerate(sheet.row_types(i))
                if kind == xlrd.XL_CELL_ERROR
            }
            for sheet in book.sheets()
        }

    @cached_property
    def _ods_errors(self) -> dict[str, dict[Place, str]]:
        xml = self._read("content.xml")
        scanner = _OdsScanner()
        if b"table:formula=" in xml or b'value-type="error"' in xml:
            with suppress(*_DAMAGE):
                scanner.scan(xml)
        return scanner.found


def _xlsx_flaws(xml: bytes, is_uncalculated: bool) -> Flaws:
    """A program that cannot calculate stores 0 as each result, and asks the spreadsheet to do it.

    If it has stored other results too, then a 0 may be true, and is only doubted.
    """
    _check_span(xml)
    flaws = Flaws()
    if b"hidden=" in xml:
        flaws.hidden = {int(row) for row in _HIDDEN.findall(xml)}
    if b't="e"' in xml:
        flaws.texts = _by_place(_ERROR.findall(xml))
    results = _by_place(_FORMULA.findall(xml)) if b"<f" in xml else {}
    missing = [place for place, result in results.items() if not result]
    zeros = [place for place, result in results.items() if result == "0" and is_uncalculated]
    if len(missing) + len(zeros) == len(results):
        missing += zeros
    else:
        flaws.zeros = zeros
    flaws.texts |= dict.fromkeys(missing, NO_RESULT)
    return flaws


def _by_place(cells: list[tuple[bytes, bytes]]) -> dict[Place, str]:
    """Each cell comes as its attributes and its text."""
    found = {}
    for attributes, text in cells:
        if at := re.search(rb'\br="([A-Z]+)([1-9]\d*)"', attributes):
            found[int(at[2]) - 1, _column(at[1])] = text.decode(errors="replace")
    return found


def _check_span(xml: bytes) -> None:
    """calamine takes memory for every cell up to the farthest one that holds something."""
    span = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', xml[:4000])
    if span is None or int(span[2]) * _column(span[1]) > sizes.MAX_SHEET_CELLS:
        rows = columns = 0
        for cell in re.finditer(rb'<c r="([A-Z]+)(\d+)"[^>/]*>', xml):
            rows = int(cell[2])
            columns = max(columns, _column(cell[1]) + 1)
        sizes.check_sheet(rows, columns)


@cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


class _OdsScanner:
    """Cells of an .ods have no address, so rows and cells are counted, each with its repeats."""

    def __init__(self) -> None:
        self.found: dict[str, dict[Place, str]] = {}
        self._sheet: dict[Place, str] = {}
        self._rows = self._columns = range(0)  # that the current cell stands for
        self._cell: dict[str, str] = {}  # its attributes
        self._text: str | None = None  # of its last paragraph, if it has one

    def scan(self, xml: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = self._characters
        parser.EndElementHandler = self._end
        parser.Parse(xml, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet = self.found.setdefault(attributes.get("table:name", ""), {})
            self._rows = range(0)
        elif tag == "table:table-row":
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._rows = range(self._rows.stop, self._rows.stop + repeats)
            self._columns = range(0)
        elif tag in _ODS_CELLS:
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            self._columns = range(self._columns.stop, self._columns.stop + repeats)
            self._cell = attributes
            self._text = None
        elif tag == "text:p":
            self._text = ""

    def _characters(self, text: str) -> None:
        if self._text is not None:
            self._text += text.strip()

    def _end(self, tag: str) -> None:
        if tag in _ODS_CELLS and (flaw := self._flaw()):
            sizes.check_sheet(self._rows.stop, self._columns.stop)
            self._sheet.update({(i, j): flaw for i in self._rows for j in self._columns})

    def _flaw(self) -> str | None:
        kinds = {kind for name, kind in self._cell.items() if name.endswith(":value-type")}
        if "error" in kinds:
            return self._text or "#VALUE!"
        if "table:formula" not in self._cell:
            return None
        if self._text is None:
            return None if kinds else NO_RESULT
        return self._text if _ODS_ERROR.fullmatch(self._text) else None
