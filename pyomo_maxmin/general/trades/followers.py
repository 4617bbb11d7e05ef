"""Which columns decide, and which only follow from them.

In an allocation model, nearly every variable that does not assign is fixed by an equality, or is
best at the largest or the smallest of some linear forms: a total, a deviation, the end of a spread,
a product of two choices, an indicator. Such a *follower* needs no search.

The sorting is a guess from the rows' structure. A poor guess makes trades weak, and never wrong,
because the board checks every point.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..program import Program

_MOST_LEVELS = 100  # Each takes a pass over the rows. Deeper columns are searched, or held.

# How a follower gets its value.
EQUAL, LEAST, MOST, SQUARE = 1, 2, 3, 4


class Roles(NamedTuple):
    """A column that neither decides nor follows is held where it is.

    A follower depends only on columns of lower levels. `defining` marks the entries that tie a
    follower to a row of its definition. Where such a row also holds a column of a higher level,
    that column counts at its lower bound.
    """

    decides: np.ndarray
    rule: np.ndarray  # of each column, and 0 for one that does not follow
    level: np.ndarray
    defining: np.ndarray


def find_roles(program: Program) -> Roles:
    """Peel off followers level by level. Where none is ready, one more family must decide."""
    sorter = _Sorter(program)
    sorter.choose_deciders()
    steps = (
        sorter.squares,
        sorter.equalities,
        sorter.pushed,
        sorter.excesses,
        sorter.pushed_despite_others,
        sorter.choose_deciders,
        sorter.hold,
    )
    for _ in range(_MOST_LEVELS):
        if not sorter.unknown.any():
            break
        sorter.look()
        any(step() for step in steps)
    sorter.roles.decides[sorter.unknown & program.mip.whole] = True
    return sorter.roles


class _Sorter:
    """Each step tells whether it has placed a column. `look` must be called between steps."""

    def __init__(self, program: Program) -> None:
        self._program, mip = program, program.mip
        self._rows = rows = mip.rows
        low, high = mip.ranges
        self.unknown = low < high
        self.roles = Roles(
            decides=np.zeros(mip.size, bool),
            rule=np.zeros(mip.size, np.int64),
            level=np.zeros(mip.size, np.int64),
            defining=np.zeros(len(rows.row), bool),
        )
        self._level = 0
        # An extreme or a square has its own definition, and no other row may define it.
        self._is_given = np.zeros(mip.size, bool)
        self._is_given[[extreme.column for extreme in program.extremes]] = True
        self._is_given[[square.column for square in program.squares]] = True
        owner = np.full(rows.size, -1)
        for extreme in program.extremes:
            owner[extreme.rows] = extreme.column
        may_define = ~self._is_given[rows.column] | (owner[rows.row] == rows.column)
        has_low, has_high = np.isfinite(rows.low[rows.row]), np.isfinite(rows.high[rows.row])
        self._blocks = {
            LEAST: may_define & np.where(rows.amount > 0, has_low, has_high),
            MOST: may_define & np.where(rows.amount > 0, has_high, has_low),
        }
        self._in_equality = may_define & (rows.low == rows.high)[rows.row]
        self._in_long_row = (rows.sums(np.ones(len(rows.row))) > 1)[rows.row]
        self.look()

    def look(self) -> None:
        """Note for each entry what else is unknown in its row."""
        rows, program = self._rows, self._program
        self._open = self.unknown[rows.column]
        self._company = rows.sums(self._open)[rows.row] - 1
        kinds = (rows.row * len(program.families) + program.family_of[rows.column])[self._open]
        _, kind, counts = np.unique(kinds, return_inverse=True, return_counts=True)
        self._has_sibling = np.zeros(len(rows.row), bool)
        self._has_sibling[self._open] = counts[kind] > 1
        # An equality with a lone unknown of another family will define it, and binds no other.
        is_lone = self._open & ~self._has_sibling & self._in_equality
        self._binds = self._open & (rows.sums(is_lone)[rows.row] == is_lone)

    def _count(self, entries: np.ndarray) -> np.ndarray:
        """Count the marked entries of each column."""
        return np.bincount(self._rows.column[entries], minlength=len(self.unknown))

    def _follow(self, columns: np.ndarray, rule: int, entries: np.ndarray) -> bool:
        if len(columns):
            self._level += 1
            self.unknown[columns] = False
            self.roles.rule[columns], self.roles.level[columns] = rule, self._level
            self.roles.defining[entries] = True
        return len(columns) > 0

    def _follow_once(self, entries: np.ndarray, rule: int) -> bool:
        """Let the columns of these entries follow, each by the first of its rows."""
        columns, first = np.unique(self._rows.column[entries], return_index=True)
        return self._follow(columns, rule, entries[first])

    def squares(self) -> bool:
        unknown = self.unknown
        ready = [s.column for s in self._program.squares if unknown[s.column] > unknown[s.base]]
        return self._follow(np.array(ready, np.int64), SQUARE, np.zeros(0, np.int64))

    def equalities(self) -> bool:
        """An equality with one unknown defines it."""
        entries = np.flatnonzero(self._open & self._in_equality & (self._company == 0))
        return self._follow_once(entries, EQUAL)

    def pushed(self) -> bool:
        """A column that only known forms keep from one side sits at the nearest of them."""
        waiting = self._binds & (self._company > 0)
        return self._push(
            {rule: self._count(waiting & on) == 0 for rule, on in self._blocks.items()}
        )

    def pushed_despite_others(self) -> bool:
        """So does one whose other rows wait for it, or that known forms enclose on both sides."""
        among_siblings = self._binds & self._has_sibling
        is_enclosed = (self._ready_rows(LEAST) > 0) & (self._ready_rows(MOST) > 0)
        return self._push(
            {
                rule: is_enclosed | (self._count(among_siblings & on) == 0)
                for rule, on in self._blocks.items()
            }
        )

    def _ready(self, rule: int) -> np.ndarray:
        return self._open & self._blocks[rule] & (self._company == 0)

    def _ready_rows(self, rule: int) -> np.ndarray:
        return self._count(self._ready(rule) & self._in_long_row)

    def _push(self, allowed: dict[int, np.ndarray]) -> bool:
        """Of two sides, the objective picks one, or else the side with more rows is taken."""
        cost = np.where(self._is_given, 0, self._program.mip.cost)
        below = np.where(allowed[LEAST] & (cost >= 0), self._ready_rows(LEAST), 0)
        above = np.where(allowed[MOST] & (cost <= 0), self._ready_rows(MOST), 0)
        chosen = {LEAST: (below > 0) & (below >= above), MOST: above > below}
        placed = [
            self._follow(np.flatnonzero(own), rule, self._ready(rule) & own[self._rows.column])
            for rule, own in chosen.items()
        ]
        return any(placed)

    def excesses(self) -> bool:
        """In total = goal + over − under, `over` is the excess if there is one. `under` is next."""
        rows = self._rows
        has_floor = np.isfinite(self._program.mip.low[rows.column])
        slack = self._open & self._in_equality & (self._company == 1) & has_floor
        is_pair = (rows.sums(slack) == 2) & (rows.sums(slack * np.sign(rows.amount)) == 0)
        is_count = self._has_sibling & self._program.mip.whole[rows.column]
        entries = np.flatnonzero(slack & is_pair[rows.row] & (rows.amount > 0) & ~is_count)
        return self._follow_once(entries, LEAST)

    def choose_deciders(self) -> bool:
        """Take the family that looks most like an assignment.

        Its columns meet their siblings in rows that bind both ways, and no equality defines them.
        """
        program = self._program
        candidates = self.unknown & program.mip.whole & ~self._is_given
        if not candidates.any():
            return False
        among_siblings = self._binds & self._has_sibling
        held_up = (self._count(among_siblings & self._blocks[LEAST]) > 0) | (program.mip.cost < 0)
        held_down = (self._count(among_siblings & self._blocks[MOST]) > 0) | (program.mip.cost > 0)
        traits = (
            self._count(self._open & self._in_equality & ~self._has_sibling) == 0,
            self._count(among_siblings & self._in_equality) > 0,
            held_up & held_down,
        )
        family = program.family_of[candidates]
        sizes = np.bincount(family)
        usual = [2 * np.bincount(family, trait[candidates]) > sizes for trait in traits]
        best = np.lexsort((sizes, *reversed(usual), sizes > 0))[-1]
        chosen = candidates & (program.family_of == best)
        self.roles.decides[chosen], self.unknown[chosen] = True, False
        return True

    def hold(self) -> bool:
        """Give up on one family of continuous columns, if possible one without a cost."""
        program = self._program
        columns = np.flatnonzero(self.unknown & ~self._is_given)
        if not len(columns):
            self.unknown[:] = False
            return True
        first = columns[np.argmin(program.mip.cost[columns] != 0)]
        self.unknown[columns[program.family_of[columns] == program.family_of[first]]] = False
        return True
