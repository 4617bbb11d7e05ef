"""Yes and no, as people mark them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ...settings import Settings, as_meaning
from ..grid import HEADER, Grid, Numeral
from ..notes import Refusal, Way, settled_by, way
from .amounts import is_number
from .words import fold, mentions_conflict

BARRED = "#conflict"  # what is written into a cell that a column of conflicts rules out


class Mark(NamedTuple):
    yes: bool
    style: str


_MARKS = {
    (True, "digit"): "1",
    (False, "digit"): "0",
    (True, "x"): "x × х",  # The last is Cyrillic.
    (True, "tick"): "✓ ✔ ✅ ☑ √ 🗸 🗹 👍 🟢 ○ ◯ 〇 ◎ ⭕ ● • + * ★ ⭐ [x]",
    (False, "cross"): "✗ ✘ ❌ ❎ ✕ ✖ ☒ 🗙",
    (False, "sign"): "☐ □ 🚫 ⛔ 👎 🔴 - – — − -- . n/a n.a na none []",
    (True, "word"): "y yes true t ok eligible allowed j ja wahr oui vrai si sim verdadero vero "
    "verdadeiro waar tak prawda ano da evet igen kyllä sant да истина ναι 是 はい 예",
    (False, "word"): "n no false f ineligible nein falsch non faux falso não nee onwaar nie fałsz "
    "ne nu hayır nem ei nej nei falskt нет ложь όχι 否 いいえ 아니오 아니요",
}
_KNOWN = {fold(text): Mark(*kind) for kind, texts in _MARKS.items() for text in texts.split()}
_KNOWN |= dict.fromkeys(("not eligible", "not allowed", "[ ]"), Mark(False, "word"))
_KNOWN[BARRED] = Mark(False, "given")
_NO_MARK = re.compile(r"[2-9]|[01]\d|.{20}")  # keeps the many numbers out of the cache
_DECORATION = re.compile("[\ufe0e\ufe0f\U0001f3fb-\U0001f3ff]|(?<=[^\\W\\d])[.!]$")


@lru_cache(maxsize=2**12, typed=True)
def _usual(cell: Any) -> Mark | None:
    text = _DECORATION.sub("", fold(cell))
    return _KNOWN.get(text[0] if re.fullmatch(r"[01][.,]0+", text) else text)


def usual_mark(cell: Any) -> Mark | None:
    return None if cell is None or _NO_MARK.match(str(cell)) else _usual(cell)


def mark(cell: Any, settings: Settings) -> Mark | None:
    """What the user says comes first. It holds in any case, unless the text is a usual mark."""
    if type(cell) is Numeral:
        return None
    usual = usual_mark(cell)
    if settings.cells:
        for meaning in ("yes", "no"):
            if settings.means(meaning, cell, in_any_case=usual is None):
                return Mark(meaning == "yes", "given")
    return usual


def is_yes(cell: Any, settings: Settings) -> bool:
    found = mark(cell, settings)
    return found is not None and found.yes


def is_number_or_mark(cell: Any, settings: Settings) -> bool:
    return is_number(cell) or mark(cell, settings) is not None


def is_given_no(cell: Any, settings: Settings) -> bool:
    return mark(cell, settings) == Mark(False, "given")


def holds_marks(grid: Grid, j: int) -> bool:
    """A column holds some marks, and nothing else."""
    cells = grid.distinct(j)
    return bool(cells) and all(mark(cell, grid.settings) for cell in cells)


def is_no(cell: Any, settings: Settings) -> bool:
    """Among numbers, this says that a player is not eligible. A 0 does not."""
    found = mark(cell, settings)
    return found is not None and not found.yes and found.style != "digit"


def is_sign(cell: Any, settings: Settings) -> bool:
    """This says yes, and cannot be a number."""
    found = mark(cell, settings)
    return found is not None and found.yes and found.style != "digit"


def has_numbers(grid: Grid, j: int) -> bool:
    return any(map(is_number, grid.distinct(j)))


def holds_numbers(grid: Grid, j: int) -> bool:
    """A column holds some numbers, and else only noes."""
    cells = grid.distinct(j)
    return all(is_number(c) or is_no(c, grid.settings) for c in cells) and has_numbers(grid, j)


def not_a_mark(grid: Grid, j: int) -> Refusal:
    cell = next(cell for cell in grid.distinct(j) if not mark(cell, grid.settings))
    text = f"{cell!r:.60}"
    name = f"{grid.name(j)!r:.60}"
    ways = [way(f"{text} means not eligible", as_meaning("no", cell))]
    if not mentions_conflict(cell):
        ways.insert(0, way(f"{text} means eligible", as_meaning("yes", cell)))
    if not any(mark(other, grid.settings) for other in grid.distinct(j)):
        ways.insert(0, way(f"{name} is no player", grid.as_role("skip", j)))
    if str(cell).startswith("#"):  # the error of a formula
        ways = []
    remark = "A mark is 1, x or yes for eligible, and else empty."
    return grid.error_at(j, cell, f"{grid.column_noun} {name} holds {text}", remark, *ways)


def player_or_not(grid: Grid, j: int) -> list[Way]:
    return settled_by(grid.as_role("skip", j), as_meaning("name", grid.name(j)))


def yes_cells(grid: Grid, columns: Sequence[int]) -> set[Any]:
    """Return the cells that mean yes, in columns of marks."""
    settings = grid.settings
    marks = {}
    for j in columns:
        marks[j] = {cell: mark(cell, settings) for cell in dict.fromkeys(grid.columns[j])}
        if any(cell is not None and not found for cell, found in marks[j].items()):
            raise not_a_mark(grid, j)
    styles = {j: {m.style for m in found.values() if m and m.yes} for j, found in marks.items()}
    every = {cell: (found, j) for j in reversed(columns) for cell, found in marks[j].items()}
    yes = {cell for cell, (found, _) in every.items() if found and found.yes}
    crosses = {cell: j for cell, (found, j) in every.items() if found and found.style == "x"}
    noes = {
        found.style if found else "empty" for cell, (found, _) in every.items() if cell not in yes
    }
    if not yes:
        _check_nobody(grid, every)
    elif crosses and _crosses_mean_no(grid, crosses, list(styles.values()), noes):
        yes -= crosses.keys()
    else:
        _doubt_odd_style(grid, styles)
    return yes


def _check_nobody(grid: Grid, every: dict[Any, tuple[Mark | None, int]]) -> None:
    for cell, (found, j) in every.items():
        if found and found.style == "cross" and None in every:
            raise grid.error_at(
                j,
                cell,
                f"{cell!r} could mark who is eligible, or who is not",
                way("it marks who is not", as_meaning("yes", "")),
                way("it marks who is", as_meaning("yes", cell)),
            )
    for cell, (found, j) in every.items():
        if found and found.style != "given" and None in every:
            what = f"no cell says yes, so neither {cell!r} nor an empty cell is eligible"
            advice = way("the empty cells mean yes", as_meaning("yes", ""))
            grid.doubt_cell("no yes", j, cell, what, advice)
            return


def _crosses_mean_no(
    grid: Grid, crosses: dict[Any, int], styles: list[set[str]], noes: set[str]
) -> bool:
    """An x alone means yes. Beside ticks it means no, unless each column keeps to one of them."""
    used = set().union(*styles) - {"x", "given"}
    if "cross" not in noes and (not used or (noes and "tick" not in used)):
        return False
    mixed = any({"x", "tick"} <= style for style in styles)
    means_no = "tick" in used and (mixed or not noes)
    for cell, j in crosses.items():
        reading = "not eligible" if means_no else "eligible"
        what = f"beside other marks, {cell!r} was read as {reading}"
        ways = settled_by(as_meaning("no", cell), as_meaning("yes", cell))
        grid.doubt_cell("cross", j, cell, what, *ways)
    return means_no


def _doubt_odd_style(grid: Grid, styles: dict[int, set[str]]) -> None:
    """A column that is marked unlike all the others may hold a property, and not a player."""
    groups: dict[frozenset[str], list[int]] = {}
    for j, style in styles.items():
        if style and "given" not in style:
            groups.setdefault(frozenset(style), []).append(j)
    if len(groups) != 2 or frozenset.intersection(*groups):
        return
    for j in min(groups.items(), key=lambda group: (len(group[1]), "word" not in group[0]))[1]:
        if not grid.settings.means("name", name := grid.name(j)):
            what = f"{name!r} was read as a player, though it is marked unlike the others"
            grid.doubt("style", HEADER, j, what, *player_or_not(grid, j))
