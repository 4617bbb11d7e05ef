"""Numbers as people type them. All the cells together decide which mark is the decimal one."""

from __future__ import annotations

import numbers
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Any, NamedTuple

from ...._data.numbers import MAX_DIGITS, Exact, exact
from ....errors import InvalidInstanceError
from ...settings import Option, as_meaning
from ..grid import Advice, Grid, Numeral
from ..notes import Refusal, Way, way
from .names import NO_RESULT, RECALCULATE
from .words import mentions_conflict

_CODES = (
    "EUR|USD|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|BGN|TRY|RUB|UAH|BRL|"
    "MXN|ARS|CLP|COP|ZAR|NGN|KES|EGP|ILS|AED|SAR|SGD|HKD|TWD|KRW|THB|IDR|MYR|PHP|VND|PKR"
)
_MONEY = (
    rf"(?:US|CA|AU|NZ|HK|[ACRS])?\$|[€£¥₹₩₽₺₪₫₴₦₱฿元円]|(?i:{_CODES}|euros?|dollars?)"
    r"|(?:[kK]r|S?Fr|Rs)\.?|zł|Kč|Ft"
)
_MEASURES = r"%|(?i:h|hrs?|hours?|mins?|minutes?|s|secs?|days?|kg|lbs?|pts?|points?|pcs?|x|×)\.?"
_UNIT = re.compile(rf"^([-+−]?)\s*({_MONEY})\s*|\s*({_MONEY}|(?<=[\d ])(?:{_MEASURES}))$")
_SAME_UNIT = {"eur": "€", "euro": "€", "usd": "$", "us$": "$", "dollar": "$", "gbp": "£"}
_SAME_UNIT |= {"inr": "₹", "jpy": "¥", "hr": "h", "hour": "h", "minute": "min", "point": "pt"}
_SPACES = " '’\u00a0\u2009\u202f"
DASHES = ("-", "–", "—")
_NOES = ("no", "none", "n/a", "na", "x")  # that stand among bids
_PLAIN = re.compile(r"-?[0-9]{1,18}(?:\.(?![0-9]{3}$)[0-9]{1,18})?")  # the usual case, for speed
_HAS_DIGIT = re.compile(r"[-–—\d]")
_NUMBER = (int, float, Decimal, numbers.Real)
_CLOCK = re.compile(r"(\d+ days?,? )?\d+:\d\d(:\d\d)?")


def _pattern(mark: str) -> re.Pattern[str]:
    other = "," if mark == "." else "."
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other}{_SPACES}])(?:\d{{3}}(?P=gap))*\d{{3}}"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    return re.compile(
        rf"(?P<sign>[-+−]?)(?P<whole>\d+|{grouped}{lakhs}|(?=[{mark}]\d))"
        rf"(?:[{mark}](?:(?P<part>\d*)|[-–—]+))?(?P<power>[eE][-+]?\d+)?"
    )


_PATTERNS = {mark: _pattern(mark) for mark in ".,"}


class _Spelling(NamedTuple):
    readings: dict[str, Decimal]  # under each decimal mark that fits
    unit: str = ""
    is_money: bool = False


@lru_cache(maxsize=2**16)
def _spelling(text: str) -> _Spelling:
    """Read a text as a number under each decimal mark that fits it, and note its unit."""
    if _PLAIN.fullmatch(text):
        return _Spelling(dict.fromkeys("." if "." in text else ".,", Decimal(text)))
    if len(text) > 3 * MAX_DIGITS:
        return _Spelling(dict.fromkeys(_PATTERNS, Decimal("Infinity")) if text.isdigit() else {})
    if re.search("[\uff00-\uffef]", text):  # full-width digits and marks
        text = unicodedata.normalize("NFKC", text)
    unit, minus = "", False
    for _ in range(2):  # Accountants put the brackets of a debit inside the currency, or outside.
        if text.startswith("(") and text.endswith(")"):
            text = text[1:-1]
            minus = True
        if not unit and (match := _UNIT.search(text)):
            unit = match[2] or match[3]
            text = text[: match.start()] + (match[1] or "") + text[match.end() :]
    is_money = bool(re.fullmatch(_MONEY, unit))
    text = "0" if is_money and text in DASHES else text
    readings = {}
    for mark, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(text):
            sign = "-" if minus else match["sign"].replace("−", "-")
            digits = "0" + re.sub(r"\D", "", match["whole"]) + f".{match['part'] or 0}"
            power = match["power"] or ("e-2" if unit == "%" else "")
            try:
                readings[mark] = Decimal(sign + digits + power)
            except InvalidOperation:
                readings[mark] = Decimal("Infinity")
    unit = unit.casefold().rstrip(".")
    unit = unit.removesuffix("s") or unit
    return _Spelling(readings, _SAME_UNIT.get(unit, unit), is_money)


def mark_numerals(grid: Grid) -> None:
    """Mark the cells that the user lets stand for a number, so that they count as numbers."""

    def marked(cell: Any) -> Any:
        number = grid.settings.number_of(cell)
        return cell if number is None else Numeral.of(cell, number)

    if grid.settings.numbered:
        for j in range(len(grid.header)):
            grid.relabel(j, marked)


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        if _PLAIN.fullmatch(cell) or type(cell) is Numeral:
            return True
        return bool(_HAS_DIGIT.search(cell) and _spelling(cell).readings)
    return isinstance(cell, _NUMBER) and not isinstance(cell, bool)


def is_clock(cell: Any) -> bool:
    return bool(_CLOCK.fullmatch(str(cell)))


def roughly(cell: Any, mark: str = ".") -> float:
    """Return a cell's number, before the table's decimal mark is known. Text counts as 0."""
    if type(cell) is Numeral:
        return roughly(cell.number)
    if isinstance(cell, str):
        readings = _spelling(cell).readings
        return float(readings.get(mark, next(iter(readings.values()), 0)))
    if not is_number(cell):
        return 0.0
    return float(min(max(cell.item() if hasattr(cell, "item") else cell, -1e300), 1e300))


def parse(
    grid: Grid, columns: Iterable[int], noun: str = "value", without: Iterable[Any] = ()
) -> dict[Any, Exact]:
    """Return the number for each distinct cell of some columns, but for those `without` one."""
    places = grid.homes(columns)
    for cell in without:
        places.pop(cell, None)
    return _Parser(grid, places, noun).numbers()


class _Parser:
    def __init__(self, grid: Grid, places: dict[Any, int], noun: str) -> None:
        self._grid = grid
        self._places = places
        self._noun = noun

    def numbers(self) -> dict[Any, Exact]:
        found: dict[Any, Exact] = {}
        spelt: dict[str, _Spelling] = {}
        for cell in self._places:
            # The user may revalue the bid 1, and does not mean the quantity 1 by that.
            if type(cell) is Numeral and (self._noun == "value" or not is_number(cell.raw)):
                found[cell] = cell.number
            elif not isinstance(cell, str):
                found[cell] = cell if type(cell) is int else self._exact(cell, cell)
            elif cell.isdecimal() and len(cell) < 20:
                found[cell] = int(cell)
            else:
                spelt[cell] = self._spelling(cell)
        self._check_units(spelt, bool(found))
        mark = self._mark(spelt)
        for text, spelling in spelt.items():
            found[text] = self._exact(text, spelling.readings[mark or self._guess(text, spelling)])
        return found

    def _at(self, cell: Any) -> tuple[int, int]:
        j = self._places[cell]
        return self._grid.columns[j].index(cell), j

    def _error(self, cell: Any, what: str, *advice: Advice) -> Refusal:
        return self._grid.error(*self._at(cell), f"the {self._noun} {cell!r:.60} {what}", *advice)

    def _spelling(self, text: str) -> _Spelling:
        if text in DASHES:
            what = f"the {self._noun} {text!r} was read as 0"
            self._grid.doubt("dash", *self._at(text), what, "Write 0, or the missing number.")
            return _spelling("0")
        if not (spelling := _spelling(text)).readings:
            raise self._no_number(text)
        return spelling

    def _no_number(self, cell: Any) -> Refusal:
        advice: Advice = ""
        if is_clock(cell):
            advice = "Write a duration as a number, of minutes for example."
        elif cell == NO_RESULT:
            advice = RECALCULATE
        elif self._noun == "value":
            advice = self._meaning_for(cell)
        return self._error(cell, "is not a number", advice)

    def _meaning_for(self, cell: Any) -> Advice:
        """Propose a meaning for a word. Only among other words may it be given a number."""
        text = str(cell).casefold()
        is_word = bool(self._grid.settings.numbered) and not re.search(r"\d|^#", text)
        if mentions_conflict(cell) or (text in _NOES and not (is_word and text == "no")):
            return way(f"{cell!r:.40} means not eligible", as_meaning("no", cell))
        if not is_word:
            return ""
        number = 0 if re.match(r"not?\b", text) else 1
        when = f"{cell!r:.40} is worth {number} (a guess: put in your own)"
        return way(when, as_meaning(number, cell))

    def _exact(self, cell: Any, number: Any) -> Exact:
        if not is_number(number):
            raise self._no_number(cell)
        try:
            return exact(number, "")
        except InvalidInstanceError as error:
            reason = f"has more than {MAX_DIGITS} digits" if isinstance(cell, str) else str(error)
            raise self._error(cell, reason.strip(" .")) from None

    def _check_units(self, spelt: dict[str, _Spelling], some_bare: bool) -> None:
        """A currency may be left out, but 90 beside 2 h could be minutes."""
        texts = {spelling.unit: text for text, spelling in reversed(spelt.items())}
        bare = texts.pop("", None) is not None or some_bare
        if len(texts) > 1:
            later = max(texts.values(), key=self._at)
            raise self._error(later, f"mixes units with the others: {' and '.join(texts)}")
        for text in texts.values():
            if bare and not spelt[text].is_money and any(map(self._is_bare, self._places)):
                raise self._error(text, "has a unit, and others have none")

    @staticmethod
    def _is_bare(cell: Any) -> bool:
        return bool(roughly(cell)) and not (isinstance(cell, str) and _spelling(cell).unit)

    def _mark(self, spelt: dict[str, _Spelling]) -> str | None:
        """Return the decimal mark, if it is given or some number shows it."""
        mark = self._grid.settings.decimal
        witness = ""
        for text, spelling in spelt.items():
            if mark is None and len(spelling.readings) == 1:
                (mark,) = spelling.readings
                witness = f", as {text!r} in row {self._grid.source(*self._at(text))[0]} does"
            elif mark is not None and mark not in spelling.readings:
                raise self._error(text, f"does not use {mark!r} as its decimal mark{witness}")
        if mark is None:
            points = [
                t for t, s in spelt.items() if s.readings["."] != s.readings[","] and "." in t
            ]
            if points:
                for text in spelt:
                    if "," in text and spelt[text].readings["."] != spelt[text].readings[","]:
                        raise self._open(text, spelt[text])
        return mark

    def _guess(self, text: str, spelling: _Spelling) -> str:
        """Choose for a number such as 1,234. Money has no three decimals."""
        point, comma = spelling.readings["."], spelling.readings[","]
        if point == comma or (spelling.is_money and "," in text):
            return "."
        if self._grid.commas and "." in text:  # Where commas part the cells, a point is decimal.
            if spelling.unit == "€":
                what = f"{text!r} was read as {point.normalize():f}"
                self._grid.doubt("point", *self._at(text), what, *_either_mark())
            return "."
        if spelling.unit == "€":
            return ","
        raise self._open(text, spelling)

    def _open(self, text: str, spelling: _Spelling) -> Refusal:
        low, high = (f"{n.normalize():f}" for n in sorted(spelling.readings.values(), key=abs))
        return self._error(text, f"could be {low:.30} or {high:.30}", *_either_mark())


def _either_mark() -> list[Way]:
    return [
        way("the decimal mark is a point", Option("decimal", ".")),
        way("the decimal mark is a comma", Option("decimal", ",")),
    ]
