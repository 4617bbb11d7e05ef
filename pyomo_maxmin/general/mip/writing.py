"""Writing a program's extremes and squares out as linear rows.

Both are convex, so rows alone keep them from being too good: a maximum lies above each of its
forms, and a square above each chord between two neighbouring values of its base. That is all that
is needed where the model gains nothing from a larger one. Elsewhere, binary columns pin them down.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..linear import TOLERANCE, Mip, Rows, listed_rows
from ..program import Extreme, Program, Square

_ALL_CHORDS = 256  # steps of a base, up to which all its chords are written from the start
_CHORD_RATIO = 1.15  # between distances of further chords: nearer 1 is tighter, and more rows
_MOST_DIGITS = 20  # of a base that is pinned down. More would drown in a solver's tolerances.

_Row = tuple[float, dict[int, float], float]


class Unwritable(Exception):
    """An extreme or a square cannot be written out, because its range is too wide."""

    def __init__(self, column: int) -> None:
        super().__init__(column)
        self.column = column


class Writing:
    """A linear relaxation of a program, which `add_chords` makes exact wherever it matters.

    Its first columns are the program's own.
    """

    def __init__(self, program: Program) -> None:
        self._program = program
        self._rows: list[_Row] = []
        self._columns: list[tuple[float, bool]] = []  # the upper bound, and whether it is whole
        self._lifts: list[Callable[[np.ndarray], list[float]]] = []  # new columns at a point
        self._chords: set[tuple[int, int]] = set()
        if program.extremes or program.squares:
            self._forms = _forms(program)
            self._low, self._high = _ranges(program, self._forms)
            self._write_out()

    def mip(self) -> Mip:
        high = np.array([high for high, _ in self._columns], float)
        whole = np.array([whole for _, whole in self._columns], bool)
        return self._program.mip.extended(np.zeros(len(high)), high, whole, listed_rows(self._rows))

    def lifted(self, point: np.ndarray) -> np.ndarray:
        """Return a settled point of the program with the columns that were added."""
        return np.concatenate([point, *(lift(point) for lift in self._lifts)])

    def add_chords(self, point: np.ndarray) -> bool:
        """Make the squares exact at a point and close around it. Tell whether that is news."""
        is_news = False
        for square in self._program.squares:
            place = _place(square, point[square.base])
            has_chord = {(square.column, place), (square.column, place - 1)} & self._chords
            if not has_chord:
                is_news = True
                self._chords_around(square, place, ratio=2)
        return is_news

    def _write_out(self) -> None:
        program = self._program
        rising, falling = _pushes(program)
        loose = program.extremes
        while wrong := [e for e in loose if (rising if e.is_maximum else falling)[e.column]]:
            for extreme in wrong:
                self._pin_extreme(extreme)
                # Its arguments now push it both ways, so whatever is nested in them matters too.
                arguments = self._forms[extreme.column].column
                rising[arguments] = falling[arguments] = True
            pinned = {extreme.column for extreme in wrong}
            loose = [extreme for extreme in loose if extreme.column not in pinned]
        for square in program.squares:
            if math.isinf(self._high[square.column]):
                raise Unwritable(square.column)
            self._first_chords(square)
            if rising[square.column]:
                self._pin_square(square)

    def _new_columns(self, count: int, high: float, whole: bool) -> range:
        first = self._program.mip.size + len(self._columns)
        self._columns += [(high, whole)] * count
        return range(first, first + count)

    def _places(self, square: Square) -> tuple[int, int]:
        """Return the least and the most steps that the base can be from its origin."""
        low, high = self._low[square.base], self._high[square.base]
        return _place(square, low), _place(square, high)

    def _first_chords(self, square: Square) -> None:
        first, last = self._places(square)
        if last - first <= _ALL_CHORDS:
            for place in range(first, last + 1):
                self._chord(square, place)
        else:
            lowest = min(max(_place(square, 0), first), last)
            self._chords_around(square, lowest, _CHORD_RATIO)

    def _chords_around(self, square: Square, centre: int, ratio: float) -> None:
        """Write the chord at the centre, and others at ever longer distances."""
        first, last = self._places(square)
        self._chord(square, centre)
        distance = math.ceil(math.sqrt(TOLERANCE) / square.step)  # Nearer ones add nothing.
        while distance <= last - first:
            for place in (centre - distance, centre + distance):
                if first <= place <= last:
                    self._chord(square, place)
            distance = math.ceil(distance * ratio)

    def _chord(self, square: Square, place: int) -> None:
        """(z − a)(z − b) ≥ 0 holds for every z, as no value lies between neighbours a and b."""
        if (square.column, place) not in self._chords:
            self._chords.add((square.column, place))
            a = square.origin + square.step * place
            b = a + square.step
            self._rows.append((-a * b, {square.column: 1, square.base: -(a + b)}, math.inf))

    def _pin_extreme(self, extreme: Extreme) -> None:
        """One binary column for each form says which of them the extreme equals."""
        rows = self._forms[extreme.column]
        most_slack = rows.high - rows.reach(self._low, self._high)[0]
        if np.isinf(most_slack).any():
            raise Unwritable(extreme.column)
        choices = self._new_columns(rows.size, 1, whole=True)
        self._rows.append((1, dict.fromkeys(choices, 1), 1))
        for number, (choice, slack) in enumerate(zip(choices, most_slack, strict=True)):
            own = rows.row == number
            terms = dict(zip(rows.column[own], rows.amount[own], strict=True))
            self._rows.append((rows.high[number] - slack, terms | {choice: -slack}, math.inf))

        def chosen(point: np.ndarray) -> list[float]:
            tightest = np.argmax(rows.activity(point) - rows.high)
            return [float(number == tightest) for number in range(rows.size)]

        self._lifts.append(chosen)

    def _pin_square(self, square: Square) -> None:
        """Write the base z as low + u, and u in binary digits.

        Then z² = 2 low z − low² + u², and u² is a sum of products of u with one digit. Such a
        product is linear by McCormick's rows.
        """
        first, last = self._places(square)
        count = (last - first).bit_length()
        if count > _MOST_DIGITS:
            raise Unwritable(square.column)
        z = square.base
        low = square.origin + square.step * first
        width = square.step * (last - first)
        worth = [square.step * 2**power for power in range(count)]
        digits = self._new_columns(count, 1, whole=True)
        products = self._new_columns(count, width, whole=False)
        self._rows.append((-low, {z: -1, **dict(zip(digits, worth, strict=True))}, -low))
        parts = dict(zip(products, worth, strict=True))
        self._rows.append((low**2, {square.column: -1, z: 2 * low, **parts}, low**2))
        for digit, product in zip(digits, products, strict=True):
            self._rows.append((-math.inf, {product: 1, digit: -width}, 0))
            self._rows.append((-math.inf, {product: 1, z: -1}, -low))
            self._rows.append((-low - width, {product: 1, z: -1, digit: -width}, math.inf))
        self._lifts.append(partial(_digits_and_products, square, first, count))


def _digits_and_products(square: Square, first: int, count: int, point: np.ndarray) -> list[float]:
    steps = _place(square, point[square.base]) - first
    digits = [float(steps >> power & 1) for power in range(count)]
    return digits + [digit * steps * square.step for digit in digits]


def _place(square: Square, base: float) -> int:
    return round((base - square.origin) / square.step)


def _pushes(program: Program) -> tuple[np.ndarray, np.ndarray]:
    """Tell of each column whether raising it could help, and whether lowering it could.

    The rows that define an extreme do not count for that extreme.
    """
    mip, rows = program.mip, program.mip.rows
    owner = np.full(rows.size, -1)
    for extreme in program.extremes:
        owner[extreme.rows] = extreme.column
    rows = rows.with_entries(rows.column != owner[rows.row])
    has_low, has_high = np.isfinite(rows.low[rows.row]), np.isfinite(rows.high[rows.row])
    rising, falling = mip.cost < 0, mip.cost > 0
    rising[rows.column[np.where(rows.amount > 0, has_low, has_high)]] = True
    falling[rows.column[np.where(rows.amount > 0, has_high, has_low)]] = True
    return rising, falling


def _forms(program: Program) -> dict[int, Rows]:
    """Return the rows of each extreme, by its column."""
    rows = program.mip.rows
    found = {}
    starts = rows.starts()
    for extreme in program.extremes:
        found[extreme.column] = rows.taken(np.array(extreme.rows), starts)
    return found


def _ranges(program: Program, forms: dict[int, Rows]) -> tuple[np.ndarray, np.ndarray]:
    """Return bounds on all columns. Extremes and squares take theirs from their arguments."""
    mip = program.mip
    while True:
        low, high = (ends.copy() for ends in mip.ranges)
        unlimited = np.isinf(low).sum() + np.isinf(high).sum()
        for column, _, is_maximum in program.extremes:
            rows = forms[column]
            most = rows.with_entries(rows.column != column).reach(low, high)[1]
            largest = (most - rows.high).max()
            if is_maximum:
                high[column] = min(high[column], largest)
            else:
                low[column] = max(low[column], -largest)
        for column, base, _, _ in program.squares:
            high[column] = min(high[column], max(low[base] ** 2, high[base] ** 2))
        if np.isinf(low).sum() + np.isinf(high).sum() == unlimited:
            return low, high
        mip = Mip(mip.cost, mip.offset, low, high, mip.whole, mip.rows)
